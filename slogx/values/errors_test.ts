import assert from "node:assert/strict";
import { memoryLogger } from "../../_testing/logs.ts";
import { Oops } from "../../oops/mod.ts";
import { defineErrors } from "../../rese/mod.ts";

function logged(error) {
  const { log, fields } = memoryLogger();
  log.error("m", error);
  return fields().error;
}

class OutOfStock extends Error {}

Deno.test("an Error shows its class where that is not its name", () => {
  const error = Object.assign(new OutOfStock("item 7"), { type: "stock" });
  assert.deepEqual(logged(error), {
    name: "Error",
    class: "OutOfStock",
    message: "item 7",
    stack: error.stack,
    type: "stock",
  });
  const renamed = Object.assign(new Error("x"), { name: "AbortError" });
  const minified = new (class t extends Error {})();
  for (const other of [new TypeError("x"), renamed, minified]) {
    assert.equal(logged(other).class, undefined);
  }
  const { log, lines } = memoryLogger({ format: "pretty" });
  log.error("m", error);
  log.sugar().error(error);
  for (const line of lines()) assert.match(line, /OutOfStock: item 7/);
});

Deno.test("an Error shows only what its toJSON gives, and its stack", () => {
  const make = (toJSON) =>
    Object.assign(new Error("card 4242 declined", { cause: "4242" }), {
      card: "4242",
      toJSON,
    });
  const cleaned = logged(make(() => ({ message: "declined", code: 51 })));
  assert.deepEqual(Object.keys(cleaned), ["name", "message", "stack", "code"]);
  assert.match(cleaned.stack, /^Error: declined\n +at .*errors_test/);
  assert.equal(logged(make(() => "E51")).json, "E51");
  const broken = logged(make(() => JSON.parse("{")));
  assert.deepEqual(Object.keys(broken), ["name", "message", "stack", "json"]);
  assert.match(broken.json, /^\[Threw SyntaxError/);
});

Deno.test("an Oops keeps the stack of its cause", () => {
  const cause = new Error("reset");
  const oops = new Oops({ kind: "network", cause });
  assert.equal(logged(oops).cause.stack, cause.stack);
});

Deno.test("a defined error shows its name, status, data, stack and cause", () => {
  const { Declined } = defineErrors({
    Declined: { status: 402, message: (data) => `code ${data.code}` },
  });
  const cause = new Error("reset");
  const error = new Declined({ code: 51, cardToken: "t" }, { cause });
  assert.deepEqual(logged(error), {
    name: "Declined",
    message: "code 51",
    stack: error.stack,
    cause: { name: "Error", message: "reset", stack: cause.stack },
    data: { code: 51, cardToken: "[Redacted]" },
    status: 402,
  });
});

Deno.test("a key that ends in pass or auth is a credential, unless it is another word", () => {
  const hidden = ["smtpPass", "DBPASS", "basicAuth", "token2", "signingKey"];
  const shown = ["bypass", "compass", "author", "passes", "maxTokens"];
  const fields = [...hidden, ...shown].map((key) => [key, "a"]);
  const error = logged(Object.assign(new Error(), Object.fromEntries(fields)));
  assert.deepEqual(
    Object.keys(error).filter((key) => error[key] === "a"),
    shown,
  );
});

Deno.test("an Error argument stays under error, beside a field of that name", () => {
  const { log, fields } = memoryLogger();
  const error = new Error("status 400");
  for (
    const args of [
      [error, { error: "invalid_grant" }],
      [{ error: "invalid_grant" }, error],
      [error, "error", "invalid_grant"],
      [{ error }, { error: "invalid_grant" }],
    ]
  ) {
    log.error("m", ...args);
    assert.equal(fields().error.message, "status 400");
    assert.equal(fields()["fields.error"], "invalid_grant");
  }
  for (const same of [undefined, error]) {
    log.error("m", error, { error: same });
    assert.deepEqual(Object.keys(fields()), ["error"]);
  }
});

Deno.test("credentials in an Error are hidden at any depth of cause, with no redact", () => {
  let error = Object.assign(new Error("GET https://a:s3cret@h/p?sas=s3cret"), {
    headers: [["Proxy-Authorization", "s3cret"], ["Accept", "json"]],
    settings: { clientSecret: "s3cret", DB_PASSWORD: "s3cret", port: 5 },
    body: '{"user":"ann","refresh_token":"s3\\"cret"}',
    withCredentials: true,
  });
  for (let i = 0; i < 10; i++) {
    error = new AggregateError([], "x", { cause: error });
  }
  const { log, sink } = memoryLogger();
  log.error("m", error, { password: "outside" });
  assert.doesNotMatch(sink.text(), /cret\\?"[,}]|s3/);
  for (
    const kept of ["h/p?sas=", "json", '"port":5', "ann", ":true", "outside"]
  ) {
    assert.ok(sink.text().includes(kept), kept);
  }
});

Deno.test("an Error keeps data that only resembles headers, a class or one key", () => {
  const columns = ["password", "email"];
  const error = logged(Object.assign(new OutOfStock(), {
    class: "economy",
    expectedHeaders: columns,
    byUrl: { "/a?page=1": 200, "/a?page=2": 500 },
  }));
  assert.equal(error.class, "OutOfStock");
  assert.equal(error["fields.class"], "economy");
  assert.deepEqual(error.expectedHeaders, columns);
  assert.deepEqual(error.byUrl, {
    "/a?page=[Redacted]": 200,
    "/a?page=[Redacted] (2)": 500,
  });
});

Deno.test("a stack keeps its frames, and a message its words", () => {
  const message = "Invalid password: too short. Bearer token is missing";
  const frames = [
    "f (file:///C:/app/node_modules/@scope/a/b.js:1:2)",
    "g (https://jsr.io/@std/async/1.0.0/retry.ts:3:4)",
    "h (http://localhost:5173/@fs/a.js:5:6)",
    "i@http://localhost:5173/a.js:7:8",
  ].join("\n    at ");
  const stack = `Error\n    at j (http://h/a.js?t=17:9:10)\n    at ${frames}`;
  assert.deepEqual(logged(Object.assign(new Error(message), { stack })), {
    name: "Error",
    message,
    stack: stack.replace("t=17", "t=[Redacted]"),
  });
});
