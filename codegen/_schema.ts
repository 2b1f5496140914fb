/**
 * The config's JSON Schema, which also drives validation. To refresh the copy
 * that editors read:
 * `deno run codegen/_schema.ts | deno fmt --ext json - > codegen/schema.json`
 *
 * @module
 */
import type { Target } from "./base/config.ts";
import { columnsKind } from "./columns/columns.ts";
import { RUNTIME, type Schema, type TargetKind } from "./emit/generator.ts";
import { classKind } from "./wrappers/class.ts";
import { packageKind } from "./wrappers/package.ts";
import { singletonKind } from "./wrappers/singleton.ts";

/** The generator for each `kind` of target. */
export const KINDS: { [T in Target as T["kind"]]: TargetKind<T> } = {
  package: packageKind,
  class: classKind,
  singleton: singletonKind,
  columns: columnsKind,
};

/** The schema of the targets of one kind. */
export function targetSchema(name: keyof typeof KINDS): Schema {
  const { description, options, required } = KINDS[name];
  return {
    type: "object",
    description,
    properties: {
      kind: { enum: [name], description },
      source: {
        type: "string",
        minLength: 1,
        description: "The module to read, relative to this file.",
      },
      out: {
        type: "string",
        pattern: "(?<!\\.d)\\.m?ts$",
        patternErrorMessage: "a path that ends in .ts or .mts",
        description: "The file to write, relative to this file.",
      },
      ...options,
    },
    required: ["kind", "source", "out", ...required],
    additionalProperties: false,
  };
}

/** The schema of the whole config, given that of its targets. */
export function configSchema(target: Schema): Schema {
  return {
    type: "object",
    properties: {
      $schema: { type: "string", description: "This schema." },
      targets: {
        type: "array",
        items: target,
        description: "The files to generate.",
      },
      runtime: RUNTIME,
      importExtension: {
        enum: [".ts", ".js", ""],
        description:
          "How relative imports end. By default they follow the project's style.",
      },
    },
    required: ["targets"],
    additionalProperties: false,
  };
}

/** The contents of `schema.json`. */
export function publishedSchema(): object {
  const kinds = Object.keys(KINDS) as (keyof typeof KINDS)[];
  return {
    $schema: "http://json-schema.org/draft-07/schema#",
    title: "surekit codegen.json",
    allowComments: true,
    allowTrailingCommas: true,
    ...configSchema({ oneOf: kinds.map(targetSchema) }),
  };
}

if (import.meta.main) console.log(JSON.stringify(publishedSchema(), null, 2));
