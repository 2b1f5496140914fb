// Finds out how the columns that a statement compares are really stored.
import type { Driver } from "../drivers/driver.ts";
import type { Dialect } from "../statement.ts";
import { dotted, Identifier, type Origin } from "../syntax/fragment.ts";
import { findColumn, readCatalog, type Reader } from "./catalog.ts";
import type { ColumnFacts, LiveColumn } from "../values/column_facts.ts";

/** How long what was read is trusted, since a table may be altered. */
const MAX_AGE_MS = 60_000;

/** How many rows are looked at. More would slow a table with wide rows. */
const SAMPLE_ROWS = 50;

/** What has been read about one table. */
export class KnownTable {
  readonly expires = Date.now() + MAX_AGE_MS;
  /** There are none if the table does not exist, or may not be described. */
  readonly columns: readonly LiveColumn[];
  readonly #dialect: Dialect;
  readonly #found = new Map<Origin["spec"], LiveColumn | undefined>();
  readonly #facts = new Map<Origin["spec"], ColumnFacts>();

  constructor(columns: readonly LiveColumn[], dialect: Dialect) {
    this.columns = columns;
    this.#dialect = dialect;
  }

  column({ spec }: Origin): LiveColumn | undefined {
    if (!this.#found.has(spec)) {
      this.#found.set(
        spec,
        findColumn(this.columns, spec.column, this.#dialect),
      );
    }
    return this.#found.get(spec);
  }

  /** The facts of a column, if they have been read. */
  facts({ spec }: Origin): ColumnFacts | undefined {
    return this.#facts.get(spec);
  }

  /**
   * The same, if a comparison may rely on them. An index would skip a SQLite row
   * in another form, so the ends of the index are read each time.
   */
  trustedFacts({ spec }: Origin): ColumnFacts | undefined {
    const facts = this.#facts.get(spec);
    const isReadEachTime = this.#dialect === "sqlite" && facts?.indexed &&
      (spec.kind === "date" || spec.kind === "boolean");
    return isReadEachTime ? undefined : facts;
  }

  async readFacts(
    db: Reader,
    origin: Origin,
  ): Promise<ColumnFacts | undefined> {
    const column = this.column(origin);
    if (column === undefined) return undefined;
    const isSampled = needsSample(origin, column, db.dialect);
    const cells = isSampled
      ? await sample(db, origin.path, column).catch(ifDenied(db))
      : [];
    const facts = { ...column, cells };
    if (!isSampled || cells.length > 0) this.#facts.set(origin.spec, facts);
    return facts;
  }
}

/** What is known about the tables behind one driver. */
export class Inspector {
  #tables = new WeakMap<Origin["path"], KnownTable>();

  /** Forgets it all, as the schema may have changed. */
  clear(): void {
    this.#tables = new WeakMap();
  }

  /** A table, if it has been read lately. */
  recent(path: Origin["path"]): KnownTable | undefined {
    const table = this.#tables.get(path);
    return table && table.expires >= Date.now() ? table : undefined;
  }

  async read(db: Reader, path: Origin["path"]): Promise<KnownTable> {
    const table = new KnownTable(
      await readCatalog(db, path).catch(ifDenied(db)),
      db.dialect,
    );
    if (table.columns.length > 0) this.#tables.set(path, table);
    return table;
  }
}

const MYSQL_TABLE_DENIED = 1142;

/**
 * A hosted SQLite, or an authorizer, may forbid the pragmas. To a MySQL user with
 * few grants, the name of a WITH query is a denied table.
 */
function ifDenied({ dialect }: Reader): (error?: { errno?: number }) => [] {
  return (error) => {
    if (dialect === "sqlite" || error?.errno === MYSQL_TABLE_DENIED) return [];
    throw error;
  };
}

const inspectors = /* @__PURE__ */ new WeakMap<Driver, Inspector>();

/** The one inspector of a driver. */
export function inspectorOf(driver: Driver): Inspector {
  if (!inspectors.has(driver)) inspectors.set(driver, new Inspector());
  return inspectors.get(driver)!;
}

/** Whether the column's type leaves the form of its values open. */
function needsSample(
  { spec: { kind, codec, array } }: Origin,
  { family, indexed }: LiveColumn,
  dialect: Dialect,
): boolean {
  if (array || kind === "bytes" || kind === "json") return false;
  if (dialect === "sqlite") return true;
  return family === "text"
    ? kind !== "string" || codec !== undefined
    : kind === "boolean" && family !== "boolean" && indexed;
}

/**
 * The values of a column's first rows and, from an index, its least and its
 * greatest. SQLite sorts numbers before text, so those two show a mix of both.
 */
export async function sample(
  db: Reader,
  path: readonly string[],
  { name, indexed, family, type }: LiveColumn,
): Promise<unknown[]> {
  const style = db.dialect === "mysql" ? "mysql" : "standard";
  const [table, column] = [dotted(path)[style], new Identifier(name)[style]];
  let text = `SELECT ${column} FROM ${table} LIMIT ${SAMPLE_ROWS}`;
  // PostgreSQL has no MIN for most other types.
  if (indexed && (db.dialect === "sqlite" || family === "integer")) {
    text = `SELECT * FROM (${text}) AS t` +
      ` UNION ALL SELECT MIN(${column}) FROM ${table}` +
      ` UNION ALL SELECT MAX(${column}) FROM ${table}`;
  }
  const asText = type.endsWith("[]") ? [name] : [];
  const { rows } = await db.run({ text, params: [] }, asText);
  return rows.map(([cell]) => cell).filter((cell) => cell !== null);
}
