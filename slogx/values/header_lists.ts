import { isCredential, type Key, type Keys } from "./keys.ts";
import { REDACTED } from "../../_internal/secrets.ts";

// Under another name, a flat list may be the first row of a table.
const FLAT_LIST = /^_?(?:raw|http|req|request|res|response)?_?headers$/i;

/**
 * Hides the secret ones of headers that are given as `[name, value, …]` or as
 * `[[name, value], …]`. With `guarded` it hides credentials too.
 */
export function hideHeaders(
  { name }: Key,
  list: unknown[],
  keys: Keys,
  guarded: boolean,
): void {
  guarded ||= name === "rawHeaders";
  const lists = list.filter((item) => Array.isArray(item));
  if (FLAT_LIST.test(name)) lists.push(list);
  for (const items of lists) {
    for (let i = 0; i + 1 < items.length; i += 2) {
      if (typeof items[i] !== "string") continue;
      const key = keys.get(items[i]);
      if (key.secret || guarded && isCredential(key)) items[i + 1] = REDACTED;
    }
  }
}
