// One definition, which both sides of the round-trip tests import.
import { z } from "zod";
import { defineErrors } from "../../rese/mod.ts";

export const ShopErrors = defineErrors({
  OutOfStock: {
    status: 409,
    message: (data: { sku: string }) => `${data.sku} is sold out`,
  },
  Declined: {
    status: 402,
    schema: z.object({ at: z.coerce.date(), cents: z.coerce.bigint() }),
    message: "the card was declined",
  },
  Closed: { status: 503, retryable: true, message: "the shop is closed" },
});

/** One of each, with a cause that must not cross. */
export function samples() {
  const cause = new Error("ledger row 7");
  const payment = { at: new Date(1e12), cents: 2n ** 64n };
  return {
    OutOfStock: new ShopErrors.OutOfStock({ sku: 'té "1"\n' }, { cause }),
    Declined: new ShopErrors.Declined(payment, { cause }),
    Closed: new ShopErrors.Closed({ cause }),
  };
}
