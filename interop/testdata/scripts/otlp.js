// Ends without a flush: the handler must send its record by itself.
import { Logger } from "@surekit/core/slogx";
import { otlpHandler } from "@surekit/core/slogx/otlp";

new Logger(otlpHandler({ flushIntervalMs: 600_000 })).info("last words");
