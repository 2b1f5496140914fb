// The types of a table whose fields have @readonly, @array, @date and @codec.
import {
  type Codec,
  type Column,
  defineTable,
  type Driver,
  qualified,
  type ReadonlyColumn,
  type Repo,
  repo,
  sql,
  type Stored,
  type Table,
} from "@surekit/core/columns";
import { AccountColumns } from "./tables.ts";

interface Line {
  id: number;
  twice: number;
  tags: string[];
  at: Date;
  link: URL | null;
}

const url: Codec<URL> = {
  encode: (value) => value.href,
  decode: (text) => new URL(text),
};

const c: Table<Line, "lines", "id" | "twice", "twice"> & {
  readonly id: Column<Line["id"], "lines">;
  readonly twice: ReadonlyColumn<Line["twice"], "lines">;
  readonly tags: Column<Line["tags"], "lines">;
  readonly at: Column<Line["at"], "lines">;
  readonly link: Column<Line["link"], "lines">;
} = defineTable("lines", [
  { field: "id", column: "id", kind: "number", primaryKey: true },
  { field: "twice", column: "twice", kind: "number", readonly: true },
  { field: "tags", column: "tags", kind: "string", array: true },
  { field: "at", column: "at", kind: "date", date: "unix_ms" },
  { field: "link", column: "link", kind: "string", nullable: true, codec: url },
]);

declare const driver: Driver;
declare const line: Line;
const lines = repo(c, driver);

void lines.create({ tags: [], at: new Date() });
void lines.save(line);
void lines.update(c.twice.gt(1), { tags: ["a"] });
void lines.find(c.tags.eq(["a"]).and(c.link.in([new URL("a:b"), null])));
void sql`FROM ${c}, ${qualified(c, "other")}`;
// @ts-expect-error: a read-only field cannot be changed
void lines.update(c.id.eq(1), { twice: 1 });
// @ts-expect-error: nor through another repo
void lines.repo(c).update(c.id.eq(1), { twice: 1 });
// @ts-expect-error: another table's assignment
void lines.update(c.id.eq(1), AccountColumns.id.set(1));
// @ts-expect-error: nor on a conflict
void lines.createMany([], { onConflict: { update: [c.twice] } });
void lines.createMany([], { onConflict: { on: [c.twice], update: [c.at] } });
// @ts-expect-error: a read-only column has no assignments
c.twice.set(1);
// @ts-expect-error: a column with a codec takes the field's type
c.link.eq("a:b");

/** Code that is generic in its table need not know of read-only fields. */
export function patch<Row, Name extends string, Assigned extends PropertyKey>(
  table: Table<Row, Name, Assigned>,
  changes: { [K in keyof Row]?: Stored<Row[K]> | undefined },
): unknown {
  const rows: Repo<Row, Name, Assigned> = repo(table, driver);
  return rows.update(sql`TRUE`, changes);
}
patch(c, { tags: [] });
