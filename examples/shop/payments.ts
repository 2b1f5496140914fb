// The payment service. `PUT /charges/<order id>` charges a card.
import { setTimeout as sleep } from "node:timers/promises";
import { problemResponse } from "@surekit/core/oops";
import { err, ok } from "@surekit/core/rese";
import { withSpan } from "@surekit/core/slogx";
import { ShopErrors } from "./errors.ts";
import { serve } from "./serve.ts";

let busyFor = 2;

/** A bank that is slow to turn down one card: it is busy twice first. */
async function askBank(card: string) {
  await sleep(card === "empty" ? 60 : 10);
  if (card !== "empty") return ok({ approved: true });
  if (busyFor-- > 0) return err(new ShopErrors.BankBusy());
  return err(new ShopErrors.Declined({ reason: "no funds" }));
}

serve("payments", async (request) => {
  const { card } = await request.json();
  const answer = await withSpan("ask bank", () => askBank(card));
  return answer.ok
    ? Response.json(answer.value)
    : problemResponse(answer.error);
});
