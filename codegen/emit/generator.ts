import type { Path } from "../../_internal/json_scan.ts";
import type { Config, WrapperOptions } from "../base/config.ts";
import { failOnAny, type Place } from "../base/problems.ts";
import type { Module } from "../source/module.ts";
import type { Reader } from "../source/reader.ts";
import type { OutputFile } from "./output.ts";

/** The part of JSON Schema that describes a config. */
export interface Schema {
  type?: "object" | "array" | "string" | "boolean";
  description?: string;
  enum?: readonly string[];
  minLength?: number;
  pattern?: string;
  /** What `pattern` asks for, in words that follow "must be". */
  patternErrorMessage?: string;
  items?: Schema;
  oneOf?: Schema[];
  properties?: Record<string, Schema>;
  required?: readonly string[];
  additionalProperties?: false | Schema;
}

/** What a generator gets for one target. */
export interface Job<T> {
  target: T;
  config: Config;
  /** The folder that the config's paths are relative to. */
  root: string;
  /** The target's source. */
  source: Module;
  /** Follows names and types into other modules. */
  reader: Reader;
  /** Takes the generated code. */
  file: OutputFile;
  /** Where one of the target's options stands in the config. */
  locate(...path: Path): Place;
  /** Tells the user something that does not stop generation. */
  note(message: string, place: Place): void;
}

/** A generator, with the options of its targets. */
export interface TargetKind<T> {
  description: string;
  /** Its options beside `kind`, `source` and `out`. */
  options: Record<string, Schema>;
  required: readonly string[];
  /** Adds the code to `job.file`, or throws a `CodegenError`. */
  write(job: Job<T>): Promise<void>;
}

/** The `runtime` option, of the config and of a target. */
export const RUNTIME: Schema = {
  type: "string",
  minLength: 1,
  description:
    'Where wrappers import must, soft and omit from: a specifier, a path that starts with ./ or ../, or "inline" for no dependency. The default is "@surekit/core/sure".',
};

/** What `include` and `exclude` take. */
export const NAMES: Schema = { type: "array", items: { type: "string" } };

/** Whether a target's `include` and `exclude` let a name through. */
export function isPicked({ include, exclude }: WrapperOptions, name: string) {
  return (include?.includes(name) ?? true) && !exclude?.includes(name);
}

/** Fails for each name in `include` or `exclude` that `fault` has a message for. */
export function checkPicks(
  { target, locate }: Job<WrapperOptions>,
  fault: (name: string, option: "include" | "exclude") => string | false,
): void {
  failOnAny(
    (["include", "exclude"] as const).flatMap((option) =>
      (target[option] ?? []).flatMap((name, i) => {
        const message = fault(name, option);
        return message ? [{ ...locate(option, i), message }] : [];
      })
    ),
  );
}
