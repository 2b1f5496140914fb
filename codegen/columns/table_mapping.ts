import { fail, gather, type Place } from "../base/problems.ts";
import { isSpecFlag, namesIn, SPEC_FLAGS } from "./comments.ts";
import { type Field, listFields, type Listing } from "./fields.ts";
import { type ColumnsJob, isId, type Model, skip } from "./models.ts";
import { snakeCase, tableName } from "./sql_names.ts";
import { describe, type Storage, storageOf, valuesIn } from "./storage_kind.ts";
import type { Annotation } from "./tags.ts";

interface Stored {
  field: string;
  /** `Order.shipTo.city`, for messages. */
  label: string;
  place: Place;
  comment: Annotation;
  /** Its names among the table's columns. */
  names: string[];
  nullable: boolean;
  optional: boolean;
  /** Whether its type is Kysely's `ColumnType`, which wraps the row's type. */
  selected: boolean;
  /** Whether the database fills it in where a new row leaves it out. */
  hasDefault: boolean;
  readonly: boolean;
}

/** A field that is stored in one column. */
export interface Column extends Stored, Storage {
  column: string;
  /** Those of `SPEC_FLAGS` that it has. */
  flags: string[];
}

/** The stored fields of a model or of an embedded object. */
export interface Group {
  fields: (Column | (Stored & Group))[];
  /** Whether its type has other members too. */
  partial: boolean;
}

/** How a model is stored. */
export interface Layout extends Group {
  model: Model;
  /** The table's name, after its schema's if it has one. */
  path: string[];
  keys: Column[];
  /** The fields that a new row may leave to the database. */
  assigned: string[];
  /** The fields that only the database writes. */
  fixed: string[];
}

/** Where a group of fields stands. */
interface Context {
  label: string;
  place: Place;
  /** What its columns' names start with. */
  prefix: string;
  /** The embedded fields around it, by where they are written. */
  outer: string[];
  /** Whether an embedded field around it has `@readonly`. */
  readonly: boolean;
}

const MAX_EMBEDDING = 8;

/** How a model is stored, or undefined if nothing of it is. */
export async function readLayout(
  job: ColumnsJob,
  model: Model,
): Promise<Layout | undefined> {
  const { label, place, comment, listing } = model;
  const path = tablePath(job, model);
  job.tags.report(comment, place);
  flagsOf(job, model, () => "it belongs on a field");
  const context = { label, place, prefix: "", outer: [], readonly: false };
  const group = await readGroup(job, listing, context);
  if (group.fields.length === 0) return skip(model, "it has no field to store");
  const columns = columnsOf(group);
  noteOrmDifferences(job, model, group);
  // Letter case does not tell two columns apart on SQLite or MySQL.
  refuseRepeats(
    columns.map((it) => [it.column.toLowerCase(), it]),
    "the column",
    "name another with @column, or tag one @ignore",
  );
  const own = columns.filter((it) => group.fields.includes(it));
  const tagged = columns.filter((it) => it.comment.tags.has("primaryKey"));
  const keys = tagged.length > 0 ? tagged : own.filter((it) => isId(it.field));
  const counted = own.find((it) =>
    keys.length === 1 && it === keys[0] && /^(?:number|bigint)$/.test(it.kind)
  );
  const assigned = group.fields
    .filter((it) => it === counted || it.hasDefault || it.readonly)
    .map((it) => it.field);
  const fixed = group.fields.filter((it) => it.readonly).map((it) => it.field);
  return { ...group, model, path, keys, assigned, fixed };
}

/** A column's name by the target's `naming`. */
function columnName({ target }: ColumnsJob, name: string): string {
  return target.naming === "asIs" ? name : snakeCase(name);
}

function tablePath(
  job: ColumnsJob,
  { label, place, comment, tables }: Model,
): string[] {
  const [table, ...more] = comment.tags.get("table") ?? [];
  if (table === undefined && tables?.length) {
    if (tables.length > 1) {
      fail(
        `Cannot make columns for ${label} as it is the type of the tables ${
          tables.join(" and ")
        }: choose one with @table`,
        place,
      );
    }
    return tables[0]!.split(".").map((it) => columnName(job, it));
  }
  const byDefault = job.target.naming === "asIs" ? label : tableName(label);
  const path = table ? namesIn(table, /^\.$/) : [byDefault];
  if (path && path.length <= 2 && !path.includes("") && more.length === 0) {
    return path;
  }
  fail(
    `Cannot make columns for ${label} as one @table must be followed by a name or schema.name, in quotes if it is no single word: current value is ${
      [table, ...more].join(", ")
    }`,
    place,
  );
}

