import { FUNCTION, type Rule } from "../../_internal/options.ts";

/**
 * The options that keep secrets out of a logger's records. A logger made with
 * `new Logger(other.handler)` does not apply those of `other` to the objects that
 * it prints into a message.
 */
export interface RedactOptions {
  /**
   * Keys whose values are written as `[Redacted]`, at any depth and in any
   * letter case. An entry is a key, a key with `*` wildcards, or a pattern. It
   * also matches the last part of a dotted key, such as `db.password`. An empty
   * entry is skipped, and `"a, b"` also hides `a` and `b`.
   */
  redact?: readonly (string | RegExp)[] | undefined;
  /**
   * Hides secrets inside messages, stacks and strings. `true` hides bearer
   * tokens, JWTs and the credentials in URLs. A list of patterns hides those,
   * and also everything that the patterns match. Keys that become equal are
   * numbered, as in `[Redacted] (2)`.
   *
   * @default {false}
   */
  redactText?: boolean | readonly RegExp[] | undefined;
  /**
   * Is called for each field at any depth, before redaction, and returns the
   * value to log. `undefined` leaves the field out. `path` holds the keys of
   * the enclosing groups and objects, outermost first.
   *
   * If it throws, the field is written as `[Threw …]`. If it logs, the fields of
   * that inner record are hidden. An instance of a class that was given to `with`
   * is read again for each record. A child that was made with `LOG.with` before
   * `setLog` already holds plain data, so `replace` does not see its classes.
   */
  replace?:
    | ((key: string, value: unknown, path: readonly string[]) => unknown)
    | undefined;
}

/** The rules for {@linkcode RedactOptions}. `toRedaction` checks each entry. */
export const REDACT_RULES: Record<keyof RedactOptions, Rule> = {
  redact: [Array.isArray, "an array of keys"],
  redactText: [
    (value) => typeof value === "boolean" || Array.isArray(value),
    "true, false or an array of regular expressions",
  ],
  replace: FUNCTION,
};
