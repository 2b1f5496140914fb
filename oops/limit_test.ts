// `limit` and `rate`.
import assert from "node:assert/strict";
import { getEventListeners } from "node:events";
import { forSeeds } from "../_testing/random.ts";
import { Detective } from "./mod.ts";
import {
  flood,
  hangUp,
  oopsOf,
  stall,
  until,
  valueOf,
  withScript,
} from "./testdata/script.ts";

const A = "https://a.test/";
const B = "https://b.test/";
const quick = (options) => new Detective({ defaultWaitMs: 0, ...options });
const times = (count, make) => Promise.all(Array.from({ length: count }, make));
const tick = () => new Promise((resolve) => setTimeout(resolve));

/** A `fetch` whose requests stay open until the test answers them. */
function held() {
  const open = [];
  const fetch = (url, { headers }) =>
    new Promise((resolve) => {
      const answer = (status = 200, headers = {}) =>
        resolve(Response.json(1, { status, headers }));
      open.push({ url, headers, answer });
    });
  const reaches = async (count) => {
    await until(() => open.length >= count);
    await tick();
    assert.equal(open.length, count);
  };
  return { open, fetch, reaches };
}

/** The most of these times that lie in one window. */
const busiest = (starts, perMs) =>
  Math.max(
    ...starts.map((at) =>
      starts.filter((it) => it >= at && it < at + perMs).length
    ),
  );

Deno.test("limit holds for each origin, in the order of the calls, and a child shares it", async () => {
  const { open, fetch, reaches } = held();
  const api = quick({ limit: 2, fetch });
  const child = api.with({ headers: { a: "1" } });
  const calls = [api, child, child, api].map((it, n) => it.json(A + n));
  calls.push(api.json(B));
  await reaches(3);
  open[0].answer();
  await reaches(4);
  open[3].answer();
  await reaches(5);
  const urls = open.map(({ url }) => url);
  assert.deepEqual(urls, [A + 0, A + 1, B, A + 2, A + 3]);
  for (const { answer } of open) answer();
  (await Promise.all(calls)).forEach(valueOf);
});

Deno.test("a child's own limit applies as well as its parent's", async () => {
  const { open, fetch, reaches } = held();
  const api = quick({ limit: 2, fetch });
  const [narrow, wide] = [api.with({ limit: 1 }), api.with({ limit: 9 })];
  const calls = [narrow, narrow, wide, wide].map((it, n) => it.json(A + n));
  await reaches(2);
  assert.deepEqual(open.map(({ url }) => url), [A + 0, A + 2]);
  for (let n = 0; n < 4; n++) {
    await until(() => open.length > n);
    open[n].answer();
  }
  (await Promise.all(calls)).forEach(valueOf);
});

Deno.test("limit and rate count by pauseKey", async () => {
  const { open, fetch, reaches } = held();
  const pauseKey = ({ headers }) => headers.get("tenant");
  const api = quick({ limit: 1, fetch, pauseKey });
  const calls = ["x", "x", "y"].map((tenant) =>
    api.with({ headers: () => ({ tenant }) }).json(A)
  );
  await reaches(2);
  assert.deepEqual(open.map(({ headers }) => headers.tenant), ["x", "y"]);
  open[0].answer();
  await reaches(3);
  for (const { answer } of open) answer();
  (await Promise.all(calls)).forEach(valueOf);
});

Deno.test("rate counts every attempt, retries included", async () => {
  const starts = [];
  const api = quick({
    rate: { count: 4, perMs: 60 },
    fetch() {
      const status = starts.push(Date.now()) <= 8 ? 503 : 200;
      return Promise.resolve(Response.json(1, { status }));
    },
  });
  (await times(8, () => api.json(A))).forEach(valueOf);
  assert.equal(starts.length, 16);
  // The clock is read a moment after the limiter has read it.
  assert.ok(starts.at(-1) - starts[0] >= 150, `${starts}`);
});

Deno.test("a rate is remembered while no call is under way, and holds no timer then", async () => {
  const rate = { count: 1, perMs: 3_600_000 };
  const api = quick({ rate, totalTimeoutMs: 5000 });
  valueOf(await api.run(() => 1));
  oopsOf(await api.run(() => 1, { totalTimeoutMs: 5 }), { attempts: 0 });
  valueOf(await api.run(() => 1, { key: "other" }));
});

