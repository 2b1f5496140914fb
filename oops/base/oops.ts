import { misuse } from "../../_internal/misuse.ts";
import { scrubUrl } from "../../_internal/secrets.ts";
import { scrubText } from "../../_internal/secrets_in_errors.ts";
import { sharedState } from "../../_internal/shared_state.ts";
import { toError } from "../../rese/mod.ts";
import { scrub, scrubWhenPrinted } from "./scrub.ts";

/** The family that a fault belongs to. */
export type OopsKind =
  | "network"
  | "http"
  | "parse"
  | "block"
  | "business"
  | "unknown";

/** What went wrong within a kind. A content check may give any other word. */
export type OopsReason =
  | "refused"
  | "reset"
  | "dns"
  | "timeout"
  | "tls"
  | "protocol"
  | "certificate"
  | "redirect"
  | "aborted"
  | "circuit-open"
  | "paused"
  | "rate-limit"
  | "refresh-failed"
  | "headers-threw"
  | "json"
  | "schema"
  | "too-large"
  | "next-page"
  | "captcha"
  | "firewall"
  | "error-code"
  | "invalid-request"
  | "check-threw"
  | (string & Record<never, never>);

/**
 * Options for {@linkcode Oops}. In a content check only `kind` is needed: the
 * detective fills in the rest.
 */
export interface OopsOptions {
  /** The family of the fault. */
  kind: OopsKind;
  /** What went wrong within that family. */
  reason?: OopsReason | undefined;
  /** By default, the kind, the reason and the status in words. */
  message?: string | undefined;
  /** The response's status. @default {0} */
  status?: number | undefined;
  /** The response's `Content-Type`. @default {""} */
  contentType?: string | undefined;
  /** By default, what is usual for the kind, the reason and the status. */
  retryable?: boolean | undefined;
  /** How long to wait before another try. @default {0} */
  waitMs?: number | undefined;
  /** How many requests were sent. @default {1} */
  attempts?: number | undefined;
  /** The request's method. @default {""} */
  method?: string | undefined;
  /** The request's URL; its credentials and query are dropped. @default {""} */
  url?: string | undefined;
  /** Plain data about the fault, which shows in logs and in JSON. */
  details?: unknown;
  /** The response that failed. */
  response?: Response | undefined;
  /** The response's JSON body, parsed. It stays out of logs and JSON. */
  body?: unknown;
  /** What lies behind the fault. By default, an Error with the message. */
  cause?: unknown;
}

/** An {@linkcode Oops} as plain data. `new Oops(json)` makes it whole again. */
export interface OopsJson extends Omit<OopsOptions, "response" | "body"> {
  /** The name of the error's class. */
  name: string;
}

/** The kinds, for messages about misuse. */
export const KINDS: readonly string[] = [
  "network",
  "http",
  "parse",
  "block",
  "business",
  "unknown",
];

/** Each Oops with its options, whichever copy of the package made it. */
function stated(): WeakMap<object, OopsOptions> {
  return sharedState("oops.stated", () => new WeakMap());
}

/** The options that an Oops was made with, before any default was filled in. */
export function statedBy(oops: Oops): OopsOptions {
  return stated().get(oops) ?? { ...oops, message: oops.message };
}

/**
 * A failed request: what went wrong, whether to try again, and when.
 *
 * It is safe to log: its message, its cause and its JSON hold no URL's
 * credentials or query, and no headers of another client's request.
 *
 * Its stack names the line that made the call. At over 200 calls a second with no
 * failure, it names only the callers that await the call.
 *
 * `structuredClone` drops its fields. To send one to another thread, send
 * `oops.toJSON()` and call `new Oops(json)` there.
 *
 * @example
 * ```ts
 * import { Oops } from "@surekit/core/oops";
 *
 * const oops = new Oops({ kind: "http", status: 503 });
 * oops.retryable; // true
 * oops.message; // "HTTP 503"
 * ```
 */
export class Oops extends Error {
  /** The family of the fault. */
  readonly kind: OopsKind;
  /** What went wrong within that family, where the status does not say it. */
  readonly reason: OopsReason | undefined;
  /** The response's status, or 0 if there was no response. */
  readonly status: number;
  /** The response's `Content-Type`, or `""`. */
  readonly contentType: string;
  /** Whether the fault may pass, so that another try is worth it. */
  readonly retryable: boolean;
  /** The wait that the server asked for, or else the configured one. */
  readonly waitMs: number;
  /** How many requests were sent. */
  readonly attempts: number;
  /** The request's method, or `""` if it is not known. */
  readonly method: string;
  /** The request's URL without credentials and query, or `""`. */
  readonly url: string;
  /** A schema's issues, a business code, or what a content check gave. */
  declare readonly details?: unknown;
  /**
   * What lies behind the fault; always set. It is the very error that was
   * thrown, or a copy of the same class if that one held a request or a
   * credential. A database's error keeps the row that it quotes, which is hidden
   * when slogx, `console.log` or `JSON.stringify` prints the Oops.
   */
  declare readonly cause: unknown;

