import { fail, type Place } from "./_problems.ts";

/** The way from the top of a document to a value: `["targets", 0, "out"]`. */
export type Path = readonly (string | number)[];

/** A parsed document that knows where its values were written. */
export interface Document {
  value: unknown;
  /** The place of a value, or of the nearest value around it. */
  locate(path: Path): Place;
}

const MAX_DEPTH = 64;
const BLANK = /(?:\s+|\/\/[^\r\n]*|\/\*[^]*?\*\/)*/y;
const STRING = /"(?:[^"\\\r\n]|\\.)*"/y;
const SCALAR = /true|false|null|-?\d[\d.eE+-]*/y;

/** Parses JSON that may have comments and trailing commas. */
export function parseJsonc(text: string, file: string): Document {
  const offsets = new Map<string, number>();
  let at = 0;

  function place(offset: number): Place {
    const lines = text.slice(0, offset).split(/\r\n?|\n/);
    return { file, line: lines.length, column: lines.at(-1)!.length + 1 };
  }

  function refuse(reason: string, offset = at): never {
    fail(`Cannot parse JSON as ${reason}`, place(offset));
  }

  function expected(what: string): never {
    const found = at < text.length ? JSON.stringify(text[at]) : "the end";
    refuse(`${what} was expected: found ${found}`);
  }

  function match(pattern: RegExp): string | undefined {
    pattern.lastIndex = at;
    const found = pattern.exec(text)?.[0];
    at += found?.length ?? 0;
    return found;
  }

  function take(mark: string): boolean {
    match(BLANK);
    if (text[at] !== mark) return false;
    at++;
    return true;
  }

  function literal(token: string): unknown {
    try {
      return JSON.parse(token);
    } catch {
      const hint = token.includes("\\") ? ": write paths with /" : "";
      refuse(`${token} is not a valid value${hint}`, at - token.length);
    }
  }

  function list(close: string, item: () => void): void {
    while (!take(close)) {
      item();
      if (!take(",") && text[at] !== close) expected(`"," or "${close}"`);
    }
  }

  function value(path: Path): unknown {
    if (path.length > MAX_DEPTH) refuse(`it nests past ${MAX_DEPTH} levels`);
    match(BLANK);
    const id = JSON.stringify(path);
    if (!offsets.has(id)) offsets.set(id, at);
    if (take("[")) {
      const items: unknown[] = [];
      list("]", () => items.push(value([...path, items.length])));
      return items;
    }
    if (!take("{")) {
      return literal(match(STRING) ?? match(SCALAR) ?? expected("a value"));
    }
    const entries = new Map<string, unknown>();
    list("}", () => {
      const start = at;
      const token = match(STRING) ?? expected("a key in double quotes");
      const key = literal(token) as string;
      if (entries.has(key)) refuse(`${token} stands twice: remove one`, start);
      offsets.set(JSON.stringify([...path, key]), start);
      if (!take(":")) expected('":"');
      entries.set(key, value([...path, key]));
    });
    return Object.fromEntries(entries);
  }

  function locate(path: Path): Place {
    const offset = offsets.get(JSON.stringify(path));
    return offset === undefined ? locate(path.slice(0, -1)) : place(offset);
  }

  const top = value([]);
  match(BLANK);
  if (at < text.length) expected("the end");
  return { value: top, locate };
}
