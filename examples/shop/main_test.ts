import assert from "node:assert/strict";
import { deno, ROOT, tempDir } from "../../_testing/process.ts";

Deno.test("the demo tells the story of one failed order, with nothing to download", async () => {
  using cache = tempDir();
  const { code, stdout, stderr } = await deno(["task", "-q", "demo"], {
    cwd: ROOT,
    env: { DENO_DIR: cache.path, NPM_CONFIG_REGISTRY: "http://127.0.0.1:1" },
  });
  assert.deepEqual({ code, stderr }, { code: 0, stderr: "" });
  const [orders, healthy, story] = stdout.split(/\n\$ .*\n/);
  assert.match(
    orders,
    /1232: paid\n.*1233: paid\n.*1234: Declined \(no funds\)/,
  );

  // Two orders, each through two services.
  assert.deepEqual(healthy.match(/(?<=path=)\S+/g), [
    "/charges/1232",
    "/orders",
    "/charges/1233",
    "/orders",
  ]);
  assert.equal(healthy.trimEnd().split("\n").length, 4);

  assert.match(story, /POST \/orders 402 +shop .*orderId=1234/);
  assert.deepEqual(story.match(/(?<=─ )[A-Z]+ products/g), [
    "SELECT products",
    "UPDATE products",
    "UPDATE products",
  ]);
  assert.deepEqual(story.match(/\d+ +attempt \d/g), [
    "503  attempt 1",
    "503  attempt 2",
    "402  attempt 3",
  ]);
  assert.match(story, /PUT \/charges\/1234 402 +payments/);
  assert.match(
    story,
    /BankBusy: the bank is busy[^]*Declined: card declined: no funds/,
  );
});
