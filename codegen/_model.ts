import type { Kind } from "../columns/mod.ts";
import { type Field, type Holder, listFields } from "./_fields.ts";
import type { Job } from "./_kind.ts";
import type { Sort } from "./_probe_fields.ts";
import { fail, gather, type Place } from "./_problems.ts";
import { snakeCase } from "./_sql_names.ts";
import { type Comment, namesIn, parseComment } from "./_tags.ts";
import type { ColumnsTarget } from "./config.ts";

interface Stored {
  field: string;
  /** `Order.shipTo.city`, for messages. */
  label: string;
  place: Place;
  comment: Comment;
  /** Its names among the table's columns. */
  names: string[];
  nullable: boolean;
  optional: boolean;
  /** Its type, if that is an object of its own. */
  holder?: Holder;
}

/** A field that is stored in one column. */
export interface Column extends Stored {
  column: string;
  kind: Kind;
}

/** The stored fields of a model or of an embedded object. */
export interface Group {
  fields: (Column | (Stored & Group))[];
  /** Whether its type has other members too. */
  partial: boolean;
}

/** Where a group of fields stands. */
export interface Context {
  label: string;
  place: Place;
  /** What its columns' names start with. */
  prefix: string;
  depth: number;
}

const MAX_EMBEDDING = 8;

/** Reads the fields to store, or fails with each that cannot be. */
export async function readGroup(
  job: Job<ColumnsTarget>,
  holder: Holder,
  context: Context,
): Promise<Group> {
  const listing = await listFields(job.reader, holder);
  const read = await gather(
    listing.fields.map((field) => readField(job, field, context)),
  );
  const fields = read.filter((it) => it !== undefined);
  refuseRepeats(
    fields.flatMap((it) => it.names.map((name) => [name, it] as const)),
    "the name",
    "change the alias",
  );
  return { fields, partial: listing.partial || fields.length < read.length };
}

/** Every column of a group, embedded ones too. */
export function columnsOf({ fields }: Group): Column[] {
  return fields.flatMap((it) => "column" in it ? [it] : columnsOf(it));
}

/** Fails if two things have one name. */
export function refuseRepeats(
  entries: (readonly [name: string, owner: Pick<Stored, "label" | "place">])[],
  what: string,
  remedy: string,
): void {
  const owners = new Map<string, string>();
  for (const [name, { label, place }] of entries) {
    const first = owners.get(name);
    owners.set(name, label);
    if (first === undefined) continue;
    fail(
      `Cannot give both ${first} and ${label} ${what} ${
        JSON.stringify(name)
      }: ${remedy}`,
      place,
    );
  }
}

async function readField(
  job: Job<ColumnsTarget>,
  field: Field,
  context: Context,
): Promise<Group["fields"][number] | undefined> {
  const { name, role, place = context.place } = field;
  const comment = parseComment(field.comment, job.target.aliasTag);
  const { tags } = comment;
  const isCode = role === "method" || (role === "accessor" && tags.size === 0);
  if (isCode || tags.has("ignore")) return undefined;
  const label = `${context.label}.${name}`;
  const refuse = (reason: string): never =>
    fail(`Cannot store ${label} as ${reason}`, place);
  const all = await field.sorts();
  if (role === "unseen" && all.includes("function")) return undefined;
  const sorts = all.filter((it) => it !== "null" && it !== "undefined");
  const named = (tag: "column" | "embedded") => {
    const [value, ...more] = tags.get(tag) ?? [];
    if (more.length > 0) refuse(`it has @${tag} twice: keep one`);
    if (!value) return undefined;
    return namesIn(value, /^$/)?.[0] ?? refuse(
      `@${tag} must be followed by one word, or a name in quotes: current value is ${value}`,
    );
  };
  const aliases =
    tags.get("alias")?.flatMap((value) =>
      namesIn(value, /^\s*[,，]\s*$/) ?? refuse(
        `its alias must be a word, a name in quotes, or several with commas: current value is ${
          value || "empty"
        }`,
      )
    ) ?? [];
  const replaced = job.target.aliases === "replace" && aliases.length > 0;
  const stored: Stored = {
    field: name,
    label,
    place,
    comment,
    names: [...new Set(replaced ? aliases : [name, ...aliases])],
    nullable: all.some((it) => /^(?:null|any|unknown)$/.test(it)),
    optional: all.includes("undefined"),
  };
  if (tags.has("table")) refuse("@table belongs on a model: use @column");

  if (!tags.has("embedded")) {
    const column = named("column") ?? snakeCase(name);
    if (!column) refuse("its column has no name: give one with @column");
    const kind = kindOf(sorts, tags.has("json"), refuse);
    if (kind === "json") stored.holder = await field.holder();
    return { ...stored, column: context.prefix + column, kind };
  }
  for (const tag of ["column", "json", "primaryKey"] as const) {
    if (tags.has(tag)) refuse(`it has both @embedded and @${tag}: keep one`);
  }
  if (sorts.join() !== "object") {
    refuse(`@embedded needs one object type, not ${describe(sorts)}`);
  }
  if (context.depth >= MAX_EMBEDDING) {
    refuse(`objects are embedded at most ${MAX_EMBEDDING} deep: use @json`);
  }
  const holder = await field.holder();
  const group = await readGroup(job, holder, {
    label,
    place,
    prefix: context.prefix + (named("embedded") ?? `${snakeCase(name)}_`),
    depth: context.depth + 1,
  });
  if (group.fields.length === 0) refuse("it has no field to embed: use @json");
  return { ...stored, ...group, holder };
}

const PLAIN = /^(?:string|number|bigint|boolean|date|bytes)$/;
const NOT_JSON = /^(?:bigint|date|bytes|buffer|function|symbol)$/;

function kindOf(
  sorts: Sort[],
  isJson: boolean,
  refuse: (reason: string) => never,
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
    ? "tag it @json, @embedded or @ignore"
    : sorts.includes("buffer")
    ? "use Uint8Array, which is what rows hold"
    : sorts.includes("any")
    ? "write its type and check its imports, or tag it @json or @ignore"
    : sorts.length > 0 && lost.length === 0
    ? "tag it @json or @ignore"
    : "change its type, or tag it @ignore";
  refuse(`no column holds ${describe(sorts)}: ${remedy}`);
}

const WORDS: Partial<Record<Sort, string>> = {
  date: "a Date",
  bytes: "a Uint8Array",
  buffer: "a Buffer",
  array: "an array",
  object: "an object",
  variants: "another object",
  any: "the type any",
  unknown: "the type unknown",
};

function describe(sorts: Sort[]): string {
  return sorts.map((it) => WORDS[it] ?? `a ${it}`).join(" or ") ||
    "a type with no values";
}