Deno.test("of the keys with no call under way, only the latest 10,000 are kept", async () => {
  const api = quick({ rate: { count: 1, perMs: 3_600_000 } });
  const run = (key, totalTimeoutMs) =>
    api.run(() => 1, { key, totalTimeoutMs });
  for (let n = 0; n <= 10_000; n++) valueOf(await run(`${n}`));
  oopsOf(await run("1", 5), { attempts: 0 });
  valueOf(await run("0", 20_000));
});

Deno.test("the wait counts against totalTimeoutMs, but not timeoutMs, the breaker or maxWaitMs", async () => {
  const { open, fetch, reaches } = held();
  const api = quick({ limit: 1, fetch, breaker: { failures: 1 } });
  const first = api.json(A);
  const patient = api.run(() => "ran", {
    key: new URL(A).origin,
    timeoutMs: 1,
    retry: { maxWaitMs: 0 },
  });
  const oops = oopsOf(await api.json(A, { totalTimeoutMs: 30 }), {
    kind: "network",
    reason: "timeout",
    attempts: 0,
  });
  assert.match(oops.message, /not sent: "totalTimeoutMs" passed in the wait/);
  await assert.rejects(api.with({ totalTimeoutMs: 1 }).asFetch()(A), {
    name: "TimeoutError",
  });
  await reaches(1);
  open[0].answer();
  valueOf(await first);
  assert.equal(valueOf(await patient), "ran");
});

Deno.test("a call that waits ends on its signal, and leaves the queue", async () => {
  const { open, fetch, reaches } = held();
  const api = quick({ limit: 1, fetch });
  const controller = new AbortController();
  const { signal } = controller;
  const calls = [api.json(A), api.json(A, { signal }), api.json(`${A}last`)];
  await reaches(1);
  controller.abort();
  oopsOf(await calls[1], { reason: "aborted", attempts: 0 });
  assert.equal(getEventListeners(signal, "abort").length, 0);
  open[0].answer();
  await reaches(2);
  open[1].answer();
  assert.equal(open[1].url, `${A}last`);
  valueOf(await calls[2]);
});

Deno.test("a rate limit holds back the calls in the queue", async () => {
  const { open, fetch, reaches } = held();
  const api = quick({ limit: 1, fetch });
  const calls = times(3, () => api.json(A));
  await reaches(1);
  open[0].answer(429, { "retry-after": "3000" });
  const reasons = (await calls).map(({ error }) => error.reason);
  assert.deepEqual(reasons, [undefined, "paused", "paused"]);
});

Deno.test("a slot is freed on every path", async () => {
  const fails = () => assert.fail("bug");
  const paths = [
    [hangUp, (api, url) => api.json(url)],
    [404, (api, url) => api.json(url)],
    [[200, "{"], (api, url) => api.json(url)],
    [[204, ""], (api, url) => api.fetch(url)],
    [stall(), (api, url) => api.json(url, { timeoutMs: 20 })],
    [stall(), (api, url) => api.json(url, { signal: AbortSignal.timeout(20) })],
    // Bodies that nobody reads.
    [200, (api, url) => api.fetch(url)],
    [stall(), (api, url) => api.fetch(url)],
    [flood(200), (api, url) => api.fetch(url)],
    [flood(500), (api, url) => api.asFetch()(url)],
    [
      flood(200),
      async (api, url) => valueOf(await api.fetch(url)).body.getReader().read(),
    ],
    [200, (api, url) => api.with({ headers: fails }).json(url)],
    [200, (api, url) => api.with({ checks: { 200: fails } }).json(url)],
    [200, (api, url) => api.run(fails, { key: url })],
    [
      200,
      (api, url) =>
        api.run(() => new Promise(() => {}), { key: url, timeoutMs: 1 }),
    ],
  ];
  await Promise.all(
    paths.map(([step, call]) =>
      withScript([step], async ({ url }) => {
        const api = quick({ limit: 1, retry: { attempts: 1 } });
        const kept = await call(api, url);
        const next = await api.run(() => 1, {
          key: url,
          totalTimeoutMs: 20_000,
        });
        assert.ok(next.ok, `${call} ${kept}`);
      })
    ),
  );
});

Deno.test("a body keeps its slot while it is being read", async () => {
  let body;
  const stream = new ReadableStream({ start: (it) => void (body = it) });
  const api = quick({ limit: 1, fetch: () => new Response(stream) });
  const reading = valueOf(await api.fetch(A)).text();
  const next = (totalTimeoutMs) =>
    api.run(() => 1, { key: new URL(A).origin, totalTimeoutMs });
  oopsOf(await next(250), { attempts: 0 });
  body.close();
  await reading;
  valueOf(await next(20_000));
});

