import type { Outcome } from "../drivers/driver.ts";
import { readByName, readModels, readResults } from "../rows/read.ts";
import { type Search, selectFrom } from "../rows/search.ts";
import type { ColumnFacts } from "../values/column_facts.ts";
import { type Inspector, inspectorOf } from "../schema/inspector.ts";
import type { Dialect } from "../statement.ts";
import {
  compile,
  Fragment,
  list,
  type Node,
  type Origin,
  type Part,
  type Writer,
} from "../syntax/fragment.ts";
import type { TableNode } from "../expressions/table.ts";
import { SelectNode } from "../expressions/template.ts";
import type { Loan } from "./loan.ts";
import { rootOf } from "./open_transaction.ts";

const MYSQL_TABLE_DENIED = 1142;

/** One table's statements on one borrowed connection. Failures are thrown. */
export class Session {
  readonly table: TableNode;
  readonly dialect: Dialect;
  readonly loan: Loan;
  readonly inspector: Inspector;
  /** What this call has read, so that it reads nothing twice. */
  readonly #facts = new Map<Origin, ColumnFacts | undefined>();

  constructor(table: TableNode, loan: Loan) {
    this.table = table;
    this.dialect = loan.dialect;
    this.loan = loan;
    this.inspector = inspectorOf(rootOf(loan.source));
  }

  async run(...parts: Part[]): Promise<Outcome> {
    return await this.#send(await this.#compile(new Fragment(parts)));
  }

  async query(node: Node): Promise<object[]> {
    const statement = await this.#compile(node);
    const outcome = await this.#send(statement);
    return node instanceof SelectNode
      ? readResults(node.results, outcome)
      : readByName(this.table, statement.results ?? [], outcome);
  }

  /** Selects all of the table's columns, in order. */
  select(search: Partial<Search>, suffix = ""): Promise<Outcome> {
    return this.selectOnly(list(this.table.columns), search, suffix);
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

  /** What the database says about a column. */
  async factsOf(origin: Origin): Promise<ColumnFacts | undefined> {
    if (!this.#facts.has(origin)) {
      const { dialect, loan } = this;
      const reader = { dialect, run: loan.send.bind(loan) };
      const facts = this.inspector.known(origin, dialect) ??
        await this.inspector.read(reader, origin).catch((error) => {
          // A hosted SQLite, or an authorizer, may forbid the pragmas.
          if (this.dialect === "sqlite") return undefined;
          // To a user with few grants, the name of a WITH query is a denied table.
          if (error?.errno === MYSQL_TABLE_DENIED) return undefined;
          throw error;
        });
      this.#facts.set(origin, facts);
    }
    return this.#facts.get(origin);
  }

  /** Writes a statement, and again if it compares columns that were unknown. */
  async #compile(node: Node): Promise<Writer> {
    const unknown = new Set<Origin>();
    const factsOf = (origin: Origin) => {
      if (this.#facts.has(origin)) return this.#facts.get(origin);
      return this.inspector.known(origin, this.dialect) ??
        void unknown.add(origin);
    };
    try {
      const statement = compile(node, this.dialect, factsOf);
      if (unknown.size === 0) return statement;
      for (const origin of unknown) await this.factsOf(origin);
      return compile(node, this.dialect, factsOf);
    } catch (error) {
      // A column that was refused may be mended before the next call.
      this.inspector.clear();
      throw error;
    }
  }

  async #send({ text, params, results = [] }: Writer): Promise<Outcome> {
    const asText = this.dialect !== "postgres" ? undefined : [
      ...this.table.columns,
      ...results,
    ].flatMap(({ name, type }) =>
      type.kind === "string" || type.array ? name : []
    );
    return await this.loan.run({ text, params }, asText);
  }
}
