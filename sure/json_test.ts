import assert from "node:assert/strict";
import { z } from "zod";
import { captureLog, here } from "../_testing/logs.ts";
import * as json from "./json.ts";

const { must, soft, omit, ...codec } = json;

Deno.test("each namespace holds every function of the codec", () => {
  for (const namespace of [must, soft, omit]) {
    assert.deepEqual(Object.keys(namespace), Object.keys(codec));
  }
});

Deno.test("each namespace gives the value of a success", () => {
  const order = z.object({ id: z.coerce.number() });
  for (const it of [must, soft, omit]) {
    assert.equal(it.encode([1], { indent: 1 }), "[\n 1\n]");
    assert.deepEqual(it.decode('{"id":"7"}', order), { id: 7 });
    assert.equal(it.decodeBytes(it.encodeBytes(null)), null);
    assert.equal(it.U解码(it.M编码("名")), "名");
    assert.equal(it.U解码s(it.M编码s(false)), false);
  }
});

Deno.test("a decoded value that looks like a Result stays as it is", () => {
  for (const it of [must, soft, omit]) {
    const reply = { ok: false, error: "not found" };
    assert.deepEqual(it.decode(it.encode(reply)), reply);
  }
});

Deno.test("must throws the codec's error", () => {
  assert.throws(() => must.decode("[1,\n oops]"), /line 2, column 2/);
  assert.throws(() => must.encode({ id: 1n }), /\$\.id is a BigInt/);
});

Deno.test("soft warns once, at its caller's line, and omit is silent", () => {
  using logged = captureLog();
  const line = here() + 1;
  assert.equal(soft.decode("{"), undefined);
  assert.equal(omit.decode("{"), undefined);
  const [{ level, source, error }, ...rest] = logged.records();
  assert.deepEqual([level, source.line, error.name, rest], [
    "WARN",
    line,
    "SyntaxError",
    [],
  ]);
  assert.match(source.file, /json_test\.ts$/);
});
