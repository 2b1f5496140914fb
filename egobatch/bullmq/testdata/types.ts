import { createPostgresBackend, Queue, Worker } from "bullmq";
import { exact } from "../../../_testing/exact.ts";
import { defineErrors, type ErrorIn, matchError } from "../../../rese/mod.ts";
import {
  batchOnQueue,
  processor,
  type QueueBatchOptions,
} from "../../bullmq.ts";
import { progressBar, type Tasks } from "../../mod.ts";

const connection = { host: "127.0.0.1" };
const work = processor((n: number, { signal, index }) =>
  signal.aborted ? index : n
);
new Worker("a", work, { connection });
new Worker("a", work, { connection: "postgres://" }, createPostgresBackend);

const queue = new Queue("a", { connection });
exact<Tasks<number, unknown, Error>>()(
  await batchOnQueue(queue, [1], { onProgress: progressBar() }),
);
exact<Tasks<number, string, "late" | Error>>()(
  await batchOnQueue<number, string, "late">(
    new Queue("a", { connection: "postgres://" }, createPostgresBackend),
    [1],
  ),
);
// @ts-expect-error The limit is the worker's.
await batchOnQueue(queue, [1], { limit: 2 });

const errors = defineErrors({
  OutOfStock: { message: (data: { sku: string }) => data.sku },
  Closed: { message: "closed" },
});
type ShopError = ErrorIn<typeof errors>;
const inferred = await batchOnQueue(queue, [1], { errors });
exact<Tasks<number, unknown, ShopError | Error>>()(inferred);
for (const error of inferred.errors()) {
  const other = () => "";
  matchError(error, { OutOfStock: (e) => e.data.sku, Closed: other, other });
  // @ts-expect-error A case is missing.
  matchError(error, { Closed: other, other });
}
exact<Tasks<number, string, ShopError | Error>>()(
  await batchOnQueue<number, string, ShopError>(queue, [1], { errors }),
);
exact<Tasks<number, string, Error>>()(
  await batchOnQueue<number, string>(queue, [1], { errors }),
);
const options: QueueBatchOptions = { id: "a" };
exact<Tasks<number, unknown, Error>>()(await batchOnQueue(queue, [1], options));
