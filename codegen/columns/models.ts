import type { ColumnsTarget } from "../base/config.ts";
import { fail, gather, type Place, suggest } from "../base/problems.ts";
import { checkPicks, isPicked, type Job } from "../emit/generator.ts";
import type { Subject } from "../source/check_functions.ts";
import { type TypeNode, typeRef } from "../source/doc.ts";
import { type Entity, type Module, placeOf } from "../source/module.ts";
import type { Reader } from "../source/reader.ts";
import { scopeOf, type Typed } from "../source/scope.ts";
import { blockOf, isVariable } from "../source/syntax/forms.ts";
import type { Item } from "../source/syntax/items.ts";
import type { Tag } from "./comments.ts";
import { type Field, listFields, type Listing, within } from "./fields.ts";
import { findDatabase, noteUnexported, tablesOf } from "./kysely.ts";
import type { Annotation, TagSource } from "./tags.ts";
import { type Unlisted, unlistedExports } from "./unlisted_exports.ts";
import { sortsOf } from "./value_types.ts";

/** One target's work, with its tags. */
export interface ColumnsJob extends Job<ColumnsTarget> {
  tags: TagSource;
}

/** An exported object type that is to have a table. */
export interface Model {
  /** What it is exported as, or for the default export its own name. */
  label: string;
  place: Place;
  comment: Annotation;
  /** Absent for a type from a package. */
  entity?: Entity | undefined;
  /** The names that Kysely's `Database` gives its table. */
  tables?: string[] | undefined;
  subject: Subject;
  listing: Listing;
  /** It has `@table`, or is in `include` or `tags`, so it is never left out in silence. */
  wanted: boolean;
}

/** Picks the models among the exports of a target's source. */
export async function findModels(job: ColumnsJob): Promise<Model[]> {
  const { source, target } = job;
  const [unlisted, database] = await Promise.all([
    unlistedExports(job),
    findDatabase(job),
  ]);
  const exports = [...new Set([...source.exports.keys(), ...unlisted.keys()])];
  checkPicks(job, (name) =>
    !exports.includes(name) &&
    `Cannot find ${
      JSON.stringify(name)
    } among the exports of ${target.source}: ${suggest(name, exports)}`);
  // Beside such a list, the other exports are the likes of `Insertable<Pet>`.
  const onlyTables = database !== undefined && isPicked(target, database.name);
  if (onlyTables) noteUnexported(job, database);
  const names = exports.filter((it) =>
    isPicked(target, it) && it !== database?.name
  );
  const found = await gather(names.map(async (name) => {
    if (unlisted.has(name)) return readUnlisted(job, name, unlisted.get(name)!);
    const entity = await job.reader.exported(source, name);
    const tables = database ? tablesOf(database, entity) : [];
    const isListed = !onlyTables || tables.length > 0;
    const model = await readExport(job, name, entity, isListed);
    return model && { ...model, tables };
  }));
  const models: Model[] = found.filter((it) => it !== undefined);

  const held = new Set(
    (await gather(models.map((it) => heldBy(job, it)))).flat(),
  );
  return models.filter((model) =>
    model.wanted || !held.has(model.entity) ||
    model.listing.fields.some((it) =>
      isId(it.name) || has(job, model, it, "primaryKey")
    )
  );
}

/** Whether a field is the primary key of a model that tags none. */
export function isId(name: string): boolean {
  return name.toLowerCase() === "id";
}

/** Leaves an export out, or fails if it was asked for. */
export function skip(
  { label, place, wanted }: Pick<Model, "label" | "place" | "wanted">,
  reason: string,
): undefined {
  if (wanted) fail(`Cannot make columns for ${label} as ${reason}`, place);
}

type Candidate = Omit<Model, "subject" | "listing">;

function isWanted(
  { target, tags }: ColumnsJob,
  label: string,
  comment: Annotation,
) {
  return target.include !== undefined || comment.tags.has("table") ||
    tags.mentions(label);
}

