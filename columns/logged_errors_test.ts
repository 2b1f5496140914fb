// The errors of real databases quote rows. A log and an Oops keep the reason only.
import assert from "node:assert/strict";
import { inspect } from "node:util";
import { memoryLogger } from "../_testing/logs.ts";
import { Oops } from "../oops/mod.ts";
import { dbTest, exec } from "./testdata/databases.ts";

// In two parts, so that no stack holds it.
const SECRET = ["s3", "cret"].join("");
const VALUE = `a) is 'b'\n${SECRET}`;

async function assertHidden(failing: Promise<unknown>, kept: RegExp) {
  const error = await failing.then(() => assert.fail("It worked"), (it) => it);
  const { log, sink } = memoryLogger();
  log.error(error);
  const oops = new Oops({
    kind: "unknown",
    message: error.message,
    cause: error,
  });
  assert.equal(oops.cause, error);
  for (const text of [sink.text(), inspect(oops, { depth: 9 })]) {
    assert.ok(!text.includes(SECRET), text);
    assert.match(text, kept);
  }
}

dbTest(
  "a logged error names the constraint, and shows no row",
  async ({ driver, client, dialect }) => {
    await exec(
      driver,
      `CREATE TABLE users (id INT PRIMARY KEY, hash VARCHAR(99), coins INT NOT NULL,
      CONSTRAINT one_hash UNIQUE (hash), CONSTRAINT no_debt CHECK (coins >= 0))`,
    );
    await exec(
      driver,
      "CREATE TABLE cards (hash VARCHAR(99), CONSTRAINT owner FOREIGN KEY (hash) REFERENCES users (hash))",
    );
    const marker = dialect === "postgres" ? "$1" : "?";
    const query = (text, ...values) =>
      client.query(text.replace("?", () => marker), values);
    await query("INSERT INTO users VALUES (1, ?, 5)", VALUE);
    await assertHidden(query("UPDATE users SET coins = -1"), /no_debt/);
    await assertHidden(query("UPDATE users SET coins = NULL"), /coins/);
    await assertHidden(
      query("INSERT INTO users VALUES (2, ?, 5)", VALUE),
      /one_hash/,
    );
    await assertHidden(
      query("INSERT INTO cards VALUES (?)", `x${VALUE}`),
      /owner/,
    );
    // MySQL's message repeats a value that is hidden in `sql`.
    if (dialect === "mysql") {
      await assertHidden(
        query("INSERT INTO users VALUES (2, NULL, ?)", VALUE),
        /coins/,
      );
      await assertHidden(query("INSERT users VALUEZ (2, ?)", VALUE), /VALUEZ/);
      await assertHidden(
        query("UPDATE users SET coins = 1 WHERE hash + 1 = 1"),
        /DOUBLE/,
      );
    } else await assertHidden(query("SELECT hash::int FROM users"), /integer/);
    await query("INSERT INTO cards VALUES (?)", VALUE);
    await assertHidden(query("DELETE FROM users"), /owner/);

    const { sql } = await import("drizzle-orm");
    const { drizzle } = dialect === "postgres"
      ? await import("drizzle-orm/node-postgres")
      : await import("drizzle-orm/mysql2");
    const insert = sql`INSERT INTO users VALUES (2, ${VALUE}, 5)`;
    await assertHidden(drizzle(client).execute(insert), /one_hash/);
  },
  { only: ["postgres", "mysql"] },
);
