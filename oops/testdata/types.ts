import nodeFetch from "node-fetch";
import * as undici from "undici";
import { z } from "zod";
import * as v from "valibot";
import { exact } from "../../_testing/exact.ts";
import {
  defineErrors,
  type ErrorIn,
  matchError,
  type Result,
} from "../../rese/mod.ts";
import {
  type CallInit,
  Detective,
  type DetectiveOptions,
  Oops,
  type Page,
} from "../mod.ts";

const detective = new Detective({
  fetch,
  status: { 403: { retryable: true, waitMs: 5000 }, "5xx": { waitMs: 1 } },
  reason: { dns: { retryable: false }, "my-own": {} },
  checks: {
    200: ({ text }) =>
      text.includes("captcha") ? new Oops({ kind: "block" }) : undefined,
  },
});

const url = "http://127.0.0.1";
exact<Result<Response, Oops>>()(await detective.detect(fetch(url)));
exact<Result<Response, Oops>>()(await detective.fetch(url, { timeoutMs: 1 }));
exact<Result<unknown, Oops>>()(await detective.json(url));
exact<Result<string[], Oops>>()(await detective.json<string[]>(url));
exact<Result<{ id: number }, Oops>>()(
  await detective.json(url, {}, v.object({ id: v.number() })),
);
exact<Result<number, Oops>>()(
  await detective.json(url, undefined, z.string().transform(Number)),
);

const api = new Detective({
  baseUrl: url,
  headers: () => Promise.resolve({ a: "1", b: undefined }),
  pauseKey: ({ url, headers }) => headers.get("tenant") ?? url.host,
}).with({ headers: new Headers() });
void await api.json("a", { json: {}, query: { a: [1], b: undefined } });
void await api.json("a", { headers: { a: undefined } });
void await api.json("a", {} as RequestInit);
await fetch(url, {} as CallInit);
globalThis.fetch = api.asFetch();
exact<Result<number, Oops>>()(await api.run(() => Promise.resolve(1)));
exact<Result<string[], Oops>>()(await api.run(() => api.json<string[]>("a")));
exact<Result<Response, Oops>>()(await api.run(() => fetch(url)));

new Detective({ fetch: undici.fetch }).with({ fetch: nodeFetch });
new Detective({
  fetch(input, init) {
    exact<string | Request>()(input);
    exact<RequestInit>()(init);
    return fetch(input, init);
  },
  onRetry: (oops) => exact<Oops>()(oops),
});
new Detective({ fetch: (input) => fetch(input) });
new Detective({ fetch: (...args) => fetch(...args) });

// @ts-expect-error A fetch gives a response.
new Detective({ fetch: () => Promise.resolve("text") });
// @ts-expect-error There is no such option.
new Detective({ fetch: undici.fetch, timeout: 1 });
// @ts-expect-error A query has no nested objects.
void api.json("a", { query: { a: { b: 1 } } });
// @ts-expect-error There is no such kind.
new Detective({ kind: { netwrok: {} } });
// @ts-expect-error A check returns an Oops, not a flag.
new Detective({ checks: { 200: () => true } });
// @ts-expect-error The schema comes third.
void detective.json(url, z.string());

const Shop = defineErrors({
  OutOfStock: { status: 409, message: (data: { sku: string }) => data.sku },
  Closed: { status: 503, message: "closed" },
});
const More = defineErrors({ Late: { message: "late" } });
type ShopError = ErrorIn<typeof Shop>;
const shop = new Detective({ errors: Shop, fetch: undici.fetch });
exact<Detective<ShopError>>()(shop.with({ timeoutMs: 1 }));
exact<Detective>()(api.with({ limit: 1, rate: { count: 1, perMs: 1 } }));
exact<Result<Response, ShopError | Oops>>()(await shop.fetch(url));
exact<Result<number, ShopError | Oops>>()(await shop.json<number>(url));
exact<Result<number, ShopError | ErrorIn<typeof More> | Oops>>()(
  await shop.with({ errors: More }).run(() => 1),
);
const Listing = z.object({ ids: z.array(z.number()), more: z.string() });
for await (const page of shop.pages(url, { next: (it) => it.more }, Listing)) {
  exact<Result<Page<z.infer<typeof Listing>>, ShopError | Oops>>()(page);
  if (page.ok) continue;
  matchError(page.error, {
    OutOfStock: (error) => exact<string>()(error.data.sku),
    Closed: () => {},
    other: (error) => exact<Oops>()(error),
  });
  // @ts-expect-error A case is missing.
  matchError(page.error, { Closed: () => {}, other: () => {} });
}
for await (const page of api.pages(url)) {
  exact<Result<Page<unknown>, Oops>>()(page);
}
for await (
  const page of api.pages(url, {
    next: (body: { more: boolean; id: number }) =>
      body.more && { after: body.id },
  })
) if (page.ok) exact<number>()(page.value.body.id);
// @ts-expect-error The body has no such field.
void api.pages(url, { next: (body) => body.next }, Listing);
// @ts-expect-error Its errors would go unnoticed.
export const plain: Detective = shop;
// @ts-expect-error A class is no set of errors.
new Detective({ errors: Shop.Closed });

// @ts-expect-error Its errors would go unnoticed.
export const untyped: DetectiveOptions = { errors: Shop };
declare const typed: DetectiveOptions<ShopError>;
exact<Detective<ShopError>>()(new Detective(typed));
exact<Detective<ShopError>>()(api.with(typed));

// Each way to name a detective with no `errors` gives the same type.
declare const instance: InstanceType<typeof Detective>;
declare const child: ReturnType<Detective["with"]>;
declare const options: ConstructorParameters<typeof Detective>[0];
declare const found: unknown;
exact<Detective>()(instance);
exact<Detective>()(child);
exact<Detective>()(new Detective(options));
exact<Detective>()(new Detective(JSON.parse("{}")));
exact<Detective>()(api.with(options ?? {}));
if (found instanceof Detective) {
  exact<Result<Response, Oops>>()(await found.fetch(url));
  found satisfies Detective;
}
export class Subclass extends Detective {
  constructor(...args: ConstructorParameters<typeof Detective>) {
    super(...args);
  }
  override with(options: DetectiveOptions): Detective {
    return super.with(options);
  }
}
export const either = <E>(
  it: Detective<E>,
): Promise<Result<Response, E | Oops>> => it.fetch(url);

const thrown: unknown = new Error();
if (thrown instanceof Oops) exact<number>()(thrown.status);
