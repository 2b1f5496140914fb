// The types of `defineErrors`.

/** An error of {@linkcode defineErrors}. */
export interface DefinedError<Name extends string = string, Data = unknown>
  extends Error {
  // `readonly` also stops the compiler from folding it into `Error` in a union.
  /** Its key in the definition. */
  readonly name: Name;
  /** What it was made with, or undefined if it takes no data. */
  readonly data: Data;
  /** The HTTP status that it is sent with. */
  readonly status: number;
  /** Whether another try is worth it. */
  readonly retryable: boolean;
  /** Gives all that may leave the process: no stack, cause or other field. */
  toJSON(): { name: Name; status: number; message: string; data?: unknown };
}

/** What the `errors` option takes: a definition whose errors are `E`. */
export interface ErrorSet<E> {
  /** Tells whether a value is one of these errors. */
  is(value: unknown): value is E;
  /**
   * Rebuilds an error from its JSON, or from the body that `toProblem` gave.
   * It gives undefined for anything else, and never throws.
   */
  fromJSON(json: unknown, options?: ErrorOptions): E | undefined;
}

/** The union of a definition's errors, as in `ErrorIn<typeof ShopErrors>`. */
export type ErrorIn<Errors> = Errors extends ErrorSet<infer E> ? E : never;

/** What {@linkcode defineErrors} gives: a class for each name, `is` and `fromJSON`. */
export type DefinedErrors<Data> =
  & {
    readonly [Name in keyof Data & string]: DefinedErrorClass<
      Name,
      unknown extends Data[Name] ? undefined : Data[Name]
    >;
  }
  & ErrorSet<
    {
      [Name in keyof Data & string]: DefinedError<
        Name,
        unknown extends Data[Name] ? undefined : Data[Name]
      >;
    }[keyof Data & string]
  >;

/** One class of {@linkcode defineErrors}. */
export interface DefinedErrorClass<Name extends string, Data> {
  /**
   * Makes the error. Data with a field that was not declared, at any depth, does
   * not compile. An error with no data takes the options alone.
   */
  new <Given extends Data = Data>(
    ...args: [Data] extends [undefined]
      ? [options?: ErrorOptions] | [data: undefined, options: ErrorOptions]
      : [data: Given & Declared<Given, Data>, options?: ErrorOptions]
  ): DefinedError<Name, Data>;
}

/**
 * `Given`, with a type that nothing fits for each field that `Data` lacks.
 *
 * @internal
 */
export type Declared<Given, Data> = unknown extends Data ? unknown
  : Given extends Primitive | { toJSON(): unknown } ? Given
  : Given extends readonly (infer Item)[]
    ? readonly Declared<Item, FieldOf<Data, number>>[]
  : {
    [Key in keyof Given]: [FieldOf<Data, Key>] extends [never]
      ? { "this field is not declared": never }
      : Declared<Given[Key], FieldOf<Data, Key>>;
  };

/**
 * A field's type in each member of a union. `object` declares every field.
 *
 * @internal
 */
export type FieldOf<T, Key> = T extends Primitive ? never
  : [keyof T] extends [never] ? unknown
  : T[(string extends keyof T ? Key | string : Key) & keyof T];

/** @internal */
export type Primitive = string | number | bigint | boolean | null | undefined;

/**
 * One error of {@linkcode defineErrors}.
 *
 * @internal
 */
export interface ErrorSpec<Data> {
  /** The text, or a function that makes it from the data. */
  message: string | ((data: Data) => string);
  /** The HTTP status, from 400 to 599. @default {500} */
  status?: number;
  /** Whether a client may send a safe request again. @default {false} */
  retryable?: boolean;
  /** A Standard Schema that types and checks the data. It must not be async. */
  schema?: {
    readonly "~standard": {
      readonly types?: { readonly output: Data } | undefined;
    };
  };
}

/** @internal */
export type ErrorSpecs<Data> = { [Name in keyof Data]: ErrorSpec<Data[Name]> };

/**
 * Infers what each schema reads, and refuses data that would not come back
 * whole: its JSON must fit that, or be the data itself if there is no schema.
 *
 * @internal
 */
export type SchemaInputs<Input, Data> =
  & {
    [Name in keyof Input]: {
      message: unknown;
      schema?: { "~standard": { types?: Input[Name] | undefined } };
    };
  }
  & {
    [Name in keyof Data]: Name extends "is" | "fromJSON" | "other"
      ? { "this name is reserved": never }
      : unknown extends Data[Name] ? { message: string; schema?: never }
      : [AsJson<Data[Name]>] extends [
        Input[Name & keyof Input] extends { input: infer I } ? I : Data[Name],
      ] ? unknown
      : { "JSON changes this data, so its schema must read it back": never };
  };

/**
 * A value after a trip as JSON. What cannot make the trip becomes a symbol,
 * which no data fits.
 *
 * @internal
 */
export type AsJson<T> = unknown extends T ? T
  : T extends bigint ? string
  : T extends Primitive ? T
  : T extends { toJSON(): infer Json } ? Json
  : T extends symbol | ((...args: never) => unknown) ? { lost: symbol }
  : [T, "stack"] extends [Error, keyof T] ? { lost: symbol }
  // As a mapped type, an array would be expanded without end in recursive data.
  : [T, T[keyof T & number][]] extends [readonly (infer Item)[], T]
    ? (Item extends undefined ? null : AsJson<Item>)[]
  : { [Key in keyof T]: AsJson<T[Key]> };
