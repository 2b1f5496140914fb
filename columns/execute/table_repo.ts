import { refusal } from "../../_internal/misuse.ts";
import {
  checkOptions,
  READ_LATER,
  type Rule,
  SIGNAL,
} from "../../_internal/options.ts";
import { attempt, type Result } from "../../rese/mod.ts";
import type { Driver } from "../drivers/driver.ts";
import { type Search, toSearch } from "../rows/search.ts";
import { toConflict } from "../rows/conflict.ts";
import {
  addTimes,
  type Cells,
  toAssignments,
  toCells,
  toChunks,
  withTimes,
} from "../rows/write.ts";
import { verify } from "./verify.ts";
import { asCondition, type ConditionNode } from "../syntax/condition.ts";
import { asNode, compile, list } from "../syntax/fragment.ts";
import { asTable, type TableNode } from "../expressions/table.ts";
import { SelectNode } from "../expressions/template.ts";
import { effectOf, guardTransaction } from "./raw_sql.ts";
import { checkDateForms, insert, insertAll } from "./insert.ts";
import { save } from "./save.ts";
import { Session } from "./session.ts";
import { narrowByDate } from "./top_rows.ts";
import { type Effect, transact, withConnection } from "./transaction.ts";
import { upsertAll } from "./upsert.ts";

/** Refuses a client that no driver wraps. */
export function asDriver(driver: Driver, action: string): Driver {
  if (typeof driver?.connect === "function" && driver.dialect) return driver;
  const rule =
    "the client must be wrapped by sqliteDriver, postgresDriver or mysqlDriver";
  throw refusal(action, rule, driver);
}

type Answer<T> = Promise<Result<T>>;

/** The methods of `Repo`. Each checks its call, then borrows a connection. */
export class TableRepo {
  readonly #table: TableNode;
  readonly #driver: Driver;

  constructor(table: TableNode, driver: Driver) {
    this.#table = table;
    this.#driver = driver;
  }

  repo(table: unknown): TableRepo {
    return new TableRepo(asTable(table, "create repo"), this.#driver);
  }

  find(search?: unknown, options?: unknown): Answer<object[]> {
    return this.#read(search, options, find);
  }

  first(search?: unknown, options?: unknown): Answer<object | undefined> {
    return this.#read(
      search,
      options,
      async (db, search) => (await find(db, { ...search, limit: 1 }))[0],
    );
  }

  exists(search?: unknown, options?: unknown): Answer<boolean> {
    return this.#read(search, options, (db, search) => db.exists(search));
  }

  count(search?: unknown, options?: unknown): Answer<number> {
    return this.#read(search, options, (db, search) => db.count(search));
  }

