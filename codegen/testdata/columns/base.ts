export interface Entity<Id = number> {
  /** @primaryKey */
  id: Id;
  /** When the row was made. @default now() */
  createdAt: Date;
  /** @column rev */
  version: number | string;
  cached: string;
}

// @ts-expect-error: the project itself has erasable syntax only
export enum Level {
  Low,
  High,
}

// @ts-expect-error: likewise
export enum Color {
  Red = "red",
  Blue = "blue",
}

export type Brand<T, Name> = T & { readonly brand: Name };

export abstract class Stored {
  /** @column row_id @primaryKey */
  rowID = 0n;
  protected loaded = false;
}
