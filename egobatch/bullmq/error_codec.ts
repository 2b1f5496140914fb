import { definitionOf } from "../../_internal/defined_error.ts";
import { isError, isObject, isPlain } from "../../_internal/guards.ts";
import type { DefinedError, ErrorSet } from "../../rese/mod.ts";
import { checkJson, MAX_DEPTH, Unsendable } from "./json_check.ts";

/** A task's error as JSON. It may be an Error, or data with Errors inside. */
export type Encoded =
  | { json?: unknown }
  | { array: Encoded[] }
  | { object: Fields }
  | EncodedError;

type Fields = [key: string, value: Encoded][];

interface EncodedError {
  /** The nearest class that both sides know. */
  type: string;
  name: string;
  message: string;
  stack?: string;
  fields: Fields;
  /** It comes from `defineErrors`, and its `data`, if any, is among the fields. */
  isDefined?: true;
}

/** The `Oops` class, which this folder may not import. */
export type OopsClass = new (options: never) => Error;

const BUILT_IN = {
  EvalError,
  RangeError,
  ReferenceError,
  SyntaxError,
  TypeError,
  URIError,
};

const TEXT_FIELDS = ["name", "message", "stack"];

/** Messages and stacks are cut to this many characters. */
const MAX_TEXT = 16_384;

/** A larger field of an Error is left out, so that the Error still fits. */
const MAX_FIELD_SIZE = 2 ** 17;

/** Bounds the work on an error that reaches a large graph of objects. */
const MAX_PARTS = 50_000;

/** Sends errors between processes, with their class, stack, cause and fields. */
export class ErrorCodec {
  readonly #Oops: OopsClass;
  readonly #errors: ErrorSet<unknown> | undefined;
  #parts = 0;

  constructor(Oops: OopsClass, errors?: ErrorSet<unknown>) {
    this.#Oops = Oops;
    this.#errors = errors;
  }

  /**
   * Encodes an error. A field of an Error that JSON cannot carry, such as a
   * socket, is left out.
   *
   * @throws {Unsendable} If it is other data that JSON cannot carry.
   */
  encode(error: unknown): Encoded {
    this.#parts = 0;
    const encoded = this.#encode(error, []);
    checkJson(encoded);
    return encoded;
  }

  decode(encoded: Encoded): unknown {
    if ("array" in encoded) {
      return encoded.array.map((item) => this.decode(item));
    }
    if ("object" in encoded) return this.#decodeFields(encoded.object);
    return "type" in encoded ? this.#decodeError(encoded) : encoded.json;
  }

  #encode(value: unknown, holders: unknown[]): Encoded {
    if (value === undefined) return {};
    if (!isError(value) && !(isObject(value) && isPlain(value))) {
      checkJson(value);
      return { json: value };
    }
    this.#parts += 1 + Object.keys(value as object).length;
    // Each level here takes up to three levels of JSON.
    if (this.#parts > MAX_PARTS || 3 * holders.length > MAX_DEPTH - 5) {
      throw new Unsendable("is too large or too deep");
    }
    if (holders.includes(value)) {
      throw new Unsendable("holds a circular reference");
    }
    const inside = [...holders, value];
    if (isError(value)) {
      return this.#encodeError(value as unknown as Error, inside);
    }
    return Array.isArray(value)
      ? { array: Array.from(value, (item) => this.#encode(item, inside)) }
      : {
        object: Object.entries(value as object)
          .map(([key, item]) => [key, this.#encode(item, inside)]),
      };
  }

  #encodeError(error: Error, holders: unknown[]): EncodedError {
    const type = this.#typeOf(error);
    const keys = new Set([...hiddenFields(type), ...Object.keys(error)]);
    for (const key of TEXT_FIELDS) keys.delete(key);
    const defined = definitionOf(error) && error as DefinedError;
    const fields: Fields = [];
    for (const key of keys) {
      try {
        // As JSON, a Date or a bigint has the form that its schema reads.
        const value = defined && key === "data"
          ? defined.toJSON().data
          : error[key as keyof Error];
        if (value === undefined) continue;
        const encoded = this.#encode(value, holders);
        if (checkJson(encoded) <= MAX_FIELD_SIZE) fields.push([key, encoded]);
      } catch {
        // The error matters more than one of its fields.
      }
    }
    const { name, message, stack } = error;
    const isDefined = defined &&
      (defined.data === undefined || fields.some(([key]) => key === "data"));
    return {
      type,
      name: cut(name),
      message: cut(message),
      ...(stack !== undefined && { stack: cut(stack) }),
      fields,
      ...(isDefined && { isDefined }),
    };
  }

  #typeOf(error: Error): string {
    const classes = {
      Oops: this.#Oops,
      DOMException,
      AggregateError,
      ...BUILT_IN,
    };
    return Object.entries(classes).find(([, Class]) => error instanceof Class)
      ?.[0] ?? "Error";
  }

  #decodeError(encoded: EncodedError): Error {
    const { type, name, message, stack, fields, isDefined } = encoded;
    const values = this.#decodeFields(fields);
    const own = isDefined &&
      this.#errors?.fromJSON({ name, message, data: values.data }) as Error;
    if (own) delete values.data; // Its own has passed the schema.
    const error = own ?? this.#construct(type, name, message, values);
    const hidden = [...TEXT_FIELDS, ...hiddenFields(type)];
    for (const [key, value] of Object.entries({ ...values, name, stack })) {
      if (error[key as keyof Error] === value) continue;
      Object.defineProperty(error, key, {
        value,
        writable: true,
        configurable: true,
        enumerable: !hidden.includes(key),
      });
    }
    return error;
  }

  #construct(
    type: string,
    name: string,
    message: string,
    fields: object,
  ): Error {
    if (type === "Oops") return new this.#Oops({ ...fields, message } as never);
    if (type === "DOMException") return new DOMException(message, name);
    if (type === "AggregateError") return new AggregateError([], message);
    return new (BUILT_IN[type as keyof typeof BUILT_IN] ?? Error)(message);
  }

  #decodeFields(fields: Fields): Record<string, unknown> {
    return Object.fromEntries(
      fields.map(([key, value]) => [key, this.decode(value)]),
    );
  }
}

/** The fields of a class that are sent although they are not enumerable. */
function hiddenFields(type: string): string[] {
  if (type === "Oops") return ["cause", "body"];
  return type === "AggregateError" ? ["cause", "errors"] : ["cause"];
}

function cut(text: unknown): string {
  const whole = String(text);
  return whole.length > MAX_TEXT ? `${whole.slice(0, MAX_TEXT)}…` : whole;
}
