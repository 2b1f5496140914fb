// Logs 5,001 numbered records to rotating files, and ends with fatal().
import { createLogger, fileSink } from "@surekit/core/slogx";

const options = { maxBytes: 50_000, compress: true };
const first = createLogger({ sink: fileSink("log/app.log", options) });
for (let i = 0; i < 4000; i++) first.info("step", { i });
await first.close();

const second = createLogger({ sink: fileSink("log/app.log", options) });
for (let i = 4000; i < 5000; i++) second.info("step", { i });
second.fatal("stop", { i: 5000 });
