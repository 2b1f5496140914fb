// The table of objects that are logged as a short summary, never by a walk
// through their properties. To add one, add a row to one of these lists, and the
// real object to testdata/values/real_objects.mjs.
import { classOf, defined, type Draft, threw } from "../fields.ts";
import { DATABASES } from "./databases.ts";
import { HTTP_CLIENTS, PLAIN_HTTP_CLIENTS } from "./http_clients.ts";
import { HTTP_MESSAGES } from "./http_messages.ts";
import type { Row } from "./row.ts";
import { RUNTIME_OBJECTS } from "./runtime_objects.ts";

const TABLE = [HTTP_MESSAGES, HTTP_CLIENTS, DATABASES, RUNTIME_OBJECTS];

// For most classes there is no row to try, so an instance costs one lookup.
const rowsByPrototype = new WeakMap<object, readonly Row[]>();

/** The row for an instance of a class, if it is a known object. */
export function rowOfInstance(object: object): Row | undefined {
  const prototype = Object.getPrototypeOf(object);
  if (prototype === null) return rowOfPlain(object);
  let rows = rowsByPrototype.get(prototype);
  if (rows === undefined) {
    rows = TABLE.flat().filter(({ has }) => has in prototype);
    rowsByPrototype.set(prototype, rows);
  }
  return rows.length === 0 ? rowOfPlain(object) : firstMatch(rows, object);
}

/** The row for a plain object, if it is a known object. */
export function rowOfPlain(object: object): Row | undefined {
  return "headers" in object
    ? firstMatch(PLAIN_HTTP_CLIENTS, object)
    : undefined;
}

/** The first of the rows that takes the object. */
export function firstMatch<Kind extends Pick<Row, "is">>(
  rows: readonly Kind[],
  object: object,
): Kind | undefined {
  for (const row of rows) {
    try {
      if (row.is === undefined || row.is(object)) return row;
    } catch {
      // A getter threw, so the object is of another kind.
    }
  }
}

/** The fields that stand for a known object. */
export function summarize(row: Row, object: object): Draft {
  const name = row.field === "headers" ? undefined : classOf(object);
  try {
    return defined({ class: name, ...row.summary(object) });
  } catch (thrown) {
    return { class: name, summary: threw(thrown) };
  }
}
