import { tagOf } from "../../_internal/guards.ts";
import { misuse } from "../../_internal/misuse.ts";
import { keyMatcher } from "./key_matcher.ts";
import type { RedactOptions } from "./options.ts";
import { hideCredentials, REDACTED } from "../../_internal/secrets.ts";

type Replace = NonNullable<RedactOptions["replace"]>;

/** A logger's {@linkcode RedactOptions}, checked and ready to use. */
export interface Redaction {
  /** Tells whether the value of this key is hidden. */
  isSecret(key: string): boolean;
  /** Hides the secrets in a text; undefined without `redactText`. */
  readonly text: ((text: string) => string) | undefined;
  readonly replace: Replace | undefined;
}

/**
 * Reads options that keep `REDACT_RULES`, and throws for a bad entry. Gives
 * undefined if they ask for nothing.
 */
export function toRedaction(
  action: string,
  { redact = [], redactText = false, replace }: RedactOptions,
): Redaction | undefined {
  if (redact.length === 0 && !redactText && !replace) return undefined;
  return {
    isSecret: keyMatcher(action, redact),
    text: typeof redactText === "boolean"
      ? redactText ? hideCredentials : undefined
      : textHider(action, redactText),
    replace: replace && notReentered(replace),
  };
}

/** A hook that logs would be called for its own record, without end. */
function notReentered(replace: Replace): Replace {
  let running = false;
  return (key, value, path) => {
    if (running) return REDACTED;
    running = true;
    try {
      return replace(key, value, path);
    } finally {
      running = false;
    }
  };
}

function textHider(
  action: string,
  given: readonly RegExp[],
): (text: string) => string {
  const patterns = Array.from(given, (pattern, i) => {
    if (tagOf(pattern) !== "RegExp" || pattern.source === "(?:)") {
      const allowed = "a regular expression that is not empty";
      throw misuse(action, `redactText[${i}]`, allowed, pattern);
    }
    return new RegExp(pattern, `${pattern.flags.replace(/[gy]/g, "")}g`);
  });
  // The user's patterns go first, so that they see the text as it was given.
  return (text) => {
    for (const pattern of patterns) text = text.replace(pattern, hideMatch);
    return hideCredentials(text);
  };
}

function hideMatch(match: string): string {
  return match && REDACTED;
}
