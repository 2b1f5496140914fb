// The `OTEL_*` variables. As their specification asks, an empty one is unset,
// and a bad one gives a warning and is then unset too.
import { clean } from "../base/env_values.ts";
import type { OtlpOptions, Signal } from "./options.ts";

/** What the variables say. */
export interface Variables extends OtlpOptions {
  disabled: boolean;
  /** The variable that holds `endpoint`. */
  endpointName: string;
  /** Whether `endpoint` is a base, below which `v1/logs` and `v1/traces` lie. */
  isBase: boolean;
  knownMethods: string[] | undefined;
}

const MAX_INTEGER = 2 ** 31 - 1;
const EXPORTERS = ["otlp", "console", "logging", "otlp/stdout", "none"];

/** Reads the variables for one signal through `get`. */
export function readVariables(
  signal: Signal,
  get: (name: string) => string | undefined,
  warn: (message: string) => void,
): Variables {
  const SIGNAL = signal.toUpperCase();
  const BATCH = signal === "logs" ? "OTEL_BLRP" : "OTEL_BSP";
  const text = (name: string) => clean(get(name) ?? "") || undefined;

  function read<T>(
    name: string,
    allowed: string,
    parse: (text: string) => T | undefined,
  ): T | undefined {
    const given = text(name);
    if (given === undefined) return undefined;
    const value = parse(given);
    if (value === undefined) {
      const shown = name.endsWith("_HEADERS")
        ? "not shown"
        : JSON.stringify(given);
      warn(
        `Ignored ${name} as it must be ${allowed}: current value is ${shown}`,
      );
    }
    return value;
  }

  const choice = (name: string, ...words: string[]) =>
    read(
      name,
      words.join(" or "),
      (given) => words.find((word) => word === given.toLowerCase()),
    );
  const integer = (name: string, min: 0 | 1) =>
    read(
      name,
      `an integer from ${min} to ${MAX_INTEGER}`,
      (given) =>
        /^\d+$/.test(given) && +given >= min && +given <= MAX_INTEGER
          ? +given
          : undefined,
    );
  const timeout = (name: string) => {
    const ms = integer(name, 0);
    return ms === 0 ? Infinity : ms;
  };
  const pairsForm = "a list such as key1=value1,key2=value2";
  /** The signal's own variable takes precedence over the one for all signals. */
  const exporter = <T>(suffix: string, parse: (name: string) => T) =>
    parse(`OTEL_EXPORTER_OTLP_${SIGNAL}_${suffix}`) ??
      parse(`OTEL_EXPORTER_OTLP_${suffix}`);
  const nameInUse = (suffix: string) =>
    exporter(suffix, (name) => text(name) && name);

  // A collector takes both encodings on one port, so only gRPC is a problem.
  exporter("PROTOCOL", (name) => choice(name, "http/json", "http/protobuf"));
  for (const suffix of ["CERTIFICATE", "CLIENT_CERTIFICATE", "CLIENT_KEY"]) {
    const name = nameInUse(suffix);
    if (name === undefined) continue;
    warn(
      `Ignored ${name} as TLS is left to the runtime: ` +
        'set DENO_CERT or NODE_EXTRA_CA_CERTS, or hand in a "fetch"',
    );
  }
  const endpointName = nameInUse("ENDPOINT") ?? "OTEL_EXPORTER_OTLP_ENDPOINT";
  const compression = exporter(
    "COMPRESSION",
    (name) => choice(name, "gzip", "none"),
  );
  return {
    disabled: choice("OTEL_SDK_DISABLED", "true", "false") === "true" ||
      !selectsOtlp(signal, text(`OTEL_${SIGNAL}_EXPORTER`), warn),
    endpoint: text(endpointName),
    endpointName,
    isBase: !endpointName.includes(SIGNAL),
    knownMethods: text("OTEL_INSTRUMENTATION_HTTP_KNOWN_METHODS")?.split(
      /\s*,\s*/,
    ),
    headers: exporter("HEADERS", (name) => read(name, pairsForm, parseHeaders)),
    serviceName: text("OTEL_SERVICE_NAME"),
    resource: read("OTEL_RESOURCE_ATTRIBUTES", pairsForm, parsePairs),
    compress: compression === undefined ? undefined : compression === "gzip",
    timeoutMs: exporter("TIMEOUT", timeout),
    totalTimeoutMs: timeout(`${BATCH}_EXPORT_TIMEOUT`),
    flushIntervalMs: integer(`${BATCH}_SCHEDULE_DELAY`, 0),
    maxQueueRecords: integer(`${BATCH}_MAX_QUEUE_SIZE`, 1),
    maxBatchRecords: integer(`${BATCH}_MAX_EXPORT_BATCH_SIZE`, 1),
  };
}

/** Reads the list of a signal's exporters, whose default is `otlp`. */
function selectsOtlp(
  signal: Signal,
  list: string | undefined,
  warn: (message: string) => void,
): boolean {
  const variable = `OTEL_${signal.toUpperCase()}_EXPORTER`;
  const exporters = signal === "logs" ? EXPORTERS : [...EXPORTERS, "zipkin"];
  const names = (list ?? "").toLowerCase().split(",")
    .map((name) => name.trim()).filter((name) => name !== "");
  const known = names.filter((name) => exporters.includes(name));
  for (const name of names.filter((name) => !known.includes(name))) {
    warn(
      `Ignored an entry of ${variable} as it must be one of ` +
        `${exporters.join(", ")}: current value is ${JSON.stringify(name)}`,
    );
  }
  if (known.includes("none")) return false;
  if (known.length === 0 || known.includes("otlp")) return true;
  warn(
    `OTLP export is off as ${variable} is "${known}", without "otlp": ` +
      (signal === "logs"
        ? "for the console, give the logger an output of its own"
        : "no spans are sent"),
  );
  return false;
}

/** Tells whether `fetch` can send a header of this name and value. */
export function isHeader([name, value]: [string, unknown]): boolean {
  return /^[\w!#$%&'*+.^`|~-]+$/.test(name) && typeof value === "string" &&
    /^[\t -~\xa0-\xff]*$/.test(value.trim());
}

function parseHeaders(text: string): Record<string, string> | undefined {
  const pairs = parsePairs(text);
  return pairs && Object.entries(pairs).every(isHeader) ? pairs : undefined;
}

/** Reads percent-encoded pairs. A value may hold "=", as base64 does. */
function parsePairs(text: string): Record<string, string> | undefined {
  const pairs: string[][] = [];
  for (const item of text.split(",")) {
    if (item.trim() === "") continue;
    const pair = /^\s*([^=\s][^=]*)=(.*)$/s.exec(item)?.slice(1);
    if (pair === undefined) return undefined;
    try {
      pairs.push(pair.map((part) => decodeURIComponent(part.trim())));
    } catch {
      return undefined;
    }
  }
  return Object.fromEntries(pairs);
}
