import {
  definedNames,
  DEFINITION,
  definitionOf,
} from "../_internal/defined_error.ts";
import { isObject } from "../_internal/guards.ts";
import type { DefinedErrors, ErrorSpecs, SchemaInputs } from "./error_types.ts";

/** A spec as it is at run time. */
interface Spec {
  status?: number;
  retryable?: boolean;
  message: string | ((data: unknown) => string);
  schema?: { "~standard": { validate(value: unknown): unknown } };
}

/** What a Standard Schema found wrong. A step of the path is a key, or `{ key }`. */
interface Issue {
  message: string;
  path?: unknown[];
}

/**
 * Defines errors that keep their name and data from one service to the next.
 * The type of an error's data comes from its `schema`, or else from the
 * parameter of its `message`.
 *
 * Only a schema checks the data that arrives, and only a schema can bring back
 * what JSON changes: a Date and a bigint travel as strings.
 *
 * @example
 * ```ts
 * import { defineErrors } from "@surekit/core/rese";
 *
 * const ShopErrors = defineErrors({
 *   OutOfStock: {
 *     status: 409,
 *     message: (data: { sku: string }) => `${data.sku} is sold out`,
 *   },
 *   Closed: { status: 503, retryable: true, message: "the shop is closed" },
 * });
 *
 * const error = new ShopErrors.OutOfStock({ sku: "tea" });
 * error.name; // "OutOfStock"
 * error.message; // "tea is sold out"
 * ShopErrors.fromJSON(JSON.parse(JSON.stringify(error))); // an OutOfStock
 * ```
 *
 * @throws {TypeError} If a spec is wrong, or a name is `is`, `fromJSON` or `other`.
 */
export function defineErrors<Data, Input>(
  specs: ErrorSpecs<Data> & SchemaInputs<Input, NoInfer<Data>>,
): DefinedErrors<Data> {
  return define(specs as Record<string, Spec>) as DefinedErrors<Data>;
}

function define(specs: Record<string, Spec>): object {
  const own = { copy: define, names: Object.keys(specs).sort().join() };
  // Another copy of the package made its classes anew, so the names must do.
  const is = (value: unknown): value is Error => {
    const its = definitionOf(value);
    return its === own || its?.copy !== own.copy && its?.names === own.names;
  };
  const classes = new Map(
    Object.entries(specs).map(([name, spec]) => {
      checkSpec(name, spec);
      definedNames().add(name);
      return [name, defineClass(name, spec, own, is)];
    }),
  );
  const fromJSON = (json: Record<string, string>, options?: ErrorOptions) => {
    try {
      const name = json.name!;
      const { schema, message } = specs[name]!;
      const data = hasData(specs[name]!) ? sent(json.data) : undefined;
      const error = new (classes.get(name)!)(data, options);
      // With no schema, the signs of a missing field are a message that takes
      // data and has none, or that has a gap which the sender's lacked.
      const gap = /undefined/;
      const isMissing = !schema &&
        (data === undefined && typeof message !== "string" && message.length ||
          gap.test(error.message) && !gap.test(json.message ?? json.detail!));
      if (!isMissing) return error;
    } catch {
      // An unknown name, or data that the schema or the message cannot read.
    }
  };
  return Object.freeze({ ...Object.fromEntries(classes), is, fromJSON });
}

function defineClass(
  name: string,
  spec: Spec,
  definition: object,
  is: (value: unknown) => value is Error,
) {
  const { message, schema, status = 500, retryable = false } = spec;
  const Class = class extends Error {
    declare data?: unknown;

    constructor(given?: unknown, options?: ErrorOptions) {
      const data = schema ? checked(name, schema, given) : given;
      super(
        typeof message === "string" ? message : message(data),
        hasData(spec) ? options : options ?? given as ErrorOptions,
      );
      if (hasData(spec)) this.data = data;
    }

    static override [Symbol.hasInstance](value: unknown): boolean {
      return this === Class
        ? is(value) && value.name === name
        : super[Symbol.hasInstance](value);
    }

    toJSON(): object {
      return { name, status, message: this.message, data: sent(this.data) };
    }
  };
  Object.assign(Class.prototype, {
    name,
    status,
    retryable,
    [DEFINITION]: definition,
  });
  return Object.defineProperty(Class, "name", { value: name });
}

function hasData({ schema, message }: Spec): boolean {
  return schema !== undefined || typeof message !== "string";
}

/** Data as it is after the trip. */
function sent(data: unknown): unknown {
  return JSON.parse(text({ data })).data;
}

function text(data: unknown): string {
  return JSON.stringify(data, (key, value) => {
    if (key === "__proto__") {
      throw refusal("send data", `it has the key ${key}`);
    }
    return typeof value === "bigint" ? `${value}` : value;
  });
}

/** Gives the data as the other side will have it: with no undeclared field. */
function checked(
  name: string,
  schema: NonNullable<Spec["schema"]>,
  given: unknown,
): unknown {
  const action = `create ${name}`;
  const read = (data: unknown) => {
    const result = schema["~standard"].validate(sent(data)) as
      & Partial<Promise<unknown>>
      & { value?: unknown; issues?: Issue[] };
    if (result.catch?.(() => {})) throw refusal(action, "its schema is async");
    const { value, issues } = result;
    if (!issues) return value;
    const [{ message, path = [] }] = issues as [Issue];
    const field = ["data", ...path].map((it) => Object(it).key ?? it).join(".");
    throw refusal(action, `its schema refuses ${field}: ${message}`, issues);
  };
  const data = read(given);
  if (text(read(data)) === text(data)) return data;
  throw refusal(action, "its schema changes the data on each trip");
}

function checkSpec(name: string, spec: Spec): void {
  const action = `define ${name}`;
  if (/^(is|fromJSON|other|__proto__)$/.test(name)) {
    throw refusal(action, "that name is reserved");
  }
  const { message, schema, status = 500, retryable = false, ...rest } = spec ??
    {};
  const rules: [string, string, boolean][] = [
    [
      "message",
      "a string or a function",
      /^(string|function)$/.test(typeof message),
    ],
    [
      "status",
      "from 400 to 599",
      status === +status && /^[45]\d\d$/.test(`${status}`),
    ],
    ["retryable", "true or false", retryable === !!retryable],
    ["schema", "a Standard Schema", !schema || isObject(schema["~standard"])],
  ];
  for (const [key, allowed, holds] of rules) {
    if (holds) continue;
    throw refusal(
      action,
      `"${key}" must be ${allowed}: current value is ${
        spec?.[key as keyof Spec]
      }`,
    );
  }
  for (const key in rest) throw refusal(action, `"${key}" is not an option`);
}

/** Not `_internal/misuse.ts`, whose printer would take this past 1.5 kB gzipped. */
function refusal(action: string, reason: string, cause?: unknown): TypeError {
  return new TypeError(`Cannot ${action} as ${reason}`, cause ? { cause } : {});
}
