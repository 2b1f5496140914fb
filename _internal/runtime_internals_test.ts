// Each of these fails when Deno drops what the fallback would hide.
// `interop/runtime_internals_test.ts` does the same for Node and Bun.
import assert from "node:assert/strict";
import { AsyncLocalStorage, AsyncResource } from "node:async_hooks";
import { readFile } from "node:fs";
import { connect, createServer } from "node:net";
import process from "node:process";
import { setImmediate } from "node:timers";
import { runInThisContext } from "node:vm";
import { here } from "../_testing/logs.ts";
import { deno, runScript, tempDir } from "../_testing/process.ts";
import {
  countResources,
  denoStorage,
  evaluateWithCallSite,
  isDenoTest,
  isInMemory,
  replaceBody,
} from "./runtime_internals.ts";

const IMPORT = `import { isDenoTest, isExiting } from "${
  import.meta.resolve("./runtime_internals.ts")
}";`;

for (
  const [listen, exit] of [
    ['process.on("exit"', "process.exit()"],
    ['addEventListener("unload"', "Deno.exit()"],
  ]
) {
  Deno.test(`isExiting() is true during ${exit}, and not before`, async () => {
    const { stdout } = await runScript(`${IMPORT}
      ${listen}, () => console.log(isExiting()));
      console.log(isExiting());
      ${exit}`);
    assert.equal(stdout, "false\ntrue\n");
  });
}

Deno.test("countResources() counts a signal once, however many listen", () => {
  const before = countResources("signal");
  const listeners = [() => {}, () => {}];
  for (const it of listeners) Deno.addSignalListener("SIGUSR2", it);
  const during = countResources("signal");
  for (const it of listeners) Deno.removeSignalListener("SIGUSR2", it);
  assert.deepEqual([during, countResources("signal")], [before + 1, before]);
});

Deno.test("isDenoTest() is true in a test, and false in a script", async () => {
  const { stdout } = await runScript(`${IMPORT} console.log(isDenoTest())`);
  assert.deepEqual([isDenoTest(), stdout], [true, "false\n"]);
});

Deno.test("callSite() gives the nearest caller, in a file, a package or none", async () => {
  const where = evaluateWithCallSite("() => callSite()");
  const [{ fileName, lineNumber }, line] = [where(), here()];
  assert.deepEqual([fileName, lineNumber], [import.meta.url, line]);
  for (const filename of ["https://a.test/b.js", "file:///node_modules/b.js"]) {
    const call = runInThisContext("(fn) => fn()", { filename });
    assert.equal(call(where).fileName, filename);
  }
  assert.match((await Promise.resolve().then(where)).fileName, /^ext:/);
});

Deno.test("replaceBody() gives a Response another stream", async () => {
  const response = new Response(new ReadableStream());
  assert.ok(replaceBody(response, new Response("tea").body));
  assert.equal(await response.text(), "tea");
});

Deno.test("callSite() adds no script to a coverage report", async () => {
  const module = import.meta.resolve("./runtime_internals.ts");
  using dir = tempDir({
    "a_test.ts": `import { evaluateWithCallSite } from "${module}";
      Deno.test("a", () => console.log("got", evaluateWithCallSite("7")));`,
  });
  const { stdout, stderr } = await deno(
    ["test", "--no-check", "--no-config", "--coverage"],
    { cwd: dir.path },
  );
  assert.match(stdout, /got 7/);
  assert.doesNotMatch(stdout + stderr, /not found|ext:/);
});

Deno.test("isInMemory() tells a text body from a stream", () => {
  const post = (body) =>
    new Request("http://127.0.0.1/", { method: "POST", body });
  assert.equal(isInMemory(post("text")), true);
  assert.equal(isInMemory(post(new ReadableStream())), false);
});

Deno.test("denoStorage() reaches every callback that AsyncLocalStorage does", async () => {
  const hostname = "127.0.0.1";
  const ways = {
    promise: (done) => Promise.resolve().then(done),
    microtask: (done) => queueMicrotask(done),
    timer: (done) => setTimeout(done),
    immediate: (done) => setImmediate(done),
    tick: (done) => process.nextTick(done),
    file: (done) => readFile(import.meta.filename, done),
    timeout: (done) => AbortSignal.timeout(1).onabort = done,
    stream: (done) => new ReadableStream({ pull: done }),
    bound: (done) => later.push(AsyncResource.bind(done)),
    snapshot: (done) =>
      later.push(AsyncLocalStorage.snapshot().bind(null, done)),
    unbound: (done) => later.push(done),
    async served(done) {
      const options = { hostname, port: 0, onListen() {} };
      await using server = Deno.serve(options, () => (done(), new Response()));
      await (await fetch(`http://${hostname}:${server.addr.port}`)).text();
    },
    socket(done) {
      const server = createServer((socket) => socket.end("a"));
      server.listen(
        0,
        hostname,
        () => connect(server.address().port, hostname).on("data", done),
      );
      return new Promise((resolve) =>
        server.on("connection", () => server.close(resolve))
      );
    },
  };
  const later = [];
  async function reached(storage) {
    const found = {};
    for (const [name, way] of Object.entries(ways)) {
      const { promise, resolve } = Promise.withResolvers();
      const work = storage.run(
        name,
        () => way(() => resolve(storage.getStore())),
      );
      later.pop()?.();
      [found[name]] = await Promise.all([promise, work]);
    }
    return found;
  }
  const own = await reached(denoStorage("test", new AsyncLocalStorage()));
  assert.deepEqual(own, await reached(new AsyncLocalStorage()));
  assert.deepEqual([own.timer, own.unbound], ["timer", undefined]);
});

Deno.test("denoStorage() is undefined if Deno's own stores would drop its value", () => {
  const dropping = { getStore() {}, run: (_, fn) => fn() };
  assert.equal(denoStorage("test", dropping), undefined);
});
