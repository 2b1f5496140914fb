import * as api from "@opentelemetry/api";
import { createLogger, Logger } from "../../mod.ts";
import { otlpHandler } from "../../otlp.ts";

createLogger({ otel: api, outputs: [{ handler: otlpHandler({ fetch }) }] });
new Logger(otlpHandler({ env: Deno.env.toObject() }), { otel: api });

// @ts-expect-error The whole module is wanted.
createLogger({ otel: api.trace });
