import { type Level, LEVEL_FORMS, parseLevel } from "./level.ts";

/** The options that a text such as `info,db=debug` stands for. */
export interface LevelList {
  level?: Level;
  levels: Record<string, Level>;
}

/** What {@linkcode parseLevelList} reads, for error messages. */
export const LEVEL_LIST_FORMS: string = /* @__PURE__ */ LEVEL_FORMS.concat(
  ", or a list such as info,db=debug",
);

/** What {@linkcode isLoggerName} accepts, for error messages. */
export const NAME_FORMS = 'a name such as "db" or "db.pool", with no wildcard';

/** Tells whether a key of `levels` can match a logger's name. */
export function isLoggerName(name: string): boolean {
  return name.split(".").every((part) => /^[^*]+$/.test(part.trim()));
}

/** Reads a default level and `name=level` items, or gives undefined. */
export function parseLevelList(text: string): LevelList | undefined {
  const items = text.split(",").filter((item) => item.trim() !== "");
  const list: LevelList = { levels: Object.create(null) };
  for (const item of items) {
    const equals = item.indexOf("=");
    const name = item.slice(0, equals).trim();
    const level = item.slice(equals + 1).trim() as Level;
    if (parseLevel(level) === undefined) return undefined;
    if (equals < 0 && list.level === undefined) list.level = level;
    else if (equals >= 0 && isLoggerName(name)) list.levels[name] = level;
    else return undefined;
  }
  return items.length > 0 ? list : undefined;
}
