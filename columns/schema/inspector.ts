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

interface KnownTable {
  expires: number;
  columns: LiveColumn[];
  facts: Map<Origin["spec"], ColumnFacts>;
}

/** What is known about the tables behind one driver. */
export class Inspector {
  #tables = new WeakMap<Origin["path"], KnownTable>();

  /** Forgets it all, as the schema may have changed. */
  clear(): void {
    this.#tables = new WeakMap();
  }

  /** The facts of a column, if they have been read lately. */
  recent({ path, spec }: Origin): ColumnFacts | undefined {
    const table = this.#tables.get(path);
    return table && table.expires >= Date.now()
      ? table.facts.get(spec)
      : undefined;
  }

  /**
   * The facts of a column, if a comparison may rely on them. An index would skip
   * a SQLite row in another form, so the ends of the index are read each time.
   */
  known(origin: Origin, dialect: Dialect): ColumnFacts | undefined {
    const facts = this.recent(origin);
    const { kind } = origin.spec;
    const isWatched = dialect === "sqlite" && facts?.indexed &&
      (kind === "date" || kind === "boolean");
    return isWatched ? undefined : facts;
  }

  /** Reads the facts of a column, or gives undefined if its table does not list it. */
  async read(db: Reader, origin: Origin): Promise<ColumnFacts | undefined> {
    const { path, spec } = origin;
    let table = this.#tables.get(path);
    if (table === undefined || table.expires < Date.now()) {
      const columns = await readCatalog(db, path);
      table = { expires: Date.now() + MAX_AGE_MS, columns, facts: new Map() };
      if (columns.length > 0) this.#tables.set(path, table);
    }
    const column = findColumn(table.columns, spec.column, db.dialect);
    if (column === undefined) return undefined;
    if (!needsSample(origin, column, db.dialect)) {
      return table.facts.set(spec, { ...column, cells: [] }).get(spec);
    }
    const facts = { ...column, cells: await sample(db, path, column) };
    if (facts.cells.length > 0) table.facts.set(spec, facts);
    return facts;
  }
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
