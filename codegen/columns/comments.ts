/**
 * Reads a model's tags from a doc comment as it was written. `deno doc` takes
 * one tag a line, and has its own meanings for some of these.
 *
 * @module
 */
import { NAME } from "../base/names.ts";
import type { Outline } from "../source/syntax/outline.ts";
import type { Span } from "../source/syntax/tokens.ts";

/** The tags of the first release. No alias tag may have one of their names. */
export const RESERVED_TAGS = [
  "table",
  "column",
  "primaryKey",
  "default",
  "json",
  "embedded",
  "ignore",
] as const;

/**
 * Tags that released models may hold as words, as in "@index of the item". Each
 * counts only where nothing but another tag follows it on its line.
 */
export const SPEC_FLAGS = [
  "unique",
  "index",
  "autoCreateTime",
  "autoUpdateTime",
] as const;

/** The tags that mean something on a model or a field, beside the alias tag. */
export const TAGS = [
  ...RESERVED_TAGS,
  "readonly",
  "array",
  "date",
  "codec",
  ...SPEC_FLAGS,
] as const;

/** Whether a tag is one of `SPEC_FLAGS`. */
export function isSpecFlag(tag: unknown): boolean {
  return SPEC_FLAGS.includes(tag as never);
}

export type Tag = typeof TAGS[number] | "alias";

/** What follows each use of a tag, on its line. */
export type Tags = Map<Tag, string[]>;

/** A doc comment, taken apart. */
export interface Comment {
  /** What it says beside its tags. */
  text: string;
  tags: Tags;
  /** The names of its other tags. */
  others: string[];
  /** What to tell the user of words that may or may not be meant as tags. */
  doubts: string[];
  /** Its `@deprecated` line. */
  deprecated?: string;
}

const QUOTED = String.raw`"(?:[^"\\]|\\.)*"`;
/** A tag, something that it cannot stand inside, or a near miss such as `@unique,`. */
const TOKEN = new RegExp(
  String
    .raw`${QUOTED}|\x60[^\x60]*\x60|(?<!\S)@(${NAME})(?![^\s:：])[:：]?|(?<!\S)@(${NAME})`,
  "gu",
);

/** The tags that take no value. Any text after one is part of the comment. */
const FLAG = /^(?:primaryKey|json|ignore|readonly|array)$/;
const OPEN_SENTENCE = /[\p{L},]\s*$/u;
/** Words that no English description ends with. */
const LEADS_ON =
  /(?:^|\s)(?:an?|the|not?|never|without|uses?|is|as|of|with|see)\s*$/;

