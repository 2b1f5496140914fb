import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { DatabaseSync } from "node:sqlite";
import { deno, PACKAGE_CONFIG, ROOT, tempDir } from "../../_testing/process.ts";

/** Runs the demo in a folder, which then holds its database. */
function demo(cwd, ...args) {
  return deno(["task", "-q", "--config", PACKAGE_CONFIG, "demo", ...args], {
    cwd,
    env: { INIT_CWD: cwd },
  });
}

function serve() {
  const server = Deno.serve(
    { hostname: "127.0.0.1", port: 0, onListen() {} },
    ({ url }) =>
      new Response("page", { status: url.endsWith("/gone") ? 410 : 200 }),
  );
  return Object.assign(server, { url: `http://127.0.0.1:${server.addr.port}` });
}

Deno.test("the link checker checks its own site, retries what is worth it, and exits 0", async () => {
  const { code, stdout, stderr } = await deno([
    "run",
    "-qA",
    "examples/link_checker/main.ts",
  ], { cwd: ROOT });
  assert.equal(code, 0, stderr);
  assert.deepEqual(
    stdout.match(/(?<=^ +)\d+ {2}\w+/gm),
    ["4  ok", "1  block", "1  http", "1  network"],
  );
  const attempts = (page) =>
    stderr.split("\n").filter((line) => line.includes(page));
  assert.deepEqual(
    ["/fine", "/busy", "/recovers", "/drops", "/missing", "/captcha"]
      .map((page) => attempts(page).length),
    [1, 2, 3, 3, 1, 1],
  );
  const traces = (lines) =>
    new Set(lines.map((line) => /main\.ts:\d+, trace (\w+)/.exec(line)[1]));
  assert.equal(traces(attempts("/recovers")).size, 1);
  assert.equal(traces(attempts("http")).size, 7);
});

Deno.test("the demo reads a file as people save it, and exits 1 only for a bad link", async () => {
  await using site = serve();
  const good = `\ufeff# links\r\n  ${site.url}/a \r\n\r\n${site.url}/b`;
  using dir = tempDir({
    "good.txt": Buffer.from(good, "utf16le"),
    "bad.txt": `${good}\n${site.url}/gone\nnot a link`,
  });
  assert.equal((await demo(dir.path, "good.txt")).code, 0);
  const { code, stdout } = await demo(dir.path, "bad.txt");
  assert.equal(code, 1);
  assert.match(stdout, /gone failed: HTTP 410/);
  assert.deepEqual(stdout.match(/(?<=^ +)\d+ {2}\w+/gm), [
    "2  ok",
    "1  http",
    "1  unknown",
  ]);
  using db = new DatabaseSync(dir.join("links.db"));
  assert.deepEqual(
    db.prepare("SELECT outcome FROM checks").all().map((row) => row.outcome),
    ["ok", "ok", "ok", "ok", "http", "unknown"],
  );
});

Deno.test("the demo names a file that it cannot read", async () => {
  using dir = tempDir();
  const { code, stderr } = await demo(dir.path, "missing.txt");
  assert.equal(code, 1);
  assert.match(stderr, /FATAL No such file.*missing\.txt/);
});
