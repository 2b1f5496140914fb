import assert from "node:assert/strict";
import { once } from "node:events";
import { createServer } from "node:http";
import { DatabaseSync } from "node:sqlite";
import { fileURLToPath } from "node:url";
import { deno, tempDir } from "../../_testing/process.ts";

const MAIN = fileURLToPath(new URL("main.ts", import.meta.url));
const [PAGES, SIZE] = [8, 500];
const ORDERS = Array.from(
  { length: PAGES * SIZE },
  (_, i) => ({ id: i + 1, status: "new", cents: i }),
);

/** Pages the orders by `Link`. Every third answer is a 503, or is cut short. */
async function flakyApi(onPage) {
  let requests = 0;
  const state = { orders: ORDERS, served: [] };
  const server = createServer((request, response) => {
    if (++requests % 6 === 0) return response.writeHead(503).end();
    if (requests % 3 === 0) {
      return response.write("[{", () => response.destroy());
    }
    const page = Number(request.url.split("page=")[1] ?? 1);
    state.served.push(page);
    onPage(page);
    if (page < PAGES) {
      response.setHeader("link", `<?page=${page + 1}>; rel="next"`);
    }
    response.end(
      JSON.stringify(state.orders.slice((page - 1) * SIZE, page * SIZE)),
    );
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  const url = `http://127.0.0.1:${server.address().port}/orders`;
  return Object.assign(server, { state, url });
}

function stored(path) {
  using db = new DatabaseSync(path);
  const rows = (table) =>
    db.prepare(`SELECT * FROM ${table} ORDER BY 1`).all().map((row) => ({
      ...row,
    }));
  return { orders: rows("orders"), next: rows("cursors")[0]?.next };
}

Deno.test("after each SIGKILL the job resumes, with no row lost or doubled", async () => {
  using dir = tempDir();
  const path = dir.join("orders.db");
  let kill;
  await using api = await flakyApi((page) => kill?.(page));
  const args = ["run", "-qA", MAIN, api.url, path];
  let resumeAt = 1;
  // The delays spread the kills over reading a page and storing it.
  for (const [atPage, delayMs] of [[2, 0], [3, 4], [5, 12]]) {
    api.state.served = [];
    const child = new Deno.Command(Deno.execPath(), { args, stderr: "null" })
      .spawn();
    kill = (page) => {
      if (page < atPage) return;
      kill = undefined;
      setTimeout(() => child.kill("SIGKILL"), delayMs);
    };
    assert.equal((await child.status).signal, "SIGKILL");
    assert.equal(api.state.served[0], resumeAt);
    const { orders, next } = stored(path);
    resumeAt = Number(new URL(next).searchParams.get("page"));
    assert.deepEqual(orders, ORDERS.slice(0, (resumeAt - 1) * SIZE));
  }
  api.state.served = [];
  const { code, stderr } = await deno(args);
  assert.equal(code, 0, stderr);
  assert.equal(api.state.served[0], resumeAt);
  assert.deepEqual(stored(path), { orders: ORDERS, next: null });

  // Once the list was read whole, the next run reads it again, for changes.
  api.state.orders = ORDERS.map((order) => ({ ...order, status: "paid" }));
  assert.equal((await deno(args)).code, 0);
  assert.deepEqual(stored(path).orders, api.state.orders);
});
