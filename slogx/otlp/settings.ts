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
import type { OtlpOptions, Signal } from "./options.ts";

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

/** Everything that the export of one signal needs to know. */
export interface Settings extends Readonly<typeof DEFAULT_LIMITS> {
  readonly signal: Signal;
  readonly disabled: boolean;
  readonly url: URL;
  readonly headers: Headers;
  readonly compress: boolean;
  readonly serviceName: string | undefined;
  readonly resource: ExactFields;
  readonly knownMethods: readonly string[] | undefined;
  readonly fetch: OtlpOptions["fetch"];
  readonly report: Report;
}

const TIMEOUT: Rule = ["number", "a positive number", (n: number) => n > 0];
const OBJECT: Rule = [
  "object",
  "a plain object",
  (value: object) => value !== null && !(Symbol.iterator in value),
];

/**
 * The settings for logs, and for spans if they are asked for. Throws for misuse,
 * a bad endpoint and a missing Deno permission.
 */
export function toSettings(
  options: OtlpOptions,
): [logs: Settings, traces: Settings | undefined] {
  const rules: Record<keyof OtlpOptions, Rule> = {
    endpoint: TEXT,
    spans: SWITCH,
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
  const report = reporter(options.onError);
  // Both signals read some of the variables.
  const warnings = new Set<string>();
  const warn = (message: string) => {
    if (!warnings.has(message)) report(message, undefined);
    warnings.add(message);
  };
  const of = (signal: Signal) => settingsOf(signal, options, report, warn);
  return [of("logs"), options.spans ? of("traces") : undefined];
}

function settingsOf(
  signal: Signal,
  options: OtlpOptions,
  report: Report,
  warn: (message: string) => void,
): Settings {
  const { env, fetch } = options;
  const get = env ? (name: string) => env[name] : readEnv;
  const variables = readVariables(signal, get, warn);
  const { disabled, knownMethods } = variables;

  const url = toUrl(signal, options.endpoint, variables);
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
    signal,
    disabled,
    url,
    headers: toHeaders({ ...variables.headers, ...options.headers }, compress),
    compress,
    serviceName: options.serviceName ??
      (resource["service.name"]?.toString() || undefined),
    resource,
    knownMethods,
    fetch,
    report,
  };
}

function toUrl(
  signal: Signal,
  endpoint: string | undefined,
  variables: Variables,
): URL {
  const text = endpoint ?? variables.endpoint ?? "http://localhost:4318";
  // Unlike other variables, a bad one is not passed over: records would go astray.
  if (!/^\s*https?:\/\//i.test(text) || !URL.canParse(text)) {
    const name = endpoint === undefined ? variables.endpointName : "endpoint";
    const allowed = 'an http or https URL, such as "http://localhost:4318"';
    throw misuse(ACTION, name, allowed, scrubUrl(text));
  }
  const url = new URL(text);
  if (endpoint === undefined ? variables.isBase : url.pathname === "/") {
    url.pathname = url.pathname.replace(/\/?$/, `/v1/${signal}`);
  } else if (endpoint !== undefined && signal === "traces") {
    // The option is the whole URL for logs.
    if (!variables.isBase) return toUrl(signal, undefined, variables);
    const path = url.pathname.replace(/\/v1\/logs\/?$/, "/v1/traces");
    if (path === url.pathname && !variables.disabled) {
      const allowed = 'a URL with no path or one that ends in "/v1/logs", ' +
        "unless OTEL_EXPORTER_OTLP_TRACES_ENDPOINT says where spans go";
      throw misuse(ACTION, "endpoint", allowed, scrubUrl(text));
    }
    url.pathname = path;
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
