// Finds places in JSON text, for error messages alone. The runtimes' own
// messages differ, and not all of them say where.

/** The keys and indexes that lead to a value. */
export type Path = readonly PropertyKey[];

/** Where a text stops being JSON, and what should have come there. */
export interface Fault {
  offset: number;
  expected: string;
}

const SPACE = /[ \t\n\r]*/y;
const ATOM = /true|false|null|-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?/y;
const STRING_PIECE = /[ !#-[\]-\uffff]+|\\["\\/bfnrt]|\\u[\da-fA-F]{4}/y;

/**
 * Walks the text without recursion, telling `visit` where each value starts.
 * Returns the first fault, if there is one.
 */
export function scan(
  text: string,
  visit?: (path: Path, offset: number) => void,
): Fault | undefined {
  const path: (string | number)[] = [];
  let at = 0;

  function match(pattern: RegExp): boolean {
    pattern.lastIndex = at;
    if (!pattern.test(text)) return false;
    at = pattern.lastIndex;
    return true;
  }
  function take(character: string): boolean {
    match(SPACE);
    return text[at] === character && ++at > 0;
  }
  function restOfString(): boolean {
    while (match(STRING_PIECE));
    return text[at] === '"' && ++at > 0;
  }
  const fault = (expected: string): Fault => ({ offset: at, expected });
  const badString = () => fault("a closing quote or a valid escape");

  for (;;) {
    if (typeof path.at(-1) === "string") {
      if (!take('"')) return fault("a key in double quotes");
      const start = at - 1;
      if (!restOfString()) return badString();
      path[path.length - 1] = JSON.parse(text.slice(start, at));
      if (!take(":")) return fault('":"');
    }
    match(SPACE);
    visit?.(path, at);
    if (take("{")) {
      if (!take("}") && path.push("")) continue;
    } else if (take("[")) {
      if (!take("]") && path.push(0)) continue;
    } else if (take('"')) {
      if (!restOfString()) return badString();
    } else if (!match(ATOM)) return fault("a value");

    // The value is whole: close containers until one goes on.
    while (path.length === 0 || !take(",")) {
      if (path.length === 0) {
        match(SPACE);
        return at < text.length ? fault("the end of the text") : undefined;
      }
      const closer = typeof path.pop() === "string" ? "}" : "]";
      if (!take(closer)) return fault(`"," or "${closer}"`);
    }
    const step = path.at(-1);
    if (typeof step === "number") path[path.length - 1] = step + 1;
  }
}

/** Where the value at a path starts; if it is missing, its nearest parent. */
export function offsetOf(text: string, wanted: Path): number {
  let [depth, found] = [0, 0];
  scan(text, (path, offset) => {
    const within = path.length >= depth && path.length <= wanted.length &&
      path.every((step, i) => String(step) === String(wanted[i]));
    if (within) [depth, found] = [path.length, offset];
  });
  return found;
}

/** Names an offset as an editor would. */
export function lineAndColumn(text: string, offset: number): string {
  const lines = text.slice(0, offset).split(/\r\n|\r|\n/);
  return `line ${lines.length}, column ${lines.at(-1)!.length + 1}`;
}

/** Spells a path as in JavaScript, from the root `$`. */
export function spell(path: Path): string {
  return "$" + path.map((step) => {
    if (typeof step !== "string") return `[${String(step)}]`;
    return /^[\p{L}_$][\p{L}\d_$]*$/u.test(step)
      ? `.${step}`
      : `[${JSON.stringify(step)}]`;
  }).join("");
}