  /**
   * Makes an Oops, such as a content check returns.
   *
   * @throws {RangeError} If the kind is unknown or the wait is negative.
   */
  constructor(options: OopsOptions) {
    const { kind, reason, status = 0, waitMs = 0 } = options ?? {};
    if (!KINDS.includes(kind)) {
      const allowed = `one of ${KINDS.join(", ")}`;
      throw misuse("create Oops", "kind", allowed, kind, RangeError);
    }
    if (typeof waitMs !== "number" || !(waitMs >= 0)) {
      throw misuse("create Oops", "waitMs", "0 or more", waitMs, RangeError);
    }
    const secrets: string[] = [];
    const isClean = Object.is(
      scrub(options.cause, true, secrets),
      options.cause,
    );
    const cause = isClean
      ? options.cause
      : scrub(options.cause, true, [], true);
    const message = scrubText(options.message ?? summarize(options), secrets);
    // In time for the stack's first line, yet no side effect of the import.
    Object.defineProperty(Oops.prototype, "name", {
      value: "Oops",
      writable: true,
      configurable: true,
    });
    super(message, { cause: cause ?? plainCause(message) });
    if (!isClean) scrubWhenPrinted(this);
    this.kind = kind;
    this.reason = reason;
    this.status = status;
    this.contentType = options.contentType ?? "";
    this.retryable = options.retryable ?? mayPass(kind, reason, status);
    this.waitMs = waitMs;
    this.attempts = options.attempts ?? 1;
    this.method = options.method ?? "";
    this.url = scrubUrl(options.url ?? "");
    if (options.details !== undefined) {
      this.details = scrub(options.details, false, secrets);
    }
    stated().set(this, options);
  }

  /**
   * Makes `instanceof Oops` true for an Oops from any copy of the package, such
   * as its CommonJS build. A subclass matches only its own instances.
   */
  static override [Symbol.hasInstance](value: unknown): boolean {
    return Function.prototype[Symbol.hasInstance].call(this, value) ||
      this === Oops && stated().has(value as object);
  }

  /**
   * The response that failed, if one came, for its headers and its body. It is
   * left out of logs and JSON, and holds no connection. Of a long HTML or text
   * page it has the first `maxCheckBytes`. If any other body was cut, too slow or
   * too large, reading it rejects where the kept part ends.
   */
  get response(): Response | undefined {
    return statedBy(this).response;
  }

  /**
   * The parsed body of the response, if it was JSON and arrived whole. It is
   * left out of logs and JSON.
   */
  get body(): unknown {
    return statedBy(this).body;
  }

  set body(body: unknown) {
    stated().set(this, { ...statedBy(this), body });
  }

  /** Gives the fields and the chain of causes as plain data, with no stack. */
  toJSON(): OopsJson {
    const { name, message } = this;
    const cause = causeToJson(scrub(this.cause, true), 0);
    return Object.assign({ name, message }, this, { cause });
  }
}

/** The fault for a function of the user's that threw. */
export function threw(
  what: string,
  reason: OopsReason,
  cause: unknown,
): OopsOptions {
  const message = `${what} threw: ${toError(cause).message}`;
  return { kind: "unknown", reason, message, cause };
}

/** Stands in where nothing was thrown. Its stack would only repeat the Oops's. */
export function plainCause(message: string): Error {
  return Object.assign(new Error(message), { stack: `Error: ${message}` });
}

/** Puts a fault into words, for one that came with none. */
export function summarize({ kind, reason, status }: OopsOptions): string {
  const what = kind === "http" && status ? `HTTP ${status}` : `${kind} fault`;
  return reason === undefined ? what : `${what} (${reason})`;
}

function mayPass(
  kind: OopsKind,
  reason: OopsReason | undefined,
  status: number,
): boolean {
  if (kind === "http") {
    return status === 408 || status === 429 || status >= 500 ||
      reason === "rate-limit";
  }
  return kind === "network" && reason !== "certificate" &&
    reason !== "redirect" && reason !== "aborted";
}

function causeToJson(cause: unknown, depth: number): unknown {
  if (depth > 8) return undefined;
  if (typeof cause !== "object" || cause === null) {
    return typeof cause === "bigint" ? String(cause) : cause;
  }
  // Only these fields: the rest of a foreign error may be huge or circular.
  const { name, message, code, cause: next } = cause as Record<string, unknown>;
  return {
    ...(typeof name === "string" && { name }),
    ...(typeof message === "string" && { message }),
    ...(typeof code === "string" && { code }),
    ...(next !== undefined && { cause: causeToJson(next, depth + 1) }),
  };
}
