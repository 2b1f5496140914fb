/** The named levels, with the numbers of Go's `log/slog`. */
export const LEVELS = {
  debug: -4,
  info: 0,
  warn: 4,
  error: 8,
  fatal: 12,
} as const;

/** The name of a level, as a logger's method has it. */
export type LevelName = keyof typeof LEVELS;

/** A level: a name, a name with an offset such as `"INFO+2"`, or an integer. */
export type Level =
  | LevelName
  | Uppercase<LevelName>
  | `${LevelName | Uppercase<LevelName>}${"+" | "-"}${number}`
  | number;