/** Tags may share a line, and their letter case does not matter. */
export function parseComment(written: string[], aliasTag = "alias"): Comment {
  const known = new Map<string, Tag>(TAGS.map((it) => [it.toLowerCase(), it]))
    .set(aliasTag.toLowerCase(), "alias");
  const comment: Comment = {
    text: "",
    tags: new Map(),
    others: [],
    doubts: [],
  };
  let [fenced, tagged, above] = [false, false, ""];
  for (const line of written.flatMap(linesOf)) {
    if (/^\s*```/.test(line)) fenced = !fenced;
    const marks = fenced ? [] : marksIn(line, above, known, comment.doubts);
    if (!tagged) comment.text += `${line.slice(0, marks[0]?.start)}\n`;
    above = marks.length === 0 ? line : "";
    marks.forEach(({ name, tag, start, end }, i) => {
      // The lines after another tool's tag, such as `@example`, belong to it.
      tagged = !tag;
      const next = marks[i + 1]?.start;
      if (tag) {
        const value = line.slice(end, next).trim();
        comment.tags.set(tag, [...comment.tags.get(tag) ?? [], value]);
        if (FLAG.test(tag)) comment.text += value && `${value}\n`;
      } else if (name === "deprecated") {
        comment.deprecated = line.slice(start, next).trim();
      } else if (!known.has(name.toLowerCase())) comment.others.push(name);
    });
  }
  comment.text = comment.text.trim().replace(/\n{3,}/g, "\n\n");
  return comment;
}

/** `@name` in a line. */
interface Mark extends Span {
  name: string;
  tag: Tag | undefined;
}

/** The tags in a line, ours and other tools'. `above` is the prose before it. */
function marksIn(
  line: string,
  above: string,
  known: Map<string, Tag>,
  doubts: string[],
): Mark[] {
  const tokens = [...line.matchAll(TOKEN)];
  const asWord = (tag: unknown) =>
    doubts.push(
      `Read @${tag} as a word of its sentence: write it with no text after it if it is a tag, or in backticks if it is not`,
    );
  for (const { 2: miss = "" } of tokens) {
    if (isSpecFlag(known.get(miss.toLowerCase()))) asWord(miss);
  }
  const all = tokens.filter((it) => it[1]);
  const marks: Mark[] = [];
  all.forEach(({ 0: whole, 1: name = "", index: start }, i) => {
    const [end, last] = [start + whole.length, marks.at(-1)];
    const before = line.slice(last?.end, start).trim();
    const after = line.slice(end, all[i + 1]?.index).trim();
    let tag = known.get(name.toLowerCase());
    // After a tag, one word or a list of aliases is that tag's value.
    const prose = !last
      ? before || above
      : last.tag !== "alias" && /\s/.test(before)
      ? before
      : "";
    if (isSpecFlag(tag) && (after || LEADS_ON.test(prose))) {
      asWord(tag);
      tag = undefined;
    }
    // In the middle of a sentence, `@bob` is a word like any other.
    if (!tag && !last && before && name !== "deprecated") return;
    if (tag && OPEN_SENTENCE.test(prose)) {
      const { isTag, doubt } = readInSentence(tag, prose, after, !before);
      if (doubt) doubts.push(doubt);
      if (!isTag) return;
    }
    marks.push({ name, tag, start, end });
  });
  return marks;
}

function linesOf(comment: string): string[] {
  return comment.slice(3).replace(/\*+\/$/, "").split("\n")
    .map((line) => line.replace(/^\s*\* ?/, "").trimEnd());
}

/** Whether a tag's name is a tag, where the sentence before it has not ended. */
function readInSentence(
  tag: Tag,
  before: string,
  after: string,
  startsLine: boolean,
): { isTag: boolean; doubt?: string } {
  const goesOn = FLAG.test(tag)
    ? /^\p{Ll}/u.test(after)
    : /^(?:default|date|codec)$/.test(tag) && /^\p{Ll}+ \p{L}/u.test(after);
  if (goesOn && !startsLine) {
    return {
      isTag: false,
      doubt:
        `Read @${tag} as a word of its sentence: put it on a line of its own if it is a tag, or in backticks if it is not`,
    };
  }
  // A field that is left out by mistake causes no error anywhere.
  const isRisky = tag === "ignore" && (goesOn || !startsLine);
  if (!isRisky && !LEADS_ON.test(before)) return { isTag: true };
  return {
    isTag: true,
    doubt:
      `Read @${tag} as a tag, though it is inside a sentence: end the sentence before it, or put it in backticks if it is no tag`,
  };
}

const ANY_TAG = String.raw`@(?:${
  RESERVED_TAGS.join("|")
}|array|codec|readonly|unique|auto(?:Create|Update)Time)\b`;
const PLAIN_WITH_TAG = new RegExp(
  String.raw`^(?://|/\*(?!\*))\s*${ANY_TAG}`,
  "i",
);
const DOC_WITH_TAG = new RegExp(String.raw`^/\*\*.*${ANY_TAG}.*$`, "i");

/** The offsets of the tags that are in a plain comment, or after their field's name. */
export function strayTags(outline: Outline): number[] {
  const { text, comments } = outline;
  return comments.filter(({ start, end }) => {
    const comment = text.slice(start, end);
    if (!DOC_WITH_TAG.test(comment)) return PLAIN_WITH_TAG.test(comment);
    const before = outline.codeBefore(start);
    const endsMember = /^[ \t]*[\r\n;,})]/.test(text.slice(end, end + 80));
    return /[:=]$/.test(before) || (/[^{(]$/.test(before) && endsMember);
  }).map(({ start }) => start);
}

const PART = new RegExp(
  String.raw`${QUOTED}|'[^']*'|\x60[^\x60]*\x60|[^\s"'\x60.,，]+`,
  "gu",
);

/**
 * The names in a tag's value, each a word or in quotes, if nothing but
 * `separator` stands between them.
 */
export function namesIn(
  value: string,
  separator: RegExp,
): string[] | undefined {
  const [before, ...gaps] = value.split(PART);
  const after = gaps.pop();
  if (before || after || !gaps.every((gap) => separator.test(gap))) return;
  return value.match(PART)?.map((part) =>
    part.startsWith('"')
      ? part.slice(1, -1).replace(/\\(.)/gu, "$1")
      : part.replace(/^['`](.*)['`]$/, "$1")
  );
}
