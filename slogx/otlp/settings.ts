// Checks the handler's options, and lays them over the variables and defaults.
import { misuse } from "../../_internal/misuse.ts";
import {
  checkOptions,
  COUNT,
  type Rule,
  SWITCH,
  TEXT,
  WAIT,
} from "../../_internal/options.ts";
import {
  builtin,
  currentProcess,
  isGranted,
  readEnv,
} from "../../_internal/runtime.ts";
import { scrubUrl } from "../../_internal/secrets.ts";
import { SINK_RULES } from "../base/option_rules.ts";
import { reporter } from "../sinks/error_reporter.ts";
import type { Report } from "../sinks/retrying_writer.ts";
import { Keys } from "../values/keys.ts";
import { type ExactFields, toPlainRecord } from "../values/plain.ts";
import { isHeader, readVariables, type Variables } from "./env.ts";
import type { OtlpOptions } from "./options.ts";

const ACTION = "create OTLP handler";

const DEFAULT_LIMITS = {
  flushIntervalMs: 1000,
  maxBatchRecords: 512,
  maxBatchBytes: 1_000_000, // With its envelope, within nginx's default of 1 MiB.
  maxQueueRecords: 16_384,
  maxQueueBytes: 16_777_216,
  timeoutMs: 10_000,
  totalTimeoutMs: 300_000,
  retryWaitMs: 500,
  flushTimeoutMs: 5000,
};

/** Everything that the handler needs to know. */
export interface Settings extends Readonly<typeof DEFAULT_LIMITS> {
  readonly disabled: boolean;
  readonly url: URL;
  readonly headers: Headers;
  readonly compress: boolean;
  readonly serviceName: string | undefined;
  readonly resource: ExactFields;
  readonly fetch: OtlpOptions["fetch"];
  readonly report: Report;
}

const TIMEOUT: Rule = ["number", "a positive number", (n: number) => n > 0];
const OBJECT: Rule = [
  "object",
  "a plain object",
  (value: object) => value !== null && !(Symbol.iterator in value),
];

/** Throws for misuse, a bad endpoint and a missing Deno permission. */
export function toSettings(options: OtlpOptions): Settings {
  const rules: Record<keyof OtlpOptions, Rule> = {
    endpoint: TEXT,
    headers: OBJECT,
    serviceName: ["string", "a name", (name: string) => name !== ""],
    resource: OBJECT,
    compress: SWITCH,
    flushIntervalMs: SINK_RULES.flushIntervalMs,
    maxBatchRecords: COUNT,
    maxBatchBytes: COUNT,
    maxQueueRecords: COUNT,
    maxQueueBytes: COUNT,
    timeoutMs: TIMEOUT,
    totalTimeoutMs: TIMEOUT,
    retryWaitMs: WAIT,
    flushTimeoutMs: WAIT,
    onError: SINK_RULES.onError,
    env: OBJECT,
    fetch: ["function", "a function"],
  };
  checkOptions(ACTION, options, rules);
  const { env, fetch } = options;
  const get = env ? (name: string) => env[name] : readEnv;
  const report = reporter(options.onError);
  const variables = readVariables(get, (message) => report(message, undefined));
  const { disabled } = variables;

  const url = toUrl(options, variables);
  if (!disabled) assertPermissions(options, variables, url);
  const limits = { ...DEFAULT_LIMITS };
  for (const name of Object.keys(limits) as (keyof typeof limits)[]) {
    limits[name] = options[name] ?? variables[name] ?? limits[name];
  }
  const [, resource] = toPlainRecord(
    { message: "" },
    {
      "host.name": hostName() ?? get("HOSTNAME"),
      ...variables.resource,
      ...variables.serviceName && { "service.name": variables.serviceName },
      ...options.resource,
    },
    new Keys(),
    true,
  );
  const compress = (options.compress ?? variables.compress ?? true) &&
    typeof CompressionStream === "function";
  return {
    ...limits,
    disabled,
    url,
    headers: toHeaders({ ...variables.headers, ...options.headers }, compress),
    compress,
    serviceName: options.serviceName ??
      (resource["service.name"]?.toString() || undefined),
    resource,
    fetch,
    report,
  };
}

function toUrl({ endpoint }: OtlpOptions, variables: Variables): URL {
  const text = endpoint ?? variables.endpoint ?? "http://localhost:4318";
  // Unlike other variables, a bad one is not passed over: records would go astray.
  if (!/^\s*https?:\/\//i.test(text) || !URL.canParse(text)) {
    const name = endpoint === undefined ? variables.endpointName : "endpoint";
    const allowed = 'an http or https URL, such as "http://localhost:4318"';
    throw misuse(ACTION, name, allowed, scrubUrl(text));
  }
  const url = new URL(text);
  if (endpoint === undefined ? variables.isBase : url.pathname === "/") {
    url.pathname = url.pathname.replace(/\/?$/, "/v1/logs");
  }
  return url;
}

function toHeaders(given: Record<string, string>, compress: boolean): Headers {
  // A browser would have to ask the collector's leave for this header.
  const headers = new Headers(
    currentProcess() && { "user-agent": "surekit-slogx-otlp (JavaScript)" },
  );
  for (const [name, value] of Object.entries(given)) {
    if (!isHeader([name, value])) {
      throw new TypeError(
        `Cannot ${ACTION} as the header ${JSON.stringify(name)} must have ` +
          "one word as its name and one line of Latin-1 text as its value",
      );
    }
    headers.set(name, value.trim());
  }
  headers.set("content-type", "application/json");
  if (compress) headers.set("content-encoding", "gzip");
  return headers;
}

function assertPermissions(
  { endpoint, env, fetch }: OtlpOptions,
  variables: Variables,
  { hostname, port, protocol }: URL,
): void {
  const refuse = (flag: string) => {
    throw new Error(
      `Cannot ${ACTION} as Deno lacks permission: run with ${flag}`,
    );
  };
  // The default endpoint is right only if the variables are known to be unset.
  const variable = variables.endpointName;
  const guessed = (endpoint ?? variables.endpoint ?? env) === undefined;
  if (guessed && !isGranted({ name: "env", variable })) {
    refuse(`--allow-env='OTEL_*', or set "endpoint"`);
  }
  const host = `${hostname}:${port || (protocol === "https:" ? 443 : 80)}`;
  if (!fetch && !isGranted({ name: "net", host })) {
    refuse(`--allow-net=${host}`);
  }
}

function hostName(): string | undefined {
  return isGranted({ name: "sys", kind: "hostname" })
    ? builtin("os")?.hostname()
    : undefined;
}
