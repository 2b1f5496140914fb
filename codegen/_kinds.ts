import { classKind } from "./_class.ts";
import { columnsKind } from "./_columns.ts";
import type { TargetKind } from "./_kind.ts";
import { packageKind } from "./_package.ts";
import { singletonKind } from "./_singleton.ts";
import type { Target } from "./config.ts";

/** The generator for each `kind` of target. */
export const KINDS: { [T in Target as T["kind"]]: TargetKind<T> } = {
  package: packageKind,
  class: classKind,
  singleton: singletonKind,
  columns: columnsKind,
};
