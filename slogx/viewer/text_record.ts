// Reads the `key=value` lines of the text format, and of Go's `slog.TextHandler`.
import { type Draft, put } from "../values/fields.ts";
import { MAX_DEPTH } from "../values/plain.ts";
import { readLevel, readPlace, type ReadRecord } from "./record.ts";
import { RecordKeys } from "./record_keys.ts";

const QUOTED = String.raw`"[^"\\]*(?:\\.[^"\\]*)*"`;
/** A dot that has no name on one side is part of the name on the other. */
const BARE_NAME = String.raw`\.{0,9}[^\s".=]*(?:\.{1,9}(?==))?`;
/** One part of a dotted key, and what ends it. */
const NAME = new RegExp(`(${QUOTED}|${BARE_NAME})([.=])`, "y");
const VALUE = new RegExp(String.raw`(${QUOTED}|[^\s"]*)(?:\s+|$)`, "y");
/** The pretty format also has JSON without quotes around it. */
const VALUE_OR_JSON = new RegExp(
  String.raw`((?:${QUOTED}|[^\s"])*)(?:\s+|$)`,
  "y",
);

export function fromText(text: string, utc: boolean): ReadRecord | undefined {
  if (!/^(time|level)=/.test(text)) return undefined;
  const pairs = parsePairs(text);
  if (pairs === undefined) return undefined;
  const keys = new RecordKeys(pairs, utc);
  const level = keys.take("level", readLevel);
  const message = keys.text("msg");
  if (level === undefined || message === undefined) return undefined;
  return {
    level,
    ...keys.time("time"),
    message,
    source: keys.take("source", readPlace),
    app: keys.text("app"),
    trace: keys.trace(),
    fields: readLists(keys.fields()),
  };
}

/** Undefined unless the whole line is pairs. Each value is a text. */
export function parsePairs(text: string, hasJson = false): Draft | undefined {
  const form = hasJson ? VALUE_OR_JSON : VALUE;
  const pairs: Draft = {};
  let path: string[] = [];
  for (let at = 0; at < text.length;) {
    NAME.lastIndex = at;
    const name = NAME.exec(text);
    if (!name) return undefined;
    path.push(unquote(name[1]!));
    at = form.lastIndex = NAME.lastIndex;
    if (name[2] === ".") continue;
    const value = form.exec(text);
    if (!value) return undefined;
    at = form.lastIndex;
    // Go writes a field even if a built-in key has its name.
    const key = path.join(".");
    const isRepeated = /^(time|level|source|msg)$/.test(key) &&
      typeof pairs[key] === "string";
    setPath(pairs, isRepeated ? [`fields.${key}`] : path, unquote(value[1]!));
    path = [];
  }
  return path.length === 0 ? pairs : undefined;
}

/** Nests a dotted key as far as it can without taking another value's place. */
function setPath(root: Draft, path: string[], value: string): void {
  let parent = root;
  let depth = 0;
  for (; depth < Math.min(path.length - 1, MAX_DEPTH); depth++) {
    const name = path[depth]!;
    if (!Object.hasOwn(parent, name)) put(parent, name, {});
    if (typeof parent[name] !== "object") break;
    parent = parent[name] as Draft;
  }
  const key = path.slice(depth).join(".");
  // A flat key such as "db.host" may come before a plain `db`.
  const branch = Object.hasOwn(parent, key) ? parent[key] : undefined;
  if (typeof branch === "object") {
    for (const [name, item] of Object.entries(branch as Draft)) {
      put(parent, `${key}.${name}`, item);
    }
  }
  put(parent, key, value);
}

const GO_ESCAPES: Record<string, string> = {
  a: "\x07",
  b: "\b",
  f: "\f",
  n: "\n",
  r: "\r",
  t: "\t",
  v: "\v",
};

/** Reads the escapes of JSON, and those that only Go writes. */
function unquote(token: string): string {
  if (!token.startsWith('"')) return token;
  return token.slice(1, -1).replace(
    /\\(?:x([\da-f]{2})|u([\da-f]{4})|U(000[\da-f]{5}|0010[\da-f]{4})|(.))/g,
    (_, x, u, wide, letter) =>
      letter === undefined
        ? String.fromCodePoint(parseInt(x ?? u ?? wide, 16))
        : GO_ESCAPES[letter] ?? letter,
  );
}

/** The format writes a list as a text that holds JSON. */
export function readLists(fields: Draft): Draft {
  for (const [key, value] of Object.entries(fields)) {
    if (typeof value !== "string") readLists(value as Draft);
    else if (value.startsWith("[") && value.endsWith("]")) {
      put(fields, key, asList(value) ?? value);
    }
  }
  return fields;
}

/** The list that would be written as exactly this text. */
function asList(text: string): unknown {
  try {
    const list = JSON.parse(text);
    return JSON.stringify(list) === text ? list : undefined;
  } catch {
    return undefined;
  }
}
