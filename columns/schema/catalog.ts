// Reads a table's columns from each database's catalog.
import type { Outcome } from "../drivers/driver.ts";
import type { Dialect, Statement } from "../statement.ts";
import { dotted } from "../syntax/fragment.ts";
import { readString } from "../values/scalars.ts";
import type { Family, LiveColumn } from "../values/column_facts.ts";

/** A connection, as far as reading the schema needs one. */
export interface Reader {
  readonly dialect: Dialect;
  run(statement: Statement, asText?: readonly string[]): Promise<Outcome>;
}

const SQLITE = `WITH t(name, db) AS (SELECT ?, ?), keys AS (
  SELECT i.name, i.seqno, l."unique", l.partial FROM t,
    pragma_index_list(t.name, t.db) l, pragma_index_info(l.name, t.db) i),
  views AS (SELECT 1 FROM t, pragma_table_list(t.name) WHERE type = 'view')
SELECT c.name, c.type,
  NOT c."notnull" AND NOT c.pk AND NOT EXISTS (SELECT 1 FROM views),
  c."notnull" AND c.dflt_value IS NULL AND c.hidden = 0
    AND NOT (c.pk AND lower(c.type) = 'integer'),
  c.hidden > 1, c.pk > 0,
  c.pk > 0 OR EXISTS (SELECT 1 FROM keys WHERE name = c.name AND "unique"),
  EXISTS (SELECT 1 FROM keys WHERE name = c.name AND seqno = 0 AND NOT partial),
  c.hidden > 1 OR upper(c.dflt_value) <> 'NULL' OR c.pk AND NOT EXISTS (
    SELECT 1 FROM pragma_index_list(t.name, t.db) WHERE origin = 'pk')
    OR EXISTS (SELECT 1 FROM views),
  t.db IS NOT NULL OR EXISTS (SELECT 1 FROM (
    SELECT * FROM sqlite_master UNION ALL SELECT * FROM sqlite_temp_master)
    WHERE type = 'trigger' AND tbl_name = t.name COLLATE NOCASE)
FROM t, pragma_table_xinfo(t.name, t.db) c`;

const indexTest = (test: string) =>
  `EXISTS (SELECT 1 FROM pg_index WHERE indrelid = attrelid AND ${test})::int`;

// A domain counts as its base type.
const POSTGRES = `SELECT attname::text,
  CASE WHEN t.typtype = 'd' THEN format_type(t.typbasetype, t.typtypmod)
    ELSE format_type(atttypid, atttypmod) END,
  (NOT attnotnull AND NOT t.typnotnull AND relkind NOT IN ('v', 'm'))::int,
  (attnotnull AND NOT atthasdef AND attidentity = '')::int,
  (attgenerated <> '' OR attidentity = 'a')::int,
  ${indexTest("indisprimary AND attnum = ANY (indkey)")},
  ${indexTest("indisunique AND attnum = ANY (indkey)")},
  ${indexTest("indpred IS NULL AND attnum = indkey[0]")},
  (relkind IN ('v', 'f') OR attidentity <> '' OR t.typdefault IS NOT NULL OR EXISTS (
    SELECT 1 FROM pg_attrdef WHERE adrelid = attrelid AND adnum = attnum
      AND pg_get_expr(adbin, adrelid) NOT LIKE 'NULL::%'))::int,
  EXISTS (SELECT 1 FROM pg_trigger
    WHERE tgrelid = attrelid AND NOT tgisinternal)::int
FROM pg_attribute JOIN pg_type t ON t.oid = atttypid
  JOIN pg_class ON pg_class.oid = attrelid
WHERE attrelid = to_regclass($1) AND attnum > 0 AND NOT attisdropped
ORDER BY attnum`;

