import assert from "node:assert/strict";
import { Logger as Nest11 } from "@nestjs/common";
import { Logger as Nest12 } from "@nestjs/common12";
import { here as line } from "../../_testing/logs.ts";
import { asNestLogger } from "../compat.ts";
import { LOG } from "../mod.ts";
import { captureLogs } from "../testing.ts";

for (const [version, NestLogger] of [[11, Nest11], [12, Nest12]]) {
  const test = (name, body) =>
    Deno.test(`asNestLogger() on Nest ${version} ${name}`, body);

  /** The records of some calls of Nest's own `Logger`. */
  const recordsOf = (work) => {
    using logs = captureLogs();
    NestLogger.overrideLogger(asNestLogger(LOG));
    try {
      work(new NestLogger("Orders"), new NestLogger());
    } finally {
      NestLogger.overrideLogger(false);
    }
    return logs.records;
  };

  test("maps each of Nest's levels, and fatal does not exit", () => {
    const names = ["verbose", "debug", "log", "warn", "error", "fatal"];
    const records = recordsOf((log) =>
      names.forEach((name) => log[name](name))
    );
    assert.deepEqual(
      records.map(({ level, message, fields }) => [level, message, fields]),
      names.map((name, i) => [i * 4 - 8, name, { context: "Orders" }]),
    );
  });

  test("tells a context, a stack, an Error and fields apart", () => {
    const error = new Error("no stock");
    const { name, message, stack } = error;
    const context = "Orders";
    const records = recordsOf((log, bare) => {
      log.error("failed", stack);
      bare.error("failed", stack);
      bare.error("failed", "Shop");
      log.error(error);
      log.error("failed", error);
      log.log("paid", { id: 7 }, "twice", 2);
      log.log({ message: "paid", id: 7 });
      bare.log(["a"]);
    });
    assert.deepEqual(records.map(({ message, fields }) => [message, fields]), [
      ["failed", { context, stack }],
      ["failed", { stack }],
      ["failed", { context: "Shop" }],
      ["no stock", { context, error: { name, message, stack } }],
      ["failed", { context, error: { name, message, stack } }],
      ["paid twice 2", { context, id: 7 }],
      ["paid", { context, id: 7 }],
      ['["a"]', {}],
    ]);
  });

  test("takes Nest's list of levels", () => {
    const records = recordsOf((log) => {
      NestLogger.overrideLogger(["error", "warn"]);
      log.log("hidden");
      log.warn("shown");
      LOG.info("not through Nest");
      assert.throws(
        () => NestLogger.overrideLogger(["info"]),
        /verbose, debug/,
      );
    });
    const messages = records.map(({ message }) => message);
    assert.deepEqual(messages, ["shown", "not through Nest"]);
  });

  test("reads functions, classes, and fields after a stack", () => {
    const stack = "Error: boom\n\tat pay (/srv/pay.js:1:1)";
    const context = "Orders";
    const records = recordsOf((log, bare) => {
      log.log(() => "warmed");
      log.log(() => () => ({ message: "paid", id: 7 }));
      log.log(class Cart {}, "loaded");
      log.log(() => JSON.undefined());
      log.error("failed", stack, { id: 7 });
      bare.fatal("failed", { id: 7 }, stack);
      log.error("failed", undefined, { id: 7 });
    });
    assert.match(records.splice(3, 1)[0].message, /^\[Threw TypeError/);
    assert.deepEqual(records.map(({ message, fields }) => [message, fields]), [
      ["warmed", { context }],
      ["paid", { context, id: 7 }],
      ["Cart loaded", { context }],
      ["failed", { context, stack, id: 7 }],
      ["failed", { stack, id: 7 }],
      ["failed", { context, id: 7 }],
    ]);
  });

  test("redacts a stack as it does the Error", () => {
    const error = new Error("cannot close postgres://shop:s3cret@db/shop");
    const records = recordsOf((log) => {
      log.error(error, error.stack);
      log.error("failed", error.stack);
      log.error(error.message, error.stack);
      log.error(error.stack);
    });
    assert.doesNotMatch(JSON.stringify(records), /s3cret/);
    assert.equal(records[0].fields.stack, records[0].fields.error.stack);
  });

  test("gives the line that called Nest's Logger", () => {
    const [record] = recordsOf((log) => log.log("paid", { line: line() }));
    assert.equal(record.source.line, record.fields.line);
  });
}

Deno.test("asNestLogger() finds the source of a direct call too", () => {
  using logs = captureLogs();
  asNestLogger(LOG).log("direct");
  assert.equal(logs.records[0].source.line, line() - 1);
});
