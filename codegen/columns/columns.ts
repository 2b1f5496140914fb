import type { ColumnsTarget } from "../base/config.ts";
import { gather } from "../base/problems.ts";
import { NAMES, type TargetKind } from "../emit/generator.ts";
import { RESERVED_TAGS, strayTags } from "./comments.ts";
import { findModels, type Model } from "./models.ts";
import { printTable } from "./print.ts";
import { readLayout, refuseRepeats } from "./table_mapping.ts";
import { TagSource } from "./tags.ts";

/** Writes the typed SQL columns of each model in a module. */
export const columnsKind: TargetKind<ColumnsTarget> = {
  description: "Writes the typed SQL columns of each model in a module.",
  options: {
    include: { ...NAMES, description: "Only these exports are models." },
    exclude: { ...NAMES, description: "These exports are no models." },
    naming: {
      enum: ["snake", "asIs"],
      description:
        'How tables and columns are named. "snake", the default, gives user_profiles.first_name, and "asIs" gives UserProfile.firstName.',
    },
    tags: {
      type: "object",
      additionalProperties: { type: "string" },
      description:
        'Tags for models that you cannot edit, as in { "User": "@table users", "User.meta": "@json" }.',
    },
    exportName: {
      type: "string",
      minLength: 1,
      description:
        'What each model\'s columns are exported as. The default is "{name}Columns".',
    },
    aliasTag: {
      type: "string",
      pattern: `^(?!(?:${RESERVED_TAGS.join("|")})$)[^\\s@.:-]+$`,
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

  async write(base) {
    const job = { ...base, tags: new TagSource(base) };
    const { target } = job;
    const { exportName = "{name}Columns" } = target;
    const models = await findModels(job);
    const layouts = (await gather(models.map((it) => readLayout(job, it))))
      .filter((it) => it !== undefined);
    job.tags.refuseUnused(models.map(({ label }) => label));
    if (layouts.length === 0) {
      job.note(
        `Found no model in ${target.source}: export an interface, an object type or a class`,
        job.locate("source"),
      );
    }
    for (
      const module of new Set(models.flatMap((it) => it.entity?.module ?? []))
    ) {
      for (const offset of strayTags(module.outline)) {
        job.note(
          "Found a tag that may miss its field: put it in a /** */ comment before the field",
          module.placeAt(offset),
        );
      }
    }
    const nameOf = ({ label }: Model) =>
      exportName.replaceAll("{name}", () => label);
    refuseRepeats(
      layouts.map(({ model }) => [nameOf(model), model]),
      "the export",
      'put {name} in "exportName"',
    );
    for (const layout of layouts) {
      printTable(job, layout, nameOf(layout.model));
    }
  },
};
