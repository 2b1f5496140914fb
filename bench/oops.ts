/**
 * What a Detective costs on a healthy server, and what it saves on a sick one.
 *
 * @module
 */
import assert from "node:assert/strict";
import { getEventListeners } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import ky from "ky";
import PQueue from "p-queue";
import { Detective } from "@surekit/core/oops";
import { unwrap } from "@surekit/core/rese";
import { compare, median, report, selected } from "./_harness.ts";
import { startServer, type Stats } from "./_oops_server.ts";

type Get = (url: string) => Promise<unknown>;

/** Calls `work` with each number below `count`, `limit` at a time. */
async function each(
  count: number,
  limit: number,
  work: (id: number) => Promise<void>,
): Promise<void> {
  let next = 0;
  await Promise.all(Array.from({ length: limit }, async () => {
    while (next < count) await work(next++);
  }));
}

const idOf = (user: unknown) => (user as { id: number }).id;

function healthy(url: string, limit: number, timeoutMs?: number) {
  const operations = 200;
  const detective = new Detective({ timeoutMs });
  const client = ky.create({ timeout: timeoutMs ?? false });
  const bare: Get = async (url) => (await fetch(url)).json();
  const accepting: Get = async (url) =>
    (await fetch(url, { headers: { accept: "application/json" } })).json();
  const timed: Get = async (url) => {
    const controller = new AbortController();
    const timer = setTimeout(() => controller.abort(), timeoutMs);
    const value = await (await fetch(url, { signal: controller.signal }))
      .json();
    clearTimeout(timer);
    return value;
  };
  const peer = timeoutMs ? "bare fetch with a timer" : "bare fetch";
  const using = (get: Get) => () =>
    each(operations, limit, async (id) => {
      assert.equal(idOf(await get(`${url}/ok/${id}`)), id);
    });
  return compare({
    title: `healthy GET of JSON, ${limit} at a time, ${
      timeoutMs ? "with a" : "no"
    } timeout`,
    operations,
    rounds: 41,
    contenders: {
      "detective.json": using(async (url) => unwrap(await detective.json(url))),
      [peer]: using(timeoutMs ? timed : bare),
      // The Accept header is a part of what the detective costs.
      ...!timeoutMs && { "fetch with Accept": using(accepting) },
      ky: using((url) => client(url).json()),
    },
    targets: [
      { peer, atLeast: 1 / 1.25 },
      { peer: "ky", atLeast: 1 },
    ],
  });
}

/** An API client: a base URL, and a token that is read for each request. */
function apiClient(baseUrl: string, method: "GET" | "POST") {
  const operations = 200;
  const token = () => ({ authorization: "Bearer 0123456789abcdef" });
  const detective = new Detective({ baseUrl, headers: token });
  const client = ky.create({ baseUrl, headers: token(), timeout: false });
  const options = method === "GET" ? {} : { method, json: { name: "Ada" } };
  const bare: Get = async (path) => {
    const headers = { accept: "application/json", ...token() };
    const init = method === "GET" ? { headers } : {
      method,
      headers: { ...headers, "content-type": "application/json" },
      body: JSON.stringify(options.json),
    };
    return (await fetch(`${baseUrl}/${path}`, init)).json();
  };
  const using = (get: Get) => () =>
    each(operations, 1, async (id) => {
      assert.equal(idOf(await get(`ok/${id}`)), id);
    });
  const peer = "bare fetch, same headers";
  return compare({
    title: `healthy ${method} of JSON with baseUrl and headers, 1 at a time`,
    operations,
    rounds: 21,
    contenders: {
      "detective.json": using(async (path) =>
        unwrap(await detective.json(path, options))
      ),
      [peer]: using(bare),
      ky: using((path) => client(path, options).json()),
    },
    targets: [
      { peer, atLeast: 1 / 1.25 },
      { peer: "ky", atLeast: 1 },
    ],
  });
}

/** What `limit` and `rate` cost, beside the queue that users put around ky. */
function limited(url: string) {
  const operations = 200;
  const [limit, count, perMs] = [8, 1e6, 1000];
  const detective = new Detective({ limit, rate: { count, perMs } });
  const client = ky.create({ timeout: false });
  const queue = new PQueue({
    concurrency: limit,
    intervalCap: count,
    interval: perMs,
  });
  const using = (get: Get) => () =>
    each(operations, operations, async (id) => {
      assert.equal(idOf(await get(`${url}/ok/${id}`)), id);
    });
  return compare({
    title: `200 GETs at once, with a limit of ${limit} and a rate`,
    operations,
    contenders: {
      "detective.json": using(async (url) => unwrap(await detective.json(url))),
      "ky in p-queue": using((url) => queue.add(() => client(url).json())),
    },
    targets: [{ peer: "ky in p-queue", atLeast: 1 }],
  });
}

