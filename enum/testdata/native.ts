// deno-lint-ignore-file
// @ts-nocheck The project's own options forbid enums, which users do write.

export enum Level {
  High = 10,
  Low = -1,
  Half = 0.5,
  None = 0,
}

export enum Color {
  Red = "red",
  Green = "green",
}

export enum Mixed {
  No = 0,
  Yes = "YES",
}

export namespace Mixed {
  export function helper() {}
}
