// The one definition that the shop and the payment service both import.
import { defineErrors } from "@surekit/core/rese";

export const ShopErrors = defineErrors({
  OutOfStock: {
    status: 409,
    message: (data: { sku: string }) => `${data.sku} is sold out`,
  },
  Declined: {
    status: 402,
    message: (data: { reason: string }) => `card declined: ${data.reason}`,
  },
  BankBusy: { status: 503, retryable: true, message: "the bank is busy" },
});
