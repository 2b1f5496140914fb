import { tagOf } from "../../_internal/guards.ts";
import { misuse } from "../../_internal/misuse.ts";
import { hideCredentials, REDACTED } from "../../_internal/secrets.ts";
import { show } from "../../_internal/show.ts";
import type { RedactOptions } from "./options.ts";

type Replace = NonNullable<RedactOptions["replace"]>;
type Test = (key: string) => boolean;
/** Hides the secrets in a text, and adds them to `found`. */
type Hide = (text: string, found?: string[]) => string;

/** A logger's {@linkcode RedactOptions}, checked and ready to use. */
export interface Redaction {
  /** Tells whether the value of this key is hidden. */
  isSecret(key: string): boolean;
  /** Undefined without `redactText`. */
  readonly text: Hide | undefined;
  readonly replace: Replace | undefined;
}

/**
 * Reads options that keep `REDACT_RULES`, and throws for a bad entry of
 * `redactText`. Gives undefined if they ask for nothing.
 */
export function toRedaction(
  action: string,
  { redact = [], redactText = false, replace }: RedactOptions,
): Redaction | undefined {
  if (redact.length === 0 && !redactText && !replace) return undefined;
  return {
    isSecret: keyMatcher(redact),
    text: typeof redactText === "boolean"
      ? redactText ? hideCredentials : undefined
      : textHider(action, redactText),
    replace: replace && notReentered(replace),
  };
}

/** Such lists often come from settings, so no entry may stop the program. */
function keyMatcher(given: readonly unknown[]): Test {
  const names = new Set<string>();
  const tests: Test[] = [(key) => names.has(key)];
  for (const entry of given.flat().filter(Boolean)) {
    const pattern = patternOf(entry);
    if (pattern) tests.push((key) => key.search(pattern) >= 0);
    if (typeof entry === "string" || typeof entry === "number") {
      const text = `${entry}`;
      const forms = pattern ? [] : [text, ...text.split(",")].flatMap(namesOf);
      names.add(text.trim().toLowerCase());
      for (const name of forms) {
        if (name.includes("*")) tests.push(wildcard(name));
        else names.add(name);
      }
    } else if (!pattern) {
      console.error(
        "slogx: Ignored an entry of redact as it must be a key or a regular " +
          `expression: current value is ${show(entry)}`,
      );
    }
  }
  names.delete("");
  return (key) => {
    const whole = key.trim();
    const last = whole.slice(whole.lastIndexOf(".") + 1);
    const forms = [whole, whole.toLowerCase(), last, last.toLowerCase()];
    return tests.some((test) => forms.some(test));
  };
}

/** The entry as a regular expression, also if it is one in quotes. */
function patternOf(entry: unknown): RegExp | undefined {
  const text = typeof entry === "string" || tagOf(entry) === "RegExp";
  const match = text && /^\/(.+)\/([a-z]*)$/s.exec(`${entry}`.trim());
  try {
    return match
      ? new RegExp(match[1]!, match[2]!.replace("y", ""))
      : undefined;
  } catch {
    return undefined; // A key, such as "/a(/".
  }
}

/**
 * The keys that an entry hides. One that is written as a path, like
 * `user.password` or `*.headers["x-key"]`, also hides its last key, anywhere.
 */
function namesOf(entry: string): string[] {
  const whole = entry.trim().toLowerCase();
  const parts = whole.split(/[.[\]"']/);
  const last = parts.findLast((part) => /[^\d*]/.test(part));
  return [whole, last ?? (whole.includes("*") ? "*" : whole)];
}

/** Unlike a regular expression with several `.*`, this never backtracks. */
function wildcard(name: string): Test {
  const [first = "", ...middle] = name.split("*");
  const last = middle.pop()!;
  return (key) => {
    if (!key.startsWith(first)) return false;
    let at = first.length;
    for (const part of middle) {
      at = key.indexOf(part, at);
      if (at < 0) return false;
      at += part.length;
    }
    return key.length - at >= last.length && key.endsWith(last);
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
): Hide {
  const patterns = Array.from(given, (pattern, i) => {
    if (tagOf(pattern) !== "RegExp" || pattern.source === "(?:)") {
      const allowed = "a regular expression that is not empty";
      throw misuse(action, `redactText[${i}]`, allowed, pattern);
    }
    return new RegExp(pattern, `${pattern.flags.replace(/[gy]/g, "")}g`);
  });
  // The user's patterns go first, so that they see the text as it was given.
  return (text, found) => {
    for (const pattern of patterns) text = text.replace(pattern, hideMatch);
    return hideCredentials(text, found);
  };
}

function hideMatch(match: string): string {
  return match && REDACTED;
}
