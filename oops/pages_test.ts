import assert from "node:assert/strict";
import { Detective } from "./mod.ts";
import {
  hangUp,
  json,
  oopsOf,
  valueOf,
  withScript,
} from "./testdata/script.ts";
import { serveHttp } from "./testdata/servers.ts";

const quick = (options) => new Detective({ defaultWaitMs: 1, ...options });
const IDS = [1, 2, 3, 4, 5];

async function all(pages) {
  const results = [];
  for await (const page of pages) results.push(page);
  return results;
}

/** Runs `test` against a server that answers with `[body, headers, status]`. */
async function withApi(answer, test) {
  const seen = [];
  const server = await serveHttp((request, response) => {
    const url = new URL(request.url, server.url);
    seen.push({ path: request.url, headers: request.headers });
    const [body, headers, status = 200] = answer(url);
    response.writeHead(status, headers).end(JSON.stringify(body));
  });
  try {
    await test({ url: server.url, seen });
  } finally {
    await server.close();
  }
}

/** GitHub's links are absolute, lead to another path, and start with `prev`. */
function github({ origin, searchParams }) {
  const page = Number(searchParams.get("page") ?? 1);
  const size = Number(searchParams.get("per_page") ?? 30);
  const last = Math.ceil(IDS.length / size);
  const link = Object.entries({
    ...page > 1 && { prev: page - 1 },
    ...page < last && { next: page + 1, last },
    ...page > 1 && { first: 1 },
  }).map(([rel, page]) =>
    `<${origin}/repositories/13/issues?per_page=${size}&page=${page}>; rel="${rel}"`
  ).join(", ");
  return [IDS.slice((page - 1) * size, page * size), link ? { link } : {}];
}

function stripe({ searchParams }) {
  const after = Number(searchParams.get("starting_after")?.slice(4) ?? 0);
  const end = after + Number(searchParams.get("limit") ?? 10);
  const data = IDS.slice(after, end).map((id) => ({ id: `cus_${id}` }));
  return [{ object: "list", url: "/v1/customers", has_more: end < 5, data }];
}

Deno.test("pages() follows GitHub's Link header, and resumes from a stored next", () =>
  withApi(github, async ({ url, seen }) => {
    const api = quick({ baseUrl: url, headers: { authorization: "t" } });
    const options = { query: { per_page: 2, page: 1 }, headers: { a: "1" } };
    const pages = (await all(api.pages("repos/o/r/issues", options)))
      .map(valueOf);
    assert.deepEqual(pages.map(({ body }) => body), [[1, 2], [3, 4], [5]]);
    assert.match(pages[0].headers.get("link"), /rel="last"/);
    assert.equal(pages[2].next, undefined);
    for (const { headers: { authorization, a, accept } } of seen) {
      assert.deepEqual([authorization, a, accept], [
        "t",
        "1",
        "application/json",
      ]);
    }
    const rest = await all(api.pages(pages[0].next, options));
    assert.deepEqual(rest.flatMap((page) => valueOf(page).body), [3, 4, 5]);
  }));

Deno.test("pages() follows Stripe's cursor, and keeps the other parameters", () =>
  withApi(stripe, async ({ url, seen }) => {
    const pages = await all(
      quick({ baseUrl: `${url}/v1` }).pages("customers", {
        query: { limit: 2 },
        next: ({ has_more, data }) =>
          has_more && { starting_after: data.at(-1).id },
      }),
    );
    assert.equal(pages.flatMap((page) => valueOf(page).body.data).length, 5);
    assert.deepEqual(seen.map(({ path }) => path), [
      "/v1/customers?limit=2",
      "/v1/customers?limit=2&starting_after=cus_2",
      "/v1/customers?limit=2&starting_after=cus_4",
    ]);
  }));

Deno.test("pages() sends nothing until it is asked, nor after the loop is left", () =>
  withApi(github, async ({ url, seen }) => {
    const api = quick({ limit: 1 });
    const pages = api.pages(`${url}/?per_page=1`);
    valueOf(await api.json(`${url}/before`));
    for await (const page of pages) {
      valueOf(await api.json(`${url}/inside`));
      if (page.ok) break;
    }
    valueOf(await api.json(`${url}/after`));
    const paths = seen.map(({ path }) => path);
    assert.deepEqual(paths, ["/before", "/?per_page=1", "/inside", "/after"]);
  }));

Deno.test("pages() retries a cut body, checks each page, and ends after a failure", () => {
  const link = (page) => ({ link: `<?page=${page}>; rel=next` });
  const cut = (r) => r.writeHead(200, link(9)).write("[", () => hangUp(r));
  const steps = [cut, json(200, [1], link(2)), 503, json(200, "x", link(3))];
  const validate = (value) =>
    Array.isArray(value)
      ? { value: value[0] }
      : { issues: [{ message: "no" }] };
  return withScript(steps, async ({ url, seen }) => {
    const [first, ...rest] = await all(
      quick().pages(url, {}, { "~standard": { validate } }),
    );
    const { body, next } = valueOf(first);
    assert.deepEqual([body, next], [1, `${url}/?page=2`]);
    oopsOf(rest[0], { reason: "schema", attempts: 2 });
    assert.deepEqual([rest.length, seen.length], [1, 4]);
  });
});

const PAGE = "https://a.test/v1/list?page=1";

/** The first two Results of a list whose every page has this Link header. */
async function firstTwo(link, options) {
  const fetch = () => Promise.resolve(Response.json(1, { headers: { link } }));
  const pages = quick({ fetch }).pages(PAGE, options);
  return [(await pages.next()).value, (await pages.next()).value];
}

