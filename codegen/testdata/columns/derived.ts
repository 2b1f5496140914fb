// Models that take the type checker.
import { z } from "zod";
import { type CodeOf, createEnums } from "@surekit/core/enum";
import { type Color, type Entity, Level, Stored } from "./base.ts";

const SIZES = ["s", "m"] as const;
const State = createEnums([{ code: 1 }, { code: 2 }]);

export interface Product extends Entity<string> {
  size: typeof SIZES[number];
  state: CodeOf<typeof State> | null;
  color: Color.Red;
  version: number;
  /** @ignore */
  cached: string;
}

export type Draft = Partial<Omit<Product, "id" | "size">>;

export type Loose = { [K in keyof Product]?: Product[K] };

export interface Label extends Readonly<Pick<Product, "id" | "version">> {
  /** @embedded at_ */
  origin: Pick<Product, "size" | "state"> | null;
}

export type Narrowed = { note?: string | null; n: number } & { note: string };

export const Review = z.object({
  /** @primaryKey @column review_no */
  number: z.number().brand("Review"),
  stars: z.enum(["one", "five"]).nullable(),
  "写于": z.date().optional(),
  /** What it is about. @json */
  tags: z.array(z.string()),
  /** @ignore */
  seen: z.set(z.string()),
});
export type Review = z.infer<typeof Review>;

const audited = <T>(base: T) => base;

export class Ticket extends audited(Stored) {
  level = Level.High;
  token = crypto.randomUUID();
  closedAt = Math.random() < 2 ? null : new Date();

  get isOpen(): boolean {
    return this.closedAt === null;
  }

  close(): void {}
}

export type Size = typeof SIZES[number];
export type Either = Product | Label;
export type Page<T> = { rows: T[] };