/** A table's columns. There are none if the table does not exist. */
export async function readCatalog(
  db: Reader,
  path: readonly string[],
): Promise<LiveColumn[]> {
  const { dialect } = db;
  const rows = dialect === "mysql"
    ? await showColumns(db, path)
    : (await db.run(
      dialect === "sqlite"
        ? { text: SQLITE, params: [path.at(-1)!, path.at(-2) ?? null] }
        : { text: POSTGRES, params: [dotted(path).standard] },
    )).rows;
  const families = dialect === "sqlite" ? AFFINITIES : FAMILIES;
  return rows.map(([name, declared, ...flags]) => {
    const type = (readString(declared) ?? "").toLowerCase();
    const element = type.replace(/\[\]$/, "");
    const has = (index: number) => Number(flags[index]) === 1;
    return {
      name: readString(name) ?? "",
      type,
      family: families.find(([test]) => test.test(element))?.[1] ?? "other",
      nullable: has(0),
      required: has(1),
      generated: has(2),
      primaryKey: has(3),
      unique: has(4),
      indexed: has(5),
      supplied: has(6),
      hasTrigger: has(7),
      isStamped: has(8),
    };
  });
}

/** Unlike information_schema, SHOW COLUMNS knows temporary tables. */
async function showColumns(
  db: Reader,
  path: readonly string[],
): Promise<unknown[][]> {
  const text = `SHOW COLUMNS FROM ${dotted(path).mysql}`;
  const { rows } = await db.run({ text, params: [] }).catch((error) => {
    if (error?.errno === NO_SUCH_TABLE) return { rows: [] };
    throw error;
  });
  // A view shows no keys, so most tables are not asked.
  const isView = rows.length > 0 && rows.every((row) => row[3] === "") &&
    (await db.run({
        text: MYSQL_VIEW,
        params: [path.at(-2) ?? null, path.at(-1)!],
      })).rows.length > 0;
  return rows.map(([name, type, nullable, key, fallback, extra]) => {
    const notes = readString(extra) ?? "";
    const generated = /(?:VIRTUAL|STORED) GENERATED/.test(notes);
    const isFilled = fallback !== null || /auto_increment/.test(notes);
    return [
      name,
      type,
      nullable === "YES" && !generated,
      nullable === "NO" && !isFilled && !generated,
      generated,
      key === "PRI",
      key === "PRI" || key === "UNI",
      key !== "",
      isFilled || generated || isView,
      false,
      CLOCK.test(`${readString(fallback)} ${notes}`),
    ];
  });
}

const NO_SUCH_TABLE = 1146;
const MYSQL_VIEW = `SELECT 1 FROM information_schema.views
WHERE table_schema = COALESCE(?, DATABASE()) AND table_name = ?`;

/** MySQL's functions that give the time in the session's zone. */
export const CLOCK =
  /\b(?:(?:NOW|SYSDATE|CURDATE|CURTIME)\s*\(|CURRENT_(?:DATE|TIME)|LOCALTIME)/i;

/** SQLite's rules for a column's affinity, in their order. */
const AFFINITIES: [RegExp, Family][] = [
  [/int/, "integer"],
  [/char|clob|text/, "text"],
  [/blob|^$|^any$/, "any"],
  [/real|floa|doub/, "float"],
  [/./, "decimal"],
];

const FAMILIES: [RegExp, Family][] = [
  [/^(?:(?:tiny|small|medium|big)?int|integer|year|oid)\b/, "integer"],
  [/^(?:real|float|double)\b/, "float"],
  [/^(?:numeric|decimal)\b/, "decimal"],
  [/^(?:boolean|bit\(1\))$/, "boolean"],
  [/^(?:(?:tiny|medium|long)?text|(?:var|bp)?char|character|name)\b/, "text"],
  [/(?:^|\.)citext$/, "text"],
  [/^(?:enum|set)\(/, "enum"],
  [/^(?:date|datetime|timestamp)\b/, "time"],
  [/^(?:bytea|(?:tiny|medium|long)?blob|(?:var)?binary|bit)\b/, "bytes"],
  [/^jsonb?$/, "json"],
];

/** Finds a column as the database does: only PostgreSQL minds letter case. */
export function findColumn(
  columns: readonly LiveColumn[],
  name: string,
  dialect: Dialect,
): LiveColumn | undefined {
  return columns.find((column) =>
    dialect === "postgres"
      ? column.name === name
      : column.name.toLowerCase() === name.toLowerCase()
  );
}
