import { asTable, type TABLE, TableNode } from "./expressions/table.ts";
import type { FieldSpec } from "./field_spec.ts";

/**
 * A table, apart from its columns. It has no named members, so a model's fields
 * may be called anything.
 *
 * @typeParam Row The model's stored fields.
 * @typeParam Name What its columns give as their `Of`: the table's name.
 * @typeParam Assigned The fields that the database fills in when a new row
 * leaves them out, such as the primary key.
 * @typeParam Fixed The read-only fields, which `update` may not change.
 */
export interface Table<
  Row = unknown,
  Name extends string = string,
  Assigned extends PropertyKey = PropertyKey,
  Fixed extends PropertyKey = never,
> {
  /**
   * For the compiler alone.
   *
   * @ignore
   */
  readonly [TABLE]: {
    row: Row;
    name: Name;
    assigned: Assigned;
    fixed: (field: Fixed) => void;
  };
}

/**
 * Makes a table's columns. Generated files call it, and it can be written by
 * hand too. The types come from the annotation on the constant, which must
 * agree with the fields.
 *
 * @example
 * ```ts
 * import { type Column, defineTable, type Table } from "@surekit/core/columns";
 *
 * interface Tag {
 *   id: number;
 *   label: string | null;
 * }
 *
 * const TagColumns: Table<Tag, "tags", "id"> & {
 *   readonly id: Column<Tag["id"], "tags">;
 *   readonly label: Column<Tag["label"], "tags">;
 * } = defineTable("tags", [
 *   { field: "id", column: "id", kind: "number", primaryKey: true },
 *   { field: "label", column: "label", kind: "string", nullable: true },
 * ]);
 * ```
 *
 * @param name The table's name, or its schema and name.
 * @throws A `TypeError` if two fields share a column or a name.
 */
export function defineTable<T extends Table>(
  name: string | readonly [schema: string, name: string],
  fields: readonly FieldSpec[],
): T {
  return new TableNode([name].flat(), fields).toTable() as T;
}

/**
 * Gives the same table with columns that always name it, under an alias if one
 * is given. It is for joining a table to itself, or to one that the SQL names
 * in its own text; other joins are qualified without it.
 *
 * @example
 * ```ts
 * import { qualified, sql, type Table } from "@surekit/core/columns";
 *
 * function pairs(table: Table) {
 *   const [a, b] = [qualified(table, "a"), qualified(table, "b")];
 *   return sql`FROM ${a}, ${b}`; // FROM "tags" AS "a", "tags" AS "b"
 * }
 * ```
 */
export function qualified<T extends Table>(table: T, alias?: string): T {
  const { path, specs } = asTable(table, "qualify columns");
  return new TableNode(path, specs, { alias }).toTable() as T;
}