/** Notes the fields that an entity's ORM would store in another way. */
function noteOrmDifferences(
  job: ColumnsJob,
  model: Model,
  { fields }: Group,
): void {
  const { orm } = model.comment.decorated;
  if (!orm) return;
  const renamed = fields.find((it) =>
    "column" in it && it.column !== it.field && !it.comment.tags.has("column")
  );
  if (renamed && orm === "TypeORM" && !job.target.naming) {
    job.note(
      `Stored ${renamed.label} as ${
        snakeCase(renamed.field)
      }, but TypeORM keeps a field's name by default: set "naming" to "asIs", or to "snake" to silence this`,
      renamed.place,
    );
  }
  for (const { label, place, comment } of fields) {
    if (comment.decorated.orm || comment.tags.size > 0) continue;
    job.note(
      `Stored ${label}, though it has no decorator that makes it a column in ${orm}: tag it @ignore, or @column to silence this`,
      place,
    );
  }
}

/** Reads the fields to store, or fails with each that cannot be. */
async function readGroup(
  job: ColumnsJob,
  listing: Listing,
  context: Context,
): Promise<Group> {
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
function columnsOf({ fields }: Group): Column[] {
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

/** A flag that does not apply gets a note, since a released model may have it. */
function flagsOf(
  job: ColumnsJob,
  { label, place, comment }: Pick<Stored, "label" | "place" | "comment">,
  objection: (flag: string) => string | undefined,
): string[] {
  return SPEC_FLAGS.filter((flag) => {
    if (!comment.tags.has(flag)) return false;
    const reason = objection(flag);
    if (reason) job.note(`Left out @${flag} on ${label} as ${reason}`, place);
    return !reason;
  });
}

async function readField(
  job: ColumnsJob,
  field: Field,
  context: Context,
): Promise<Group["fields"][number] | undefined> {
  const { name, role, place = context.place } = field;
  const label = `${context.label}.${name}`;
  const comment = job.tags.of(label, field.written);
  const { tags } = comment;
  // JSDoc's own @readonly is common on a getter, and does not ask for a column.
  const isTagged = [...tags.keys()].some((it) =>
    it !== "readonly" && it !== "date" && !isSpecFlag(it)
  );
  if (role === "method" || (role === "accessor" && !isTagged)) return undefined;
  job.tags.report(comment, place);
  if (tags.has("ignore")) return undefined;
  const refuse = (reason: string): never =>
    fail(`Cannot store ${label} as ${reason}`, place);
  if (field.written[0]?.item.key?.kind === "number") {
    refuse("its name is a number: put it in quotes");
  }
  const all = await field.sorts();
  if (role === "unseen" && all.includes("function")) return undefined;
  const sorts = valuesIn(all);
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
    selected: all.includes("selected"),
    hasDefault: tags.has("default") || all.includes("generated"),
    readonly: context.readonly || tags.has("readonly") || all.includes("fixed"),
  };
  if (tags.has("table")) refuse("@table belongs on a model: use @column");

  if (!tags.has("embedded")) {
    const column = named("column") ?? columnName(job, name);
    if (!column) refuse("its column has no name: give one with @column");
    const storage = await storageOf(job, field, tags, refuse);
    const takesTime = storage.kind === "date" && !storage.array &&
      context.outer.length === 0;
    const flags = flagsOf(
      job,
      stored,
      (it) =>
        !it.startsWith("auto") || takesTime
          ? undefined
          : "it needs a Date that is not in an array or an embedded object",
    );
    stored.hasDefault ||= flags.some((it) => it.startsWith("auto"));
    return { ...stored, ...storage, flags, column: context.prefix + column };
  }
  flagsOf(job, stored, () => "it belongs on a field with one column");
  for (
    const tag of ["column", "json", "primaryKey", "array", "codec"] as const
  ) {
    if (tags.has(tag)) refuse(`it has both @embedded and @${tag}: keep one`);
  }
  if (sorts.join() !== "object") {
    refuse(`@embedded needs one object type, not ${describe(sorts)}`);
  }
  const site = JSON.stringify([name, place]);
  if (context.outer.includes(site)) {
    refuse("it is embedded in itself: use @json");
  }
  if (context.outer.length >= MAX_EMBEDDING) {
    refuse(`objects are embedded at most ${MAX_EMBEDDING} deep: use @json`);
  }
  const listing = await listFields(job.reader, await field.holder());
  const group = await readGroup(job, listing, {
    label,
    place,
    prefix: context.prefix + (named("embedded") ?? `${columnName(job, name)}_`),
    outer: [...context.outer, site],
    readonly: stored.readonly,
  });
  if (group.fields.length === 0) refuse("it has no field to embed: use @json");
  return { ...stored, ...group };
}
