import { exact } from "../../_testing/exact.ts";
import type { Result } from "../../rese/mod.ts";
import { withSpan } from "../mod.ts";

declare const pay: () => Promise<Result<number, RangeError>>;
type Paid = ReturnType<typeof pay>;

exact<Paid>()(withSpan("charge", pay));
exact<Paid>()(withSpan("charge", { orderId: 7 }, pay));
exact<Paid>()(withSpan(pay, { app: "shop" }));
// A program may pass it on as a value.
exact<Paid>()(((run: <T>(fn: () => T) => T) => run(pay))(withSpan));
// @ts-expect-error The function is missing.
withSpan("charge", { orderId: 7 });
// @ts-expect-error The fields go before the function.
withSpan("charge", pay, { orderId: 7 });
