import { type Model, printTable } from "./_columns_print.ts";
import { typeRef } from "./_doc.ts";
import { type Holder, within } from "./_fields.ts";
import type { Job, TargetKind } from "./_kind.ts";
import { columnsOf, readGroup, refuseRepeats } from "./_model.ts";
import { placeOf } from "./_module.ts";
import { commentBefore } from "./_peek_member.ts";
import { fail, failOnAny, gather, type Place, suggest } from "./_problems.ts";
import { runtimeUrl } from "./_runtime.ts";
import { scopeOf } from "./_scope.ts";
import { sortsOf } from "./_sorts.ts";
import { tableName } from "./_sql_names.ts";
import { type Comment, namesIn, parseComment, TAGS } from "./_tags.ts";
import type { ColumnsTarget } from "./config.ts";

const NAMES = { type: "array", items: { type: "string" } } as const;

/** Writes the typed SQL columns of each model in a module. */
export const columnsKind: TargetKind<ColumnsTarget> = {
  description: "Writes the typed SQL columns of each model in a module.",
  options: {
    include: { ...NAMES, description: "Only these exports are models." },
    exclude: { ...NAMES, description: "These exports are no models." },
    exportName: {
      type: "string",
      minLength: 1,
      description:
        'What each model\'s columns are exported as. The default is "{name}Columns".',
    },
    aliasTag: {
      type: "string",
      pattern: `^(?!(?:${TAGS.join("|")})$)[^\\s@.:-]+$`,
      patternErrorMessage: "one word with no @, that is no other tag's name",
      description:
        'The tag that gives a field an alias. The default is "alias".',
    },
    aliases: {
      enum: ["beside", "replace"],
      description:
        "Whether a field's aliases stand beside its own name, as by default, or replace it.",
    },
    runtime: {
      type: "string",
      pattern: "^(?!inline$).",
      patternErrorMessage:
        "a specifier or a path, since columns have no inline form",
      description:
        'Where defineTable is imported from: a specifier, or a path that starts with ./ or ../. The default is "@surekit/core/columns".',
    },
  },
  required: [],

  async write(job) {
    const { source, file, target } = job;
    const { include, exclude = [], exportName = "{name}Columns" } = target;
    const exports = [...source.exports.keys()];
    failOnAny(
      (["include", "exclude"] as const).flatMap((option) =>
        (target[option] ?? []).flatMap((name, i) =>
          source.exports.has(name) ? [] : [{
            ...job.locate(option, i),
            message: `Cannot find ${
              JSON.stringify(name)
            } among the exports of ${target.source}: ${suggest(name, exports)}`,
          }]
        )
      ),
    );
    const names = exports
      .filter((it) => (include?.includes(it) ?? true) && !exclude.includes(it));
    const found = await gather(names.map((name) => readExport(job, name)));
    const models = found.filter((it) => it !== undefined);
    if (models.length === 0) {
      job.note(
        `Found no model in ${target.source}: export an interface, an object type or a class`,
        job.locate("source"),
      );
    }
    const nameOf = ({ label }: Model) =>
      exportName.replaceAll("{name}", () => label);
    refuseRepeats(
      models.map((it) => [nameOf(it), {
        label: it.label,
        place: job.locate("exportName"),
      }]),
      "the export",
      'put {name} in "exportName"',
    );
    const origins = {
      source: source.url,
      runtime: runtimeUrl(job.root, target.runtime ?? "@surekit/core/columns"),
    };
    for (const model of models) printTable(file, origins, model, nameOf(model));
  },
};

/** An exported type that may be a model. */
interface Candidate {
  name: string;
  label: string;
  place: Place;
  comment: Comment;
  holder: Holder;
}

/** Reads an export as a model. One that was asked for by name must be one. */
async function readExport(
  job: Job<ColumnsTarget>,
  name: string,
): Promise<Model | undefined> {
  const { reader, source, target } = job;
  const entity = await reader.exported(source, name);
  const declaration = entity?.declarations.find((it) =>
    it.kind === "class" || it.kind === "interface" || it.kind === "typeAlias"
  );
  const comment = parseComment(
    declaration &&
      commentBefore(entity!.module.around(declaration.location)[0]),
    target.aliasTag,
  );
  const label = name === "default" ? entity?.name ?? name : name;
  const place = declaration
    ? placeOf(declaration.location)
    : job.locate("include");
  const skip = (reason: string) =>
    target.include || comment.tags.has("table")
      ? fail(`Cannot make columns for ${label} as ${reason}`, place)
      : undefined;
  if (!entity || !declaration) {
    return skip("it is no interface, object type or class of this project");
  }
  if (comment.tags.has("ignore")) return undefined;
  if (declaration.def.typeParams?.some((it) => !it.default)) {
    return skip("it is generic: export a type that gives its arguments");
  }
  const scope = scopeOf(entity.module, declaration);
  const typed = { type: typeRef(entity.name), scope };
  const subject = { url: source.url, name, type: (local: string) => local };
  let sorts = await sortsOf(reader, typed);
  if (sorts.includes(undefined)) {
    const boxed = within(subject, (it) => `{ self: ${it} }`);
    // Asked now, its fields come from the same run of the checker.
    const [box] = await Promise.all(
      [boxed, subject].map((it) => reader.fieldsOf(it)),
    );
    sorts = box!.get("self") ?? [];
  }
  if (sorts.includes("any")) {
    const reason = "its type is any: check its imports";
    skip(reason);
    job.note(`Left out ${label} as ${reason}`, place);
  }
  if (sorts.join() !== "object") return skip("it is not one object type");
  const holder = { typed, subject };
  const model = await readModel(job, { name, label, place, comment, holder });
  return model.fields.length > 0 ? model : skip("it has no field to store");
}

async function readModel(
  job: Job<ColumnsTarget>,
  { name, label, place, comment, holder }: Candidate,
): Promise<Model> {
  const [table, ...more] = comment.tags.get("table") ?? [];
  const path = table ? namesIn(table, /^\.$/) : [tableName(label)];
  if (!path || path.length > 2 || path.includes("") || more.length > 0) {
    fail(
      `Cannot make columns for ${label} as one @table must be followed by a name or schema.name, in quotes if it is no single word: current value is ${
        [table, ...more].join(", ")
      }`,
      place,
    );
  }
  const context = { label, place, prefix: "", depth: 0 };
  const group = await readGroup(job, holder, context);
  const columns = columnsOf(group);
  // Letter case does not tell two columns apart on SQLite or MySQL.
  refuseRepeats(
    columns.map((it) => [it.column.toLowerCase(), it]),
    "the column",
    "name another with @column, or tag one @ignore",
  );
  const own = columns.filter((it) => group.fields.includes(it));
  const tagged = columns.filter((it) => it.comment.tags.has("primaryKey"));
  const keys = tagged.length > 0
    ? tagged
    : own.filter((it) => it.field.toLowerCase() === "id");
  const counted = own.find((it) =>
    keys.length === 1 && it === keys[0] && /^(?:number|bigint)$/.test(it.kind)
  );
  const assigned = group.fields
    .filter((it) => it === counted || it.comment.tags.has("default"))
    .map((it) => it.field);
  return { ...group, name, label, comment, path, keys, assigned };
}