Deno.test("refreshAuth can use the slot of the call that it is for", () =>
  withScript([401, [200, '"new"'], 200], async ({ url, seen }) => {
    let token = "old";
    const api = quick({
      limit: 1,
      headers: () => ({ token }),
      refreshAuth: async () => token = valueOf(await api.json(url)),
    });
    valueOf(await api.json(url));
    assert.equal(seen[2].headers.token, "new");
  }));

Deno.test("headers are read once for each attempt, when its turn has come", async () => {
  const { open, fetch, reaches } = held();
  let reads = 0;
  const headers = () => Promise.resolve({ read: `${++reads}` });
  const api = quick({ limit: 1, fetch, headers });
  const calls = times(3, () => api.json(A));
  for (let n = 1; n <= 3; n++) {
    await reaches(n);
    assert.equal(reads, n);
    open[n - 1].answer();
  }
  (await calls).forEach(valueOf);
});

Deno.test("headers may wait for a request that was queued after their own", async () => {
  const base = quick({
    limit: 2,
    rate: { count: 2, perMs: 1 },
    headers: () => ({ trace: "1" }),
    fetch: () => Promise.resolve(Response.json("t")),
  });
  let login;
  const token = new Promise((resolve) => login = resolve);
  const api = base.with({ headers: async () => ({ token: await token }) });
  const calls = times(10, () => api.json(A));
  login(valueOf(await base.json(A)));
  (await calls).forEach(valueOf);
});

Deno.test("work, a check and a fetch may call their own detective at a limit of 1", async () => {
  const api = quick({
    limit: 1,
    checks: { 201: async () => void valueOf(await api.json(`${A}200`)) },
    async fetch(url) {
      await tick();
      if (url.endsWith("202")) valueOf(await api.json(`${A}200`));
      return Response.json(1, { status: Number(url.slice(-3)) });
    },
  });
  const nested = () => api.run(() => tick().then(() => api.run(() => 1)));
  const calls = [nested(), nested(), api.json(`${A}201`), api.json(`${A}202`)];
  assert.deepEqual((await Promise.all(calls)).map(valueOf), [1, 1, 1, 1]);
});

Deno.test("no mix of calls, aborts and failures passes the limits or loses a slot", () =>
  forSeeds(25, async (random) => {
    const [limit, count] = [random.int(1, 3), random.int(2, 6)];
    const [now, started] = [Date.now, []];
    let [running, most, time] = [0, 0, now()];
    const api = quick({
      limit,
      rate: { count, perMs: 3 },
      pauseKey: random.pick([undefined, () => "all"]),
      async fetch() {
        started.push(time);
        most = Math.max(most, ++running);
        await (random.chance(0.5) ? tick() : undefined);
        running--;
        return Response.json(1, { status: random.pick([200, 200, 503, 429]) });
      },
    });
    const clients = [
      api,
      api.with({ headers: () => ({}) }),
      api.with({ headers: () => tick(), limit: 2 }),
      api.with({ headers: () => Promise.reject(new Error("no token")) }),
    ];
    // So that a request has the very time that the limiter gave it.
    Date.now = () => time = now();
    try {
      await times(20, () => {
        const controller = new AbortController();
        const { signal } = controller;
        const before = started.length;
        const call = random.pick(clients).json(A, { signal });
        // An aborted request would run on in this `fetch`.
        if (random.chance(0.3) && started.length === before) controller.abort();
        return call;
      });
      await times(limit, () => api.json(A));
    } finally {
      Date.now = now;
    }
    assert.ok(most <= limit, `${most} at once`);
    assert.ok(busiest(started, 3) <= count, `${started}`);
  }));

Deno.test("a bad limit or rate is refused by name", () => {
  for (
    const [options, message] of [
      [{ limit: 0 }, /"limit" must be a positive integer: current value is 0/],
      [{ limit: "4" }, /"limit" must be/],
      [{ concurrency: 4 }, /use "limit"/],
      [{ rate: 10 }, /"rate" must be an object/],
      [{ rate: { count: 10 } }, /"rate.perMs" must be/],
      [{ rate: { perMs: 10 } }, /"rate.count" must be/],
      [{ rate: { count: 1, per: 10 } }, /"rate.per" is not an option/],
    ]
  ) assert.throws(() => new Detective(options), message);
});
