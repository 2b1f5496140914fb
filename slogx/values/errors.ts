// The fields that stand for an Error.
import { definitionOf } from "../../_internal/defined_error.ts";
import { noteHeaders } from "../../_internal/secrets.ts";
import {
  hideInError,
  hideInputFields,
} from "../../_internal/secrets_in_errors.ts";
import { MAX_RECORD_BYTES } from "./byte_writer.ts";
import { cutAtWord } from "./cut.ts";
import {
  classOf,
  defined,
  type Draft,
  merge,
  put,
  read,
  threw,
} from "./fields.ts";
import { HTTP_CLIENT_ERRORS } from "./known/http_clients.ts";
import { firstMatch } from "./known/table.ts";

/** For these, a summary is laid over the properties, and `toJSON` is not used. */
const KNOWN_ERRORS = /* @__PURE__ */ HTTP_CLIENT_ERRORS.concat([
  { // Those of `defineErrors`, whose `toJSON` is for the wire and has no cause
    is: definitionOf,
    summary: (it) => ({ status: it.status }),
  },
  {
    is: (it) => !it.toJSON && hideInputFields(it),
    summary: (it) => hideInputFields(it)!,
  },
  { // Oops, whose `toJSON` drops the stack and the details of its cause
    is: (it) => it.name === "Oops" && "retryable" in it,
    summary: () => ({}),
  },
]);

/**
 * The name, class, message and stack, then what `toJSON` gives or all the rest.
 * The credentials of a request that is left out are added to `found`.
 */
export function errorFields(error: Error, found?: string[]): Draft {
  const {
    name,
    message,
    stack,
    toJSON,
    cause,
    errors,
    error: first,
    suppressed,
  } = partsOf(error);
  const row = firstMatch(KNOWN_ERRORS, error);
  if (found && row?.sent) noteHeaders(found, row.sent(error) ?? {});
  const json = row === undefined ? ownJson(error, toJSON) : undefined;
  const kind = classOf(error);
  const isNamed = kind === (json?.name ?? name) || kind === "Error";
  const fields: Draft = kind === undefined || isNamed
    ? { name, message, stack }
    : { name, class: kind, message, stack };
  if (json !== undefined) return withJson(fields, json);
  if (cause !== undefined) fields.cause = cause;
  if (errors !== undefined) fields.errors = errors;
  if (first !== undefined) fields.error = first;
  if (suppressed !== undefined) fields.suppressed = suppressed;
  for (const key of Object.keys(error)) {
    const value = read(error, key);
    // As a text, it would be taken for the name of the error's class.
    const isTaken = key === "class" && typeof value === "string";
    if (value !== undefined) put(fields, isTaken ? "fields.class" : key, value);
  }
  return row ? defined(merge(fields, row.summary(error))) : fields;
}

/** What is inherited or not enumerable. The last two are a SuppressedError's. */
function partsOf(given: object): Draft {
  try {
    // To read by name is much faster than a loop over the names.
    const { name, message, stack, toJSON, cause, errors, error, suppressed } =
      given as Draft;
    return { name, message, stack, toJSON, cause, errors, error, suppressed };
  } catch {
    const names = Object.keys(partsOf({}));
    return Object.fromEntries(names.map((key) => [key, read(given, key)]));
  }
}

/** The best name for an Error that has been made plain: its class, or its name. */
export function errorClass(plain: Readonly<Draft>): string {
  // All the errors of web APIs have this one class, and differ in their name.
  const named = typeof plain.class !== "string" ||
    plain.class === "DOMException";
  return String(named ? plain.name : plain.class);
}

/** An Error's message as a record shows it, with its credentials hidden. */
export function errorMessage(error: Error): string {
  try {
    const message = String(errorFields(error).message ?? "");
    return hideInError(cutAtWord(message, MAX_RECORD_BYTES));
  } catch (thrown) {
    return threw(thrown);
  }
}

/** What the error's `toJSON` gives, as fields; undefined if it has none. */
function ownJson(error: Error, toJSON: unknown): Draft | undefined {
  if (typeof toJSON !== "function") return undefined;
  try {
    const json = toJSON.call(error);
    if (json === error) return undefined;
    const isFields = Object(json) === json && !Array.isArray(json);
    return isFields ? merge(json, hideInputFields(json)) : { json };
  } catch (thrown) {
    // Not the properties instead: they may be what `toJSON` was to hide.
    return { json: threw(thrown) };
  }
}

function withJson(fields: Draft, json: Draft): Draft {
  const { message, stack } = fields;
  // The stack repeats the message, which `toJSON` may have cleaned.
  if (
    typeof stack === "string" && typeof json.message === "string" && message
  ) {
    fields.stack = stack.replace(`: ${message}`, () => `: ${json.message}`);
  }
  return merge(fields, defined(json));
}
