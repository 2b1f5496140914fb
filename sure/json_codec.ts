import { isObject } from "../_internal/guards.ts";
import { scan } from "../_internal/json_scan.ts";
import {
  checkOptions,
  checkValue,
  READ_LATER,
  SWITCH,
} from "../_internal/options.ts";
import { typeName } from "../_internal/show.ts";
import { andThen, attempt, err, map, ok, type Result } from "../rese/mod.ts";
import { lineAndColumn, offsetOf, spell } from "./_json_places.ts";
import { refusal } from "./_json_refusal.ts";
import { toText } from "./_json_text.ts";

/** A Standard Schema, such as one of zod or valibot, that gives a `T`. */
export interface Schema<T = unknown> {
  /** The standard's entry point. */
  readonly "~standard": {
    readonly validate: (value: unknown) => unknown;
    readonly types?: { readonly output: T } | undefined;
  };
}

/** Options for {@linkcode encode} and {@linkcode encodeBytes}. */
export interface EncodeOptions {
  /** The spaces, or the text, to indent with. By default all is on one line. */
  indent?: number | string | undefined;
  /**
   * Writes `<`, `>`, `&`, U+2028 and U+2029 as `\u` escapes, as Go does, so
   * that the text is safe inside an HTML `<script>` element.
   *
   * @default {false}
   */
  escapeHtml?: boolean | undefined;
}

interface Verdict {
  value?: unknown;
  issues?: readonly {
    message: string;
    path?: readonly (PropertyKey | { key: PropertyKey })[];
  }[];
}

/**
 * Encodes a value as JSON text, by the rules of `JSON.stringify`. A cycle or a
 * BigInt is a failure that names its path.
 *
 * @example
 * ```ts
 * import { encode } from "@surekit/core/sure/json";
 *
 * encode({ id: 7 }); // { ok: true, value: '{"id":7}' }
 * encode({ ids: [7n] }); // Cannot encode JSON as $.ids[0] is a BigInt: …
 * ```
 */
export function encode(
  value: unknown,
  options?: EncodeOptions,
): Result<string> {
  if (options !== undefined) checkEncodeOptions(options);
  const text = attempt(() => JSON.stringify(value, null, options?.indent));
  if (!text.ok) return err(refusal(value, text.error));
  if (text.value !== undefined) {
    return options?.escapeHtml ? ok(escapeHtml(text.value)) : text;
  }
  return err(
    new TypeError(`Cannot encode JSON as it has no form for ${typeof value}`),
  );
}

/**
 * Encodes a value as JSON in UTF-8.
 *
 * @example
 * ```ts
 * import { encodeBytes } from "@surekit/core/sure/json";
 *
 * encodeBytes([1]); // { ok: true, value: Uint8Array [91, 49, 93] }
 * ```
 */
export function encodeBytes(
  value: unknown,
  options?: EncodeOptions,
): Result<Uint8Array<ArrayBuffer>> {
  return map(encode(value, options), (text) => new TextEncoder().encode(text));
}

/**
 * Decodes JSON text, and holds it to a schema if one is given. A failure names
 * the line and column; a schema's issues are its `cause`.
 *
 * @example
 * ```ts
 * import { decode } from "@surekit/core/sure/json";
 * import { z } from "zod";
 *
 * const order = decode('{ "id": 7 }', z.object({ id: z.number() }));
 * if (order.ok) order.value.id; // 7
 * ```
 */
export function decode<T = unknown>(
  text: string,
  schema?: Schema<T>,
): Result<T> {
  if (typeof text !== "string") {
    throw new TypeError(
      `Cannot decode JSON as "text" must be a string (bytes go to decodeBytes): current type is ${
        typeName(text)
      }`,
    );
  }
  if (schema !== undefined && !schema?.["~standard"]?.validate) {
    throw new TypeError(
      'Cannot decode JSON as "schema" must be a Standard Schema: it has no "~standard" property',
    );
  }
  if (text.charCodeAt(0) === 0xfeff) text = text.slice(1);
  const parsed = attempt(() => JSON.parse(text));
  if (!parsed.ok) return err(syntaxError(text, parsed.error));
  return (schema ? validate(parsed.value, schema, text) : parsed) as Result<T>;
}

/**
 * Decodes JSON from UTF-8 or UTF-16, with or without a byte-order mark.
 *
 * @example
 * ```ts
 * import { decodeBytes } from "@surekit/core/sure/json";
 *
 * decodeBytes(new Uint8Array([0xff, 0xfe, 55, 0])); // { ok: true, value: 7 }
 * ```
 */
export function decodeBytes<T = unknown>(
  bytes: Uint8Array | ArrayBuffer,
  schema?: Schema<T>,
): Result<T> {
  if (typeof bytes?.byteLength !== "number") {
    throw new TypeError(
      `Cannot decode JSON as "bytes" must be a Uint8Array or an ArrayBuffer (text goes to decode): current type is ${
        typeName(bytes)
      }`,
    );
  }
  const view = ArrayBuffer.isView(bytes) ? bytes : new Uint8Array(bytes);
  return andThen(toText(view), (text) => decode(text, schema));
}

export {
  /** {@linkcode decode} by its Chinese name. */
  decode as U解码s,
  /** {@linkcode decodeBytes} by its Chinese name. */
  decodeBytes as U解码,
  /** {@linkcode encode} by its Chinese name. */
  encode as M编码s,
  /** {@linkcode encodeBytes} by its Chinese name. */
  encodeBytes as M编码,
};

function checkEncodeOptions(options: EncodeOptions): void {
  checkValue("encode JSON", "options", options, [
    isObject,
    "an object such as { indent: 2 }",
  ]);
  checkOptions("encode JSON", options, {
    indent: READ_LATER,
    escapeHtml: SWITCH,
  });
}

function escapeHtml(json: string): string {
  return json.replace(
    /[<>&\u2028\u2029]/g,
    (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );
}

function syntaxError(text: string, cause: Error): Error {
  const fault = scan(text);
  if (fault === undefined) return cause; // Valid, but beyond the runtime.
  const { offset, expected } = fault;
  const found = offset < text.length
    ? JSON.stringify(text.slice(offset, offset + 12))
    : "the end of the text";
  return new SyntaxError(
    `Cannot decode JSON as ${
      lineAndColumn(text, offset)
    } must have ${expected}: found ${found}`,
    { cause },
  );
}

function validate(
  value: unknown,
  schema: Schema,
  text: string,
): Result<unknown> {
  const verdict = attempt(() => schema["~standard"].validate(value));
  if (verdict instanceof Promise) {
    throw new TypeError(
      'Cannot decode JSON as "schema" must be synchronous: decode without it, then await its own validation',
    );
  }
  if (!verdict.ok) return verdict;
  const { issues, value: output } = verdict.value as Verdict;
  if (issues === undefined) return ok(output);
  const path = (issues[0]?.path ?? [])
    .map((step) => typeof step === "object" ? step.key : step);
  const place = lineAndColumn(text, offsetOf(text, path));
  const more = issues.length > 1 ? ` (and ${issues.length - 1} more)` : "";
  return err(
    new TypeError(
      `Cannot decode JSON as ${
        spell(path)
      } at ${place} does not fit the schema: ${issues[0]?.message}${more}`,
      { cause: issues },
    ),
  );
}
