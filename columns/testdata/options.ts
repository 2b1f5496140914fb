import type { Config, GenerateOptions, Target } from "@surekit/core/codegen";
import type {
  FieldSpec,
  FindOptions,
  OrderOptions,
  Outcome,
} from "@surekit/core/columns";
import { exact } from "../../_testing/exact.ts";

/** The optional keys of `T` that refuse an explicit undefined. */
type Picky<T> = T extends unknown ? {
    [K in keyof T]-?: Partial<Pick<T, K>> extends Pick<T, K>
      ? Record<K, undefined> extends Pick<T, K> ? never : K
      : never;
  }[keyof T]
  : never;

declare const picky: Picky<
  | Config
  | GenerateOptions
  | Target
  | FieldSpec
  | FindOptions
  | OrderOptions
  | Outcome
>;
exact<never>()(picky);