Deno.test("pages() reads Link as RFC 8288 says", async () => {
  for (
    const [link, next] of [
      ["</b>; rel=next", "/b"],
      ["<b?ids=1,2;3>;rel=next", "/v1/b?ids=1,2;3"],
      ['<?page=2#top> ; REL = "Next"', "/v1/list?page=2"],
      ['<//a.test/b>; rel="last next"', "/b"],
      ['</a>; title="x, </c>; rel=next", </b>; rel=next', "/b"],
      ['</a>; title="\\", </c>; rel=next"; rel=prev,</b>; rel="next"', "/b"],
      [", </a>; rel=prev,, </b>; hidden; rel=next;", "/b"],
      ["</b>; title*=UTF-8'de'n%c3%a4chstes; rel=next, </c>; rel=next", "/b"],
      ['</a>; rel=next; anchor="#part", </b>; anchor=""; rel=next', "/b"],
      ["</a>; rel=prev; rel=next", undefined],
      ['</a>; rel="next-archive https://a.test/next"', undefined],
      ["</a>; rev=next, </next>", undefined],
      ["", undefined],
    ]
  ) {
    const [page] = await firstTwo(link);
    assert.equal(valueOf(page).next, next && `https://a.test${next}`, link);
  }
});

Deno.test("a next page that cannot be trusted is a failure, which a resume meets again", async () => {
  const bug = () => assert.fail("bug");
  for (
    const [link, next, message, reason = "next-page"] of [
      [
        "<https://b.test/?key=s>; rel=next",
        undefined,
        /origin, https:..b.test$/,
      ],
      ["<http://a.test/2>; rel=next", undefined, /another origin/],
      ["<?page=1#again>; rel=next", undefined, /read before/],
      ["<http://[>; rel=next", undefined, /is no URL/],
      ["/b; rel=next", undefined, /does not follow RFC 8288/],
      ['</b>; rel="next', undefined, /does not follow RFC 8288/],
      ["", () => new URL("file:///etc"), /another origin/],
      ["", () => ({ cursor: undefined }), /read before/],
      ["", () => 2, /"next\(\)" must be a URL.*current value is 2/],
      ["", () => Promise.resolve("b"), /"next\(\)" must be a URL/],
      ["", bug, /"next" threw: bug/, "check-threw"],
    ]
  ) {
    const [page, failure] = await firstTwo(link, { next });
    assert.equal(valueOf(page).next, PAGE);
    assert.match(
      oopsOf(failure, { reason, retryable: false }).message,
      message,
    );
  }
});

Deno.test("a loop over several pages is a failure", () =>
  withApi(
    (
      { pathname },
    ) => [1, { link: `<${pathname === "/a" ? "b" : "a"}>; rel=next` }],
    async ({ url }) => {
      const pages = await all(quick().pages(`${url}/a`));
      assert.deepEqual(pages.map(({ ok }) => ok), [true, true, false]);
    },
  ));

Deno.test("null, false and an empty string end a list, whatever Link says", async () => {
  for (const end of [undefined, null, false, ""]) {
    const [page, more] = await firstTwo("</b>; rel=next", { next: () => end });
    assert.deepEqual([valueOf(page).next, more], [undefined, undefined]);
  }
});

Deno.test("a relative link counts from the page that a redirect led to", () =>
  withApi(({ pathname }) => {
    if (pathname === "/old") return [0, { location: "/new/1" }, 302];
    return [pathname, pathname === "/new/1" ? { link: "<2>; rel=next" } : {}];
  }, async ({ url }) => {
    for (const headers of [undefined, { a: "1" }]) {
      const pages = await all(quick({ headers }).pages(`${url}/old`));
      assert.deepEqual(pages.map((it) => valueOf(it).body), [
        "/new/1",
        "/new/2",
      ]);
    }
  }));

Deno.test("the login and the query of baseUrl go with every page, and stay out of next", () =>
  withApi(github, async ({ url, seen }) => {
    const api = quick({ baseUrl: `${url.replace("//", "//me:pw@")}/?key=k` });
    const [first] = await all(api.pages("issues?per_page=3"));
    assert.doesNotMatch(valueOf(first).next, /pw|key/);
    await all(api.pages(valueOf(first).next));
    const withMore = { next: (ids) => ids.length === 3 && { page: 2 } };
    const [own] = await all(api.pages("issues?per_page=3", withMore));
    assert.equal(valueOf(own).next, `${url}/issues?per_page=3&page=2`);
    assert.equal(seen.length, 5);
    for (const { path, headers } of seen) {
      assert.match(path, /\?key=k&/);
      assert.equal(headers.authorization, `Basic ${btoa("me:pw")}`);
    }
  }));

Deno.test("pages() gives a bad URL or an abort as its one Result, and throws for misuse", async () => {
  const [bad, ...rest] = await all(quick().pages("no URL"));
  oopsOf(bad, { reason: "invalid-request" });
  const stopped = await all(
    quick().pages(PAGE, { signal: AbortSignal.abort() }),
  );
  oopsOf(stopped[0], { reason: "aborted" });
  assert.deepEqual([rest.length, stopped.length], [0, 1]);
  assert.throws(
    () => quick().pages(PAGE, { next: "url" }),
    /"next" must be a function/,
  );
  assert.throws(
    () => quick().pages(PAGE, { "~standard": {} }),
    /use pages\(url/,
  );
});
