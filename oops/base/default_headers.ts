/** A detective's default headers, and the origin that each may go to. */
import { scrubText } from "../../_internal/secrets_in_errors.ts";
import { typeName } from "../../_internal/show.ts";
import { HeaderFunction } from "./header_function.ts";
import type { DetectiveOptions, HeaderValues } from "./options.ts";

/** Headers by their lower-case names. `undefined` removes an earlier value. */
export type Fields = Record<string, string | undefined>;

/** The default headers of one detective. */
export interface HeaderLayer {
  /** The only origin that gets them, if there is a base URL. */
  origin: string | undefined;
  source: Fields | HeaderFunction;
}

/**
 * Adds a detective's headers to those of its parent. A child with a base URL of
 * another origin does not take its parent's credentials there.
 */
export function headerLayers(
  inherited: readonly HeaderLayer[],
  own: DetectiveOptions["headers"],
  origin: string | undefined,
): HeaderLayer[] {
  const layers = inherited.map((layer) => ({
    ...layer,
    origin: layer.origin ?? origin,
  }));
  if (own === undefined) return layers;
  const source = typeof own === "function"
    ? new HeaderFunction(own)
    : readFields(own);
  return [...layers, { origin, source }];
}

/** Reads the default headers for `origin`. It is async only if a layer is. */
export function defaultHeaders(
  layers: readonly HeaderLayer[],
  origin: string,
  timeoutMs: number,
  fields: Fields = {},
): Fields | Promise<Fields> {
  for (let index = 0; index < layers.length; index++) {
    const { origin: only = origin, source } = layers[index]!;
    if (only !== origin) continue;
    if (!(source instanceof HeaderFunction)) {
      Object.assign(fields, source);
      continue;
    }
    const values = source.read(timeoutMs);
    if (values instanceof Promise) {
      return values.then((values) => {
        Object.assign(fields, readFields(values ?? {}));
        const rest = layers.slice(index + 1);
        return defaultHeaders(rest, origin, timeoutMs, fields);
      });
    }
    Object.assign(fields, readFields(values ?? {}));
  }
  return fields;
}

/** Checks and normalises headers. Its errors never quote a value. */
export function readFields(values: HeaderValues): Fields {
  if (typeof values !== "object" || values === null || "then" in values) {
    throw new TypeError(
      `Cannot use "headers" as they must be a record, a list or a Headers: current type is ${
        typeof values === "object" && values ? "promise" : typeName(values)
      }`,
    );
  }
  const pairs = Symbol.iterator in values
    ? values as Iterable<[string, string | undefined]>
    : Object.entries(values);
  const fields: Fields = {};
  let headers: Headers | undefined;
  for (const [name, value] of pairs) {
    try {
      const key = String(name).toLowerCase();
      const earlier = Object.hasOwn(fields, key) ? fields[key] : undefined;
      if (value === undefined || value === null) fields[key] = earlier;
      else if (earlier === undefined && isNormalHeader(name, value)) {
        fields[key] = value;
      } else {
        headers ??= new Headers();
        if (earlier !== undefined && !headers.has(key)) {
          headers.set(key, earlier);
        }
        headers.append(name, value);
        fields[key] = headers.get(key)!;
      }
    } catch {
      const shown = JSON.stringify(scrubText(String(name)).split(/[:=]/)[0]);
      throw new TypeError(
        `Cannot use the header ${shown} as its name or value has a character that HTTP does not allow`,
      );
    }
  }
  return fields;
}

/** Tells whether `Headers`, which is slow to build, would keep a field as it is. */
function isNormalHeader(name: string, value: unknown): boolean {
  return typeof value === "string" && /^[\w-]+$/.test(name) &&
    /^[!-~][ -~]*$/.test(value) && !value.endsWith(" ");
}
