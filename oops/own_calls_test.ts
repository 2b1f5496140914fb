// A `headers` function that calls its own detective.
import assert from "node:assert/strict";
import { Detective } from "./mod.ts";
import { until, valueOf, withScript } from "./testdata/script.ts";

const tick = () => new Promise((resolve) => setTimeout(resolve));

/** Ways to get a token once, with `login` as the request for it. */
const WAYS = [
  (login, token) => async () => ({ token: await (token ??= login()) }),
  (login, token) => async () => {
    await tick();
    return { token: await (token ??= login()) };
  },
  (login, token) => () =>
    tick().then(() => token ??= login()).then((token) => ({ token })),
];

const LIMITS = [{}, { limit: 1 }, { rate: { count: 2, perMs: 1 } }];

Deno.test("a request that headers waits for goes out once, without them", async () => {
  await Promise.all(
    WAYS.flatMap((way) =>
      LIMITS.map((limits) =>
        withScript([[200, '"t"']], async ({ url, seen }) => {
          const login = async () => valueOf(await api.json(url));
          const api = new Detective({ ...limits, headers: { app: "a" } })
            .with({ headers: way(login) });
          const calls = [1, 2, 3].map(() => api.json(url));
          (await Promise.all(calls)).forEach(valueOf);
          assert.deepEqual(
            seen.map(({ headers }) => `${headers.app} ${headers.token}`),
            ["a undefined", "a t", "a t", "a t"],
          );
        })
      )
    ),
  );
});

Deno.test("a request that headers makes on every call goes out once", async () => {
  for (const limits of LIMITS) {
    await withScript([[200, '"t"']], async ({ url, seen }) => {
      const headers = async () => ({ token: valueOf(await api.json(url)) });
      const api = new Detective({ ...limits, headers });
      valueOf(await api.json(url));
      valueOf(await api.json(url));
      const tokens = seen.map(({ headers }) => headers.token);
      assert.deepEqual(tokens, [undefined, "t", undefined, "t"]);
    });
  }
});

Deno.test("a function that guards against its own request gives that request its headers", async () => {
  for (const limits of LIMITS) {
    for (const waits of [false, true]) {
      await withScript([[200, '"new"']], async ({ url, seen }) => {
        let [token, started, renewing] = ["old", false];
        const renew = () => {
          if (started) return;
          started = true;
          return renewing = api.json(url).then((it) => token = valueOf(it));
        };
        const api = new Detective({
          ...limits,
          headers: waits
            ? async () => (await tick(), await renew(), { token })
            : () => (renew(), { token }),
        });
        valueOf(await api.json(url));
        await renewing;
        const tokens = seen.map(({ headers }) => headers.token);
        assert.deepEqual(tokens, ["old", waits ? "new" : "old"]);
      });
    }
  }
});

Deno.test("a function that gives its headers at once may start a request too", () =>
  withScript([200], async ({ url, seen }) => {
    let login;
    const token = () => (login ??= api.json(url), "t");
    const api = new Detective({ headers: () => ({ token: token() }) });
    valueOf(await api.json(url));
    valueOf(await login);
    const tokens = seen.map(({ headers }) => headers.token);
    assert.deepEqual(tokens.sort(), ["t", undefined]);
  }));

Deno.test("a timer that headers started gets the headers, once they have returned", () =>
  withScript([200], async ({ url, seen }) => {
    let later;
    const api = new Detective({
      headers() {
        later ??= tick().then(() => api.json(url));
        return { token: "t" };
      },
    });
    valueOf(await api.json(url));
    await until(() => seen.length === 2);
    valueOf(await later);
    assert.deepEqual(seen.map(({ headers }) => headers.token), ["t", "t"]);
  }));
