import type { Path } from "../_internal/json_scan.ts";
import { configSchema, KINDS, targetSchema } from "./_schema.ts";
import type { Config } from "./base/config.ts";
import type { Document } from "./base/jsonc.ts";
import { failOnAny, suggest } from "./base/problems.ts";
import type { Schema } from "./emit/generator.ts";

type Fault = [path: Path, reason: string];

/** Gives a document's value as a config, or fails with all that is wrong. */
export function validateConfig({ value, locate }: Document): Config {
  const kind = { enum: Object.keys(KINDS) };
  const anyTarget: Schema = {
    type: "object",
    properties: { kind },
    required: ["kind"],
  };
  const faults = [...check(value, configSchema(anyTarget), [])];
  const targets = (value as Config | null)?.targets;
  for (const [i, target] of Array.isArray(targets) ? targets.entries() : []) {
    if (!kind.enum.includes(target?.kind)) continue;
    faults.push(...check(target, targetSchema(target.kind), ["targets", i]));
  }
  failOnAny(faults.map(([path, reason]) => ({
    ...locate(path),
    message: `Cannot use the config as ${reason}`,
  })));
  return value as Config;
}

function* check(value: unknown, schema: Schema, path: Path): Generator<Fault> {
  const wanted = mismatch(value, schema);
  if (wanted !== undefined) {
    const current = typeOf(value) === "string"
      ? JSON.stringify(value)
      : { array: "an array", object: "an object" }[typeOf(value)] ?? value;
    yield [
      path,
      `${label(path)} must be ${wanted}: current value is ${String(current)}`,
    ];
  } else if (Array.isArray(value)) {
    for (const [i, item] of value.entries()) {
      yield* check(item, schema.items ?? {}, [...path, i]);
    }
  } else if (schema.type === "object") {
    yield* checkKeys(value as Record<string, unknown>, schema, path);
  }
}

function* checkKeys(
  object: Record<string, unknown>,
  { properties = {}, required = [], additionalProperties }: Schema,
  path: Path,
): Generator<Fault> {
  for (const [key, value] of Object.entries(object)) {
    if (value === undefined) continue;
    if (Object.hasOwn(properties, key)) {
      yield* check(value, properties[key]!, [...path, key]);
    } else if (additionalProperties) {
      yield* check(value, additionalProperties, [...path, key]);
    } else if (additionalProperties === false) {
      const remedy = suggest(key, Object.keys(properties));
      const name = JSON.stringify(key);
      yield [
        [...path, key],
        `${label(path)} has an unknown key ${name}: ${remedy}`,
      ];
    }
  }
  for (const key of required.filter((key) => object[key] === undefined)) {
    const wanted = mismatch(undefined, properties[key]!);
    yield [path, `${label(path)} has no "${key}": set it to ${wanted}`];
  }
}

/** What the schema wants, if the value is not that. */
function mismatch(value: unknown, schema: Schema): string | undefined {
  const { type, pattern, minLength = 0 } = schema;
  if (schema.enum && !schema.enum.includes(value as string)) {
    return `one of ${schema.enum.map((item) => `"${item}"`).join(", ")}`;
  }
  if (pattern && !(typeof value === "string" && value.match(pattern))) {
    return schema.patternErrorMessage;
  }
  if (type && typeOf(value) !== type) {
    return `${/^[ao]/.test(type) ? "an" : "a"} ${type}`;
  }
  if (typeof value === "string" && value.length < minLength) {
    return "a string that is not empty";
  }
}

function typeOf(value: unknown): string {
  if (value === null) return "null";
  return Array.isArray(value) ? "array" : typeof value;
}

function label(path: Path): string {
  const steps = path.map((s) => typeof s === "number" ? `[${s}]` : `.${s}`);
  return path.length === 0 ? "it" : steps.join("").slice(1);
}