async function readExport(
  job: ColumnsJob,
  name: string,
  entity: Entity | undefined,
  isListed: boolean,
): Promise<Model | undefined> {
  const declaration = entity?.declarations.find((it) =>
    it.kind === "class" || it.kind === "interface" || it.kind === "typeAlias"
  );
  if (!entity || !declaration) {
    return skip(
      {
        label: name,
        place: job.locate("include"),
        wanted: job.target.include !== undefined,
      },
      "it is no interface, object type or class of this project",
    );
  }
  const scope = scopeOf(entity.module, declaration);
  const { module, item } = scope;
  const label = name === "default" ? entity.name : name;
  const comment = job.tags.of(label, item ? [{ module, item }] : []);
  const place = placeOf(declaration.location);
  const model = {
    label,
    place,
    comment,
    entity,
    wanted: isWanted(job, label, comment),
  };
  if (!model.wanted && (!isListed || isNoRow(item))) return undefined;
  if (comment.tags.has("ignore")) return void job.tags.report(comment, place);
  if (declaration.def.typeParams?.some((it) => !it.default)) {
    return skip(model, "it is generic: export a type that gives its arguments");
  }
  const type = (local: string) =>
    isVariable(item) ? `InstanceType<typeof ${local}>` : local;
  const subject = { url: job.source.url, name, type };
  return await readType(job, model, subject, {
    type: typeRef(entity.name),
    scope,
  });
}

/** An abstract class, or a class of errors. */
function isNoRow(item: Item | undefined): boolean {
  const isClass = item?.keywords.includes("class") ?? false;
  return isClass &&
    (item!.keywords.includes("abstract") ||
      /Error$/.test(blockOf(item)?.base ?? ""));
}

/** Reads an export that `deno doc` does not show, if it is asked for. */
async function readUnlisted(
  job: ColumnsJob,
  name: string,
  { module, item, from }: Unlisted,
): Promise<Model | undefined> {
  const comment = job.tags.of(name, [{ module, item }]);
  const place = module.placeAt(item.tokens[0]!.start);
  if (comment.tags.has("ignore")) return void job.tags.report(comment, place);
  const wanted = isWanted(job, name, comment);
  if (!wanted && from !== undefined) {
    return void job.note(
      `Left out ${name} as it comes from "${from}": name it in "include" or "tags" if it is a model, or in "exclude" to silence this`,
      place,
    );
  }
  const subject = { url: job.source.url, name, type: (local: string) => local };
  return await readType(job, { label: name, place, comment, wanted }, subject);
}

async function readType(
  job: ColumnsJob,
  model: Candidate,
  subject: Subject,
  typed?: Typed,
): Promise<Model | undefined> {
  const { reader } = job;
  let sorts = typed ? await sortsOf(reader, typed) : [undefined];
  if (sorts.includes(undefined)) {
    const boxed = within(subject, (it) => `{ self: ${it} }`);
    // Asked for now, its fields come from the same run of the checker.
    const [box] = await Promise.all(
      [boxed, subject].map((it) => reader.fieldsOf(it)),
    );
    sorts = box!.get("self") ?? [];
  }
  if (sorts.includes("any")) {
    const reason = "its type is any: check its imports";
    skip(model, reason);
    job.note(`Left out ${model.label} as ${reason}`, model.place);
  }
  if (sorts.join() !== "object") {
    return skip(model, "it is not one object type");
  }
  const listing = await listFields(reader, { typed, subject });
  // Asked for now, these share a run of the checker with the other exports.
  await gather(
    listing.fields.filter((it) =>
      it.role === "property" && !has(job, model, it, "ignore")
    )
      .map((it) => it.sorts()),
  );
  return { ...model, subject, listing };
}

function has(
  job: ColumnsJob,
  model: Candidate,
  field: Field,
  ...tags: Tag[]
): boolean {
  const found = job.tags.of(`${model.label}.${field.name}`, field.written).tags;
  return tags.some((it) => found.has(it));
}

/** The other types that a model's `@json`, `@embedded` and `@codec` fields are made of. */
async function heldBy(
  job: ColumnsJob,
  model: Model,
): Promise<(Entity | undefined)[]> {
  const found = new Set([model.entity]);
  for (const field of model.listing.fields) {
    if (!has(job, model, field, "json", "embedded", "codec")) continue;
    const { typed } = await field.holder();
    if (typed) await collect(job.reader, typed.scope.module, typed.type, found);
  }
  return [...found].slice(1);
}

/** Adds the project's types that a part of a declaration names, and theirs. */
async function collect(
  reader: Reader,
  module: Module,
  node: unknown,
  found: Set<Entity | undefined>,
): Promise<void> {
  if (typeof node !== "object" || node === null) return;
  const { kind, value } = node as TypeNode;
  const entity = kind === "typeRef" &&
    await reader.lookUp(module, value.typeName);
  if (entity && !found.has(entity)) {
    await collect(
      reader,
      entity.module,
      entity.declarations,
      found.add(entity),
    );
  }
  for (const part of Object.values(node)) {
    await collect(reader, module, part, found);
  }
}
