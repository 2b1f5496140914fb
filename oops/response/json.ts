/** Reads a response as JSON, and holds it against a schema. */
import { err, ok, type Result, toError } from "../../rese/mod.ts";
import { type OopsOptions, threw } from "../base/oops.ts";
import type { Schema } from "../base/options.ts";
import { examine, isSuspect, type ResponseToCheck } from "./examine.ts";
import { hasNoBody } from "./rebuild.ts";
import { typeOf } from "./text.ts";

/** Reads a response as JSON, after its checks. It throws if the body fails. */
export async function takeJson<T>(
  subject: ResponseToCheck,
  schema: Schema<T> | undefined,
): Promise<Result<T, OopsOptions>> {
  const { settings, method, response, body, timer } = subject;
  const { maxJsonBytes } = settings;
  const { status } = response;
  const empty = method === "HEAD" || hasNoBody(status);
  if (status < 400) {
    await (empty ? body.fill(0) : body.fillWhole(maxJsonBytes));
  }
  if (isSuspect(settings, status)) {
    const fault = await examine(subject);
    if (fault !== undefined) return err(fault);
  }
  if (!body.complete || body.size > maxJsonBytes) {
    const message = `the body is over "maxJsonBytes", ${maxJsonBytes}`;
    return err({ kind: "parse", reason: "too-large", message });
  }
  let value: unknown;
  // "Created" and "Accepted" often have nothing more to say.
  const silent = body.size === 0 && (status === 201 || status === 202);
  try {
    if (!empty && !silent) value = JSON.parse(body.text());
  } catch (cause) {
    const got = body.size === 0 ? "empty" : typeOf(response) || "untyped";
    const message = `the body (${got}) is not JSON: ${toError(cause).message}`;
    return err({ kind: "parse", reason: "json", message, cause });
  }
  const result = schema ? await timer.race(validate(schema, value)) : ok(value);
  timer.end();
  return result as Result<T, OopsOptions>;
}

interface Validated {
  value?: unknown;
  issues?: { message: string; path?: (PropertyKey | { key: PropertyKey })[] }[];
}

/** So many of a schema's issues are kept: a bad list may have one an item. */
const MAX_ISSUES = 20;

async function validate(
  schema: Schema,
  input: unknown,
): Promise<Result<unknown, OopsOptions>> {
  try {
    const { value, issues } = await schema["~standard"].validate(
      input,
    ) as Validated;
    if (issues === undefined) return ok(value);
    // Only these two fields: a library's own issue may hold the whole input.
    const kept = issues.slice(0, MAX_ISSUES).map(({ message, path = [] }) => ({
      path: path.map((at) => String(typeof at === "object" ? at.key : at))
        .join("."),
      message,
    }));
    const at = kept[0]?.path ? ` at ${kept[0].path}` : "";
    const more = issues.length > 1 ? ` (and ${issues.length - 1} more)` : "";
    return err({
      kind: "parse",
      reason: "schema",
      message: `the body does not fit the schema${at}: ${
        kept[0]?.message
      }${more}`,
      details: { issues: kept },
      body: input,
    });
  } catch (thrown) {
    return err(threw("the schema", "check-threw", thrown));
  }
}