  findPageAndCount(search: unknown, options?: unknown): Answer<object> {
    return this.#read(search, options, async (db, search) => {
      // Rows that tie could otherwise show on two pages, or on none.
      search.orderBy.push(...this.#table.keys);
      return { rows: await find(db, search), count: await db.count(search) };
    });
  }

  query(fragment: unknown, options?: unknown): Answer<object[]> {
    const node = asNode(fragment, "query");
    // SQL that cannot be written fails again when it is run.
    const written = attempt(() =>
      node instanceof SelectNode
        ? "SELECT"
        : compile(node, this.#driver.dialect).text
    );
    const text = written.ok ? written.value : "SELECT";
    const effect = effectOf(text, this.#driver.dialect);
    return this.#use(effect, this.#signal(options), async (db) => {
      if (effect !== "other") return await db.query(node);
      guardTransaction(db.loan, text);
      // It may alter a table.
      return await db.query(node).finally(() => db.inspector.clear());
    });
  }

  create(row: unknown, options?: unknown): Answer<object> {
    const table = this.#table;
    const cells = attempt(() => addTimes(table, [toCells(table, row)])[0]!);
    return this.#write(cells, options, insert);
  }

  save(row: unknown, options?: unknown): Answer<object> {
    const table = this.#table;
    if (table.keys.length === 0) {
      throw new TypeError(
        `Cannot save to ${table.label} as its model has no primary key: tag a field with @primaryKey`,
      );
    }
    const cells = attempt(() => toCells(table, row));
    return this.#write(cells, options, save);
  }

  createMany(rows: Iterable<unknown>, options?: unknown): Answer<number> {
    const table = this.#table;
    if (typeof rows?.[Symbol.iterator] !== "function") {
      throw refusal(`write ${table.label}`, "the rows must be iterable", rows);
    }
    const check = (row: unknown, index: number) => {
      const cells = attempt(() => toCells(table, row));
      if (cells.ok) return cells.value;
      const { error: cause } = cells;
      throw new TypeError(`${cause.message} (row at index ${index})`, {
        cause,
      });
    };
    const signal = signalOf(options, `use ${table.label}`, {
      onConflict: READ_LATER,
    });
    const { onConflict } = (options ?? {}) as { onConflict?: unknown };
    const toRows = () => addTimes(table, Array.from(rows, check));
    if (onConflict !== undefined) {
      const conflict = toConflict(table, onConflict);
      const work = (db: Session, all: Cells[]) => upsertAll(db, all, conflict);
      return this.#write(attempt(toRows), { signal }, work, true);
    }
    const chunks = attempt(() => toChunks(toRows(), this.#driver.dialect));
    const isSplit = chunks.ok && chunks.value.length > 1;
    return this.#write(chunks, { signal }, insertAll, isSplit);
  }

  update(where: unknown, changes: unknown, options?: unknown): Answer<number> {
    const table = this.#table;
    const filter = requireCondition(where, `update ${table.label}`);
    const assignments = attempt(() =>
      withTimes(table, toAssignments(table, changes))
    );
    return this.#write(assignments, options, async (db, sets) => {
      const given = sets.filter(({ isValue }) => isValue);
      await checkDateForms(db, given.map(({ column }) => column));
      const update = ["UPDATE ", table, " SET ", list(sets), " WHERE ", filter];
      return (await db.run(...update)).count;
    });
  }

  delete(where: unknown, options?: unknown): Answer<number> {
    const table = this.#table;
    const filter = requireCondition(where, `delete from ${table.label}`);
    return this.#use(
      "write",
      this.#signal(options),
      async (db) =>
        (await db.run("DELETE FROM ", table, " WHERE ", filter)).count,
    );
  }

  transaction(
    work: (tx: TableRepo) => unknown,
    options?: unknown,
  ): Promise<Result<unknown, unknown>> {
    if (typeof work !== "function") {
      throw refusal("start a transaction", "the work must be a function", work);
    }
    return transact(
      this.#driver,
      this.#signal(options),
      (tx) => work(new TableRepo(this.#table, tx)),
    );
  }

  verify(options?: unknown): Answer<void> {
    return this.#use("read", this.#signal(options), (db) => {
      db.inspector.clear();
      return verify(db.loan, this.#table);
    });
  }

  #signal(options: unknown): AbortSignal | undefined {
    return signalOf(options, `use ${this.#table.label}`);
  }

  #use<T>(
    effect: Effect,
    signal: AbortSignal | undefined,
    work: (db: Session) => Promise<T>,
  ): Answer<T> {
    return withConnection(
      this.#driver,
      effect,
      signal,
      (loan) => work(new Session(this.#table, loan)),
    );
  }

  #read<T>(
    input: unknown,
    options: unknown,
    work: (db: Session, search: Search) => Promise<T>,
  ): Answer<T> {
    const action = `search ${this.#table.label}`;
    const search = toSearch(input, action);
    const signal = this.#signal(options);
    if (signal && search.signal && signal !== search.signal) {
      throw new TypeError(`Cannot ${action} as it was given two signals`);
    }
    return this.#use("read", signal ?? search.signal, (db) => work(db, search));
  }

  /**
   * Writes data that was checked at the time of the call. Bad data fails like a
   * bad statement, so that it too dooms a transaction.
   */
  #write<Data, T>(
    data: Result<Data>,
    options: unknown,
    work: (db: Session, data: Data) => Promise<T>,
    isSplit = false,
  ): Answer<T> {
    const signal = this.#signal(options);
    if (!data.ok) {
      return this.#use("read", signal, () => Promise.reject(data.error));
    }
    // SQLite stores what the model cannot read back, such as a NULL text key,
    // and under ON CONFLICT FAIL it keeps half a statement.
    const isAtomic = isSplit || this.#driver.dialect === "sqlite";
    return this.#use(
      isAtomic ? "atomic" : "write",
      signal,
      (db) => work(db, data.value).catch((error) => advise(db.table, error)),
    );
  }
}

/** Checks a call's options, and gives its signal. */
export function signalOf(
  options: unknown,
  action: string,
  others?: Record<string, Rule>,
): AbortSignal | undefined {
  if (options === undefined) return undefined;
  // A signal has no keys of its own, so it would pass for empty options.
  if ((SIGNAL[0] as (value: unknown) => boolean)(options)) {
    throw refusal(action, "a signal must be given as { signal }", options);
  }
  checkOptions(action, options, { signal: SIGNAL, ...others });
  return (options as Partial<Search>).signal;
}

async function find(db: Session, search: Search): Promise<object[]> {
  return db.find(await narrowByDate(db, search));
}

/** Adds the remedy to each database's error for a model that its table does not fit. */
function advise(
  table: TableNode,
  error: Error & Record<string, unknown>,
): never {
  const { code, errno, message } = error ?? {};
  if (
    code === "428C9" || errno === 1906 || errno === 3105 ||
    /^cannot .* generated column/.test(message)
  ) error.message += ": tag the field @readonly";
  // The types let a new row leave out a `@default` or `@readonly` field.
  const leftOut = table.columns.find(({ name, readsNull }) =>
    !readsNull && (code === "23502" && error.column === name ||
      errno === 1364 && message.includes(`'${name}'`) ||
      message === `NOT NULL constraint failed: ${table.path.at(-1)}.${name}`)
  );
  if (leftOut) {
    error.message +=
      `: give "${leftOut.spec.field}" a value, or its column a DEFAULT, which createTables does not add`;
  }
  throw error;
}

function requireCondition(where: unknown, action: string): ConditionNode {
  if (where !== undefined && asCondition(where, action).shape !== "all") {
    return where as ConditionNode;
  }
  throw new TypeError(
    `Cannot ${action} as the condition is missing: to reach every row, pass sql\`TRUE\``,
  );
}
