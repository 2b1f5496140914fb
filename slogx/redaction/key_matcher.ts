// The entries of `redact`: keys, paths, wildcards and patterns.
import { tagOf } from "../../_internal/guards.ts";
import { misuse } from "../../_internal/misuse.ts";

type Test = (key: string) => boolean;

/** Makes the test for a secret key. Throws for an entry that can match nothing. */
export function keyMatcher(
  action: string,
  entries: readonly (string | RegExp)[],
): Test {
  const names = new Set<string>();
  const tests: Test[] = [(key) => names.has(key)];
  for (const [i, entry] of entries.entries()) {
    const allowed = whatIsAllowed(entry);
    if (allowed) throw misuse(action, `redact[${i}]`, allowed, entry);
    if (typeof entry !== "string") {
      // With these flags, `test` would start where the last match ended.
      const pattern = new RegExp(entry, entry.flags.replace(/[gy]/g, ""));
      tests.push((key) => pattern.test(key));
      continue;
    }
    for (const name of namesOf(entry)) {
      if (name.includes("*")) tests.push(wildcard(name));
      else names.add(name);
    }
  }
  return (key) => {
    const whole = key.trim();
    const last = whole.slice(whole.lastIndexOf(".") + 1);
    const forms = [whole, whole.toLowerCase(), last, last.toLowerCase()];
    return tests.some((test) => forms.some(test));
  };
}

/** What the entry should have been, if it is no good. */
function whatIsAllowed(entry: unknown): string | undefined {
  const forms = 'a key, a wildcard such as "x-api-*" or a regular expression';
  if (typeof entry !== "string") {
    return tagOf(entry) === "RegExp" ? undefined : forms;
  }
  if (!/[^\s.,[\]"']/.test(entry)) return forms;
  if (/^\s*\/.+\/[dgimsuvy]*\s*$/.test(entry)) {
    return "a regular expression without quotes around it";
  }
  if (/\w\s*,\s*\w/.test(entry)) return "one key, with an entry for each other";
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
