// The mark on the errors of `defineErrors`. All copies of the package read it,
// so its shape must never change.
import { sharedState } from "./shared_state.ts";

/** One call of `defineErrors`. */
export interface Definition {
  /** Tells one copy of the package from another. */
  readonly copy: unknown;
  /** Its errors' names, sorted and joined. */
  readonly names: string;
}

/** The key of the definition, on a defined error's prototype. */
export const DEFINITION: unique symbol = /* @__PURE__ */ Symbol.for(
  "surekit.definition",
);

/** The definition that an error came from, or undefined for any other value. */
export function definitionOf(value: unknown): Definition | undefined {
  return (value as { [DEFINITION]?: Definition } | undefined)?.[DEFINITION];
}

/** The name of every error that was defined. */
export function definedNames(): Set<unknown> {
  return sharedState("definedNames", () => new Set());
}
