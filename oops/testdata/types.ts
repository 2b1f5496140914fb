import { z } from "zod";
import * as v from "valibot";
import { exact } from "../../_testing/exact.ts";
import type { Result } from "../../rese/mod.ts";
import { Detective, Oops } from "../mod.ts";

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

// @ts-expect-error There is no such kind.
new Detective({ kind: { netwrok: {} } });
// @ts-expect-error A check returns an Oops, not a flag.
new Detective({ checks: { 200: () => true } });
// @ts-expect-error The schema comes third.
detective.json(url, z.string());