/** Counts the timers that are set, and neither fired nor cleared, until `stop`. */
function trackTimers(): { stop(): number } {
  const { setTimeout, clearTimeout } = globalThis;
  const live = new Set<unknown>();
  Object.assign(globalThis, {
    setTimeout(fire: (...args: unknown[]) => void, ms: number, ...args: []) {
      const timer = setTimeout(() => (live.delete(timer), fire(...args)), ms);
      live.add(timer);
      return timer;
    },
    clearTimeout: (timer: number) => (live.delete(timer), clearTimeout(timer)),
  });
  return {
    stop() {
      Object.assign(globalThis, { setTimeout, clearTimeout });
      // Node's own fetch keeps idle connections with timers that hold nothing.
      return [...live].filter((timer) => Object(timer).hasRef?.() ?? true)
        .length;
    },
  };
}

/** Both get three attempts, the same timeout and backoff, and retry timeouts. */
async function flaky(url: string): Promise<void> {
  const title = "10,000 GETs, 32 at a time, 30% of attempts fail, 3 attempts";
  if (!selected(title)) return;
  const [count, waitMs, timeoutMs] = [10_000, 2, 1000];
  let attempts = 0;
  const counted: typeof fetch = (
    input,
    init,
  ) => (attempts++, fetch(input, init));
  const detective = new Detective({
    defaultWaitMs: waitMs,
    timeoutMs,
    fetch: counted,
  });
  const client = ky.create({
    fetch: counted,
    timeout: timeoutMs,
    retry: {
      limit: 2,
      retryOnTimeout: true,
      delay: (n) => waitMs * 2 ** (n - 1),
    },
  });
  const contenders = {
    "detective.json": async (url: string, signal: AbortSignal) =>
      unwrap(await detective.json(url, { signal })),
    ky: (url: string, signal: AbortSignal) => client(url, { signal }).json(),
  };

  async function measure(get: typeof contenders.ky, run: string) {
    const { signal } = new AbortController();
    const timers = trackTimers();
    let [successes, failures] = [0, 0];
    attempts = 0;
    const start = performance.now();
    await each(
      count,
      32,
      (id) =>
        get(`${url}/flaky/${id}?run=${run}`, signal).then((user) => {
          assert.equal(idOf(user), id);
          successes++;
        }, () => void failures++),
    );
    const timeMs = Math.round(performance.now() - start);
    const timersLeft = timers.stop();
    await sleep(200); // The server needs a moment to see a connection close.
    const stats: Stats = await (await fetch(`${url}/stats?run=${run}`)).json();
    return {
      figures: {
        "time in ms": timeMs,
        successes,
        "attempts spent": attempts,
        "requests at the server": stats.attempts,
      },
      leftovers: {
        "without one outcome": Math.abs(count - successes - failures),
        "sockets left busy": stats.open,
        "timers left": timersLeft,
        "listeners left": getEventListeners(signal, "abort").length,
      },
    };
  }

  const entries = Object.entries(contenders).map(([name, get]) => (
    { name, get, runs: [] as Awaited<ReturnType<typeof measure>>[] }
  ));
  // Three rounds, in turn, so that neither has the cold server to itself.
  for (let round = 0; round < 3; round++) {
    for (const { name, get, runs } of entries) {
      runs.push(await measure(get, `${name}-${round}`));
    }
  }
  console.log(`\n${title}`);
  for (const { name, runs } of entries) {
    report(name, "");
    for (const [label, values] of columns(runs.map((run) => run.figures))) {
      report(`  ${label}`, `${median(values)}`);
    }
    for (const [label, values] of columns(runs.map((run) => run.leftovers))) {
      const worst = Math.max(...values);
      const target = { text: "0", met: worst === 0 };
      report(`  ${label}`, `${worst}`, name === "ky" ? undefined : target);
    }
  }
}

function columns(rows: Record<string, number>[]): [string, number[]][] {
  return Object.keys(rows[0]!).map((
    key,
  ) => [key, rows.map((row) => row[key]!)]);
}

const { url, stop } = await startServer();
try {
  await healthy(url, 1);
  await healthy(url, 16);
  await healthy(url, 1, 10_000);
  await apiClient(url, "GET");
  await apiClient(url, "POST");
  await limited(url);
  await flaky(url);
} finally {
  stop();
}
