import type { Outcome } from "../drivers/driver.ts";
import { isBuiltIn } from "../drivers/lend.ts";
import { UTC } from "../drivers/mysql.ts";
import type { TableNode } from "../expressions/table.ts";
import { SelectNode } from "../expressions/template.ts";
import { readByName, readModels, readResults } from "../rows/read.ts";
import { type Search, selectFrom } from "../rows/search.ts";
import type { Reader } from "../schema/catalog.ts";
import { isTimestamp } from "../schema/column_value.ts";
import {
  type Inspector,
  inspectorOf,
  type KnownTable,
} from "../schema/inspector.ts";
import type { Dialect } from "../statement.ts";
import {
  compile,
  Fragment,
  list,
  type Node,
  type Origin,
  type Part,
  type Target,
  type Writer,
} from "../syntax/fragment.ts";
import type { ColumnFacts } from "../values/column_facts.ts";
import type { Loan } from "./loan.ts";
import { rootOf } from "./open_transaction.ts";
import { asResult, zoneFor } from "./time_zone.ts";

/** One table's statements on one borrowed connection. Failures are thrown. */
export class Session {
  readonly table: TableNode;
  readonly dialect: Dialect;
  readonly loan: Loan;
  readonly inspector: Inspector;
  readonly #isBuiltIn: boolean;
  // What this call has read, so that it reads nothing twice.
  readonly #tables = new Map<Origin["path"], KnownTable>();
  readonly #facts = new Map<Origin, ColumnFacts | undefined>();

  constructor(table: TableNode, loan: Loan) {
    const driver = rootOf(loan.source);
    this.table = table;
    this.dialect = loan.dialect;
    this.loan = loan;
    this.inspector = inspectorOf(driver);
    this.#isBuiltIn = isBuiltIn(driver);
  }

  async run(...parts: Part[]): Promise<Outcome> {
    return await this.#send(await this.#prepare(new Fragment(parts), false));
  }

  async query(node: Node): Promise<object[]> {
    const statement = await this.#prepare(node, true);
    const outcome = await this.#send(statement);
    return node instanceof SelectNode
      ? readResults(node.results, outcome)
      : readByName(this.table, statement.results ?? [], outcome);
  }

  /** Selects all of the table's columns, in order. */
  select(search: Partial<Search>, suffix = ""): Promise<Outcome> {
    const { columns } = this.table;
    const results = this.dialect === "mysql"
      ? columns.map((it) => asResult(it))
      : columns;
    return this.selectOnly(list(results), search, suffix);
  }

  selectOnly(
    results: Part,
    search: Partial<Search>,
    suffix = "",
  ): Promise<Outcome> {
    return this.run(
      selectFrom(this.table, results, search, this.dialect),
      suffix,
    );
  }

  async find(search: Partial<Search>, suffix = ""): Promise<object[]> {
    return readModels(this.table, await this.select(search, suffix));
  }

  async exists({ where }: Partial<Search>): Promise<boolean> {
    const { rows } = await this.selectOnly("1", { where, limit: 1 });
    return rows.length > 0;
  }

  async count({ where }: Search): Promise<number> {
    const { rows } = await this.selectOnly("COUNT(*)", { where });
    return Number(rows[0]![0]);
  }

  /** What the catalog says about a table. */
  async tableOf(path: Origin["path"]): Promise<KnownTable> {
    const table = this.#recent(path) ??
      await this.inspector.read(this.#reader(), path);
    this.#tables.set(path, table);
    return table;
  }

  /** What the catalog and the rows say about a column. */
  async factsOf(origin: Origin): Promise<ColumnFacts | undefined> {
    if (!this.#facts.has(origin)) {
      const table = await this.tableOf(origin.path);
      const facts = table.trustedFacts(origin) ??
        await table.readFacts(this.#reader(), origin);
      this.#facts.set(origin, facts);
    }
    return this.#facts.get(origin);
  }

  #recent(path: Origin["path"]): KnownTable | undefined {
    let table = this.#tables.get(path);
    if (table) return table;
    table = this.inspector.recent(path);
    if (table) this.#tables.set(path, table);
    return table;
  }

  /** Its statements are not the caller's, so they are no spans. */
  #reader(): Reader {
    return { dialect: this.dialect, run: this.loan.send.bind(this.loan) };
  }

  /** Writes a statement, with the zone that it must run in if that is not UTC. */
  #prepare(node: Node, isRaw: boolean): Promise<Writer> {
    const written = this.#compile(node, false);
    if (this.dialect !== "mysql" || !this.#isBuiltIn) return written;
    return written.then(async (statement) => {
      const zone = await zoneFor(this, statement, isRaw);
      if (zone === UTC) return statement;
      const mayDiffer = [...this.#tables.values()]
        .some(({ columns }) => columns.some(isTimestamp));
      if (mayDiffer) statement = await this.#compile(node, true);
      return Object.assign(statement, { zone });
    });
  }

  /** Writes a statement, and again if it asked about columns that were unknown. */
  async #compile(node: Node, isZoned: boolean): Promise<Writer> {
    const [paths, origins] = [new Set<Origin["path"]>(), new Set<Origin>()];
    const target: Target = {
      isBuiltIn: this.#isBuiltIn,
      isZoned,
      columnOf: (origin) =>
        (this.#recent(origin.path) ?? void paths.add(origin.path))?.column(
          origin,
        ),
      factsOf: (origin) =>
        this.#facts.has(origin)
          ? this.#facts.get(origin)
          : this.#recent(origin.path)?.trustedFacts(origin) ??
            void origins.add(origin),
    };
    try {
      while (true) {
        const statement = compile(node, this.dialect, target);
        if (paths.size + origins.size === 0) return statement;
        for (const path of paths) await this.tableOf(path);
        for (const origin of origins) await this.factsOf(origin);
        paths.clear();
        origins.clear();
      }
    } catch (error) {
      // A column that was refused may be mended before the next call.
      this.inspector.clear();
      throw error;
    }
  }

  #send(
    { text, params, results = [], zone }: Writer & { zone?: string },
  ): Promise<Outcome> {
    const asText = this.dialect !== "postgres" ? undefined : [
      ...this.table.columns,
      ...results,
    ].flatMap(({ name, type }) =>
      type.kind === "string" || type.array ? name : []
    );
    return this.loan.run({ text, params, ...zone && { zone } }, asText);
  }
}
