import type { Kind } from "../../columns/mod.ts";
import type { ColumnsTarget } from "../base/config.ts";
import { suggest } from "../base/problems.ts";
import type { Job } from "../emit/generator.ts";
import type { Sort } from "../source/check_fields.ts";
import { namesIn, type Tags } from "./comments.ts";
import type { Field } from "./fields.ts";

/** How a field's values are kept in its column. */
export interface Storage {
  kind: Kind;
  array: boolean;
  /** Its bytes are read as a Node `Buffer`. */
  isBuffer: boolean;
  date?: string | undefined;
  /** The export that converts its values. */
  codec?: { url: string; name: string } | undefined;
}

type Refuse = (reason: string) => never;

const PLAIN = /^(?:string|number|bigint|boolean|date|bytes)$/;
const NOT_JSON = /^(?:bigint|date|bytes|buffer|collection|function|symbol)$/;
const NO_VALUE = /^(?:null|undefined|selected|generated|fixed)$/;

/** The forms that `@date` can name. */
const DATE_FORMS = ["unix", "unix_ms", "local"];

/** The sorts that are stored as something other than NULL. */
export function valuesIn(sorts: Sort[]): Sort[] {
  return sorts.filter((it) => !NO_VALUE.test(it));
}

/** How a field is stored, by its type and its tags. It is never a guess. */
export async function storageOf(
  job: Job<ColumnsTarget>,
  field: Field,
  tags: Tags,
  refuse: Refuse,
): Promise<Storage> {
  const array = tags.has("array");
  let sorts = valuesIn(await field.sorts());
  if (array && sorts.join() !== "array") {
    refuse(`@array needs an array, not ${describe(sorts)}`);
  }
  const [codec] = tags.get("codec") ?? [];
  if (codec !== undefined) sorts = await encodedSorts(job, codec, refuse);
  else if (array) sorts = valuesIn(await field.elementSorts());
  const isBuffer = !codec && !tags.has("json") && sorts.includes("buffer") &&
    sorts.every((it) => it === "buffer" || it === "bytes");
  if (isBuffer) sorts = ["bytes"];
  const refuseCodec = () =>
    refuse(
      `${codec}.encode gives ${
        describe(sorts)
      }: make it give a string, a number or another value that a column holds`,
    );
  const kind = kindOf(
    sorts,
    tags.has("json"),
    codec ? refuseCodec : refuse,
    array,
  );
  const date = dateForm(tags.get("date")?.[0] ?? "", refuse);
  if (date && kind !== "date") {
    refuse(`@date needs a Date, not ${describe(sorts)}`);
  }
  return {
    kind,
    array,
    isBuffer,
    date,
    codec: codec ? await homeOf(job, codec) : undefined,
  };
}

function dateForm(value: string, refuse: Refuse): string | undefined {
  const word = value.split(/\s/)[0]!.toLowerCase();
  if (DATE_FORMS.includes(word)) return word;
  // Comments also use this tag for the day on which they were written.
  if (!/^[a-z_-]+$/i.test(value)) return undefined;
  refuse(
    `@date has no form ${JSON.stringify(value)}: ${suggest(value, DATE_FORMS)}`,
  );
}

/** A codec is imported from where it is declared: the source may import the output. */
async function homeOf({ reader, source }: Job<unknown>, name: string) {
  const entity = await reader.exported(source, name);
  return entity?.exportedAs
    ? { url: entity.module.url, name: entity.exportedAs }
    : { url: source.url, name };
}

/** What a codec's `encode` returns. */
async function encodedSorts(
  { reader, source, target }: Job<ColumnsTarget>,
  name: string,
  refuse: Refuse,
): Promise<Sort[]> {
  if (namesIn(name, /^$/)?.[0] !== name) {
    refuse(
      `@codec must be followed by the name of an export: current value is ${
        name || "empty"
      }`,
    );
  }
  const exports = new Set([
    ...source.exports.keys(),
    ...source.written.map((it) => it.name),
  ]);
  if (!exports.has(name) && !exports.has(undefined)) {
    refuse(
      `${target.source} does not export ${name}: export an object with encode and decode under that name`,
    );
  }
  const found = await reader.fieldsOf({
    url: source.url,
    name,
    type: (it) =>
      `(typeof ${it} extends { encode(value: never): infer E; decode(stored: never): unknown } ? { stored: E } : {})`,
  });
  const sorts = found.get("stored") ??
    refuse(`${name} is not a codec: it needs the methods encode and decode`);
  return valuesIn(sorts);
}

function kindOf(
  sorts: Sort[],
  isJson: boolean,
  refuse: Refuse,
  inArray: boolean,
): Kind {
  const lost = sorts.filter((it) => NOT_JSON.test(it));
  if (isJson) {
    if (lost.length === 0) return "json";
    refuse(
      `JSON cannot hold ${describe(lost)}: change its type, or drop @json`,
    );
  }
  if (sorts.length === 1 && PLAIN.test(sorts[0]!)) return sorts[0] as Kind;
  const remedy = sorts.join() === "object"
    ? inArray
      ? "add @json or @codec"
      : "tag it @json, @embedded, @codec or @ignore"
    : sorts.join() === "array"
    ? "tag it @array, @json or @ignore"
    : sorts.includes("any")
    ? "write its type and check its imports, or tag it @json or @ignore"
    : sorts.length > 0 && lost.length === 0
    ? "tag it @json or @ignore"
    : "change its type, or tag it @codec or @ignore";
  refuse(
    `no ${inArray ? "array" : "column"} holds ${describe(sorts)}: ${remedy}`,
  );
}

const WORDS: Partial<Record<Sort, string>> = {
  date: "a Date",
  bytes: "a Uint8Array",
  buffer: "a Buffer",
  collection: "a Map or Set",
  array: "an array",
  object: "an object",
  variants: "another object",
  any: "the type any",
  unknown: "the type unknown",
};

/** Sorts in words: "a string or a Date". */
export function describe(sorts: Sort[]): string {
  return sorts.map((it) => WORDS[it] ?? `a ${it}`).join(" or ") ||
    "a type with no values";
}
