import type { Connection, Driver } from "./driver.ts";

/** How long a COMMIT is waited for past a timeout or an abort. */
export const COMMIT_WAIT_MS = 10_000;

/** A connection, apart from its loan. */
export type Client = Omit<Connection, "release">;

/**
 * Lends one connection to one borrower at a time, in order of asking. It cannot
 * be replaced, so it is refused while a failed rollback holds it in a transaction.
 */
export function lendInTurn(client: Client): Driver["connect"] {
  let free = Promise.resolve();
  let isStuck = false;
  const check = async () => void (isStuck = !!await client.inTransaction?.());
  return async () => {
    const turn = free;
    let next!: () => void;
    free = new Promise((resolve) => next = resolve);
    await turn;
    try {
      if (isStuck) await check();
      if (isStuck) {
        throw new Error(
          "Cannot run SQL as a failed rollback left the connection in a transaction: run ROLLBACK on the client, or connect again",
        );
      }
    } catch (error) {
      next();
      throw error;
    }
    const release = (broken: boolean) => {
      if (!broken) return next();
      isStuck = true;
      check().then(next, next);
    };
    return { ...client, release };
  };
}

/** The SQLSTATE classes of bad data, constraints, deadlocks and bad SQL. */
const STATEMENT_FAULT = /^(?:2[123]|4[025]|P0)/;

/**
 * A pool's connection, which goes back as broken after any failure that may be
 * the connection's own. The pool would otherwise lend it to the next caller
 * before it sees the socket close.
 *
 * In a pool of one, the pool's owner can keep a transaction open between loans.
 * In a larger pool nobody could be sure to commit it, so it is never joined.
 */
export function pooled(
  { run, cancel, inTransaction }: Client,
  poolSize: unknown,
  release: Connection["release"],
): Connection {
  let suspect = false;
  const isPooled = Number(poolSize) !== 1;
  return {
    cancel,
    isPooled,
    inTransaction: (orImplicit) => !isPooled && inTransaction!(orImplicit),
    async run(statement, asText) {
      try {
        return await run(statement, asText);
      } catch (error) {
        const { sqlState, code } = error as Record<string, string>;
        suspect ||= !STATEMENT_FAULT.test(sqlState ?? code ?? "");
        throw error;
      }
    },
    release: (broken) => release(broken || suspect),
  };
}

/** Whether a client has any of these members, by which other libraries differ. */
export function hasAny(client: object, members: string[]): boolean {
  return members.some((member) => member in client);
}

const drivers = /* @__PURE__ */ new WeakMap<object, Driver>();
const builtIn = /* @__PURE__ */ new WeakSet<Driver>();

/** One driver for each client, so that all its repos wait in the same line. */
export function driverFor(client: object, make: () => Driver): Driver {
  let driver = drivers.get(client);
  if (driver === undefined) drivers.set(client, driver = make());
  builtIn.add(driver);
  return driver;
}

/** Whether a driver is this module's, so that its client is a known one. */
export function isBuiltIn(driver: Driver): boolean {
  return builtIn.has(driver);
}

/** Whether the promise settles within a time. It never rejects. */
export function settlesWithin(
  promise: Promise<unknown>,
  ms: number,
): Promise<boolean> {
  return new Promise((resolve) => {
    const timer = setTimeout(resolve, ms, false);
    const finish = () => {
      clearTimeout(timer);
      resolve(true);
    };
    promise.then(finish, finish);
  });
}
