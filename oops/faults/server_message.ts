/** Finds what a server says of its failure, in the JSON of an error body. */
import { isRecord } from "../../_internal/guards.ts";
import { scrubExcerpt } from "../../_internal/secrets_in_errors.ts";
import type { Oops, OopsOptions } from "../base/oops.ts";

type Sent = Record<string, string> | undefined;

const MAX_CODE = 100;
const MAX_MESSAGE = 300;

/** By precedence. `error` is OAuth's code, and the message of many small APIs. */
const CODES = ["code", "errcode", "__type", "name", "type"];
const MESSAGES = [
  "detail",
  "message",
  "Message",
  "error_description",
  "msg",
  "errmsg",
  "title",
  "error",
];

/** The server's own code and message, clipped and redacted, as a span's fields. */
export function serverFields(
  { kind, body }: Oops,
  sent: Sent,
): { serverCode?: string | number; serverMessage?: string } | undefined {
  // What failed a schema is the user's data, and no explanation.
  if (kind === "parse" || !isRecord(body)) return undefined;
  // Stripe and Google nest the error; GraphQL and JSON:API give a list.
  const first = Array.isArray(body.errors) ? body.errors[0] : body.errors;
  const places = [body, body.error, Array.isArray(body.errors) && first].filter(
    isRecord,
  );
  const values = (keys: string[]) =>
    places.flatMap((place) => keys.flatMap((key) => place[key]));
  const message = [...values(MESSAGES), first].find(isText);
  const code = [...values(CODES), body.error].find((it) =>
    typeof it === "number" ||
    isText(it) && it !== message && it !== "about:blank" && it !== "error"
  ) as string | number | undefined;
  return {
    ...code !== undefined && {
      serverCode: isText(code) ? excerpt(code, MAX_CODE, sent) : code,
    },
    ...message && { serverMessage: excerpt(message, MAX_MESSAGE, sent) },
  };
}

/** What to add to a fault's message: the `title` and `detail` of RFC 9457. */
export function problemText(
  { kind, message = "", response, body, attempts }: OopsOptions,
  sent: Sent,
): string {
  // A fault with a count of attempts was an Oops before, and has its text.
  if (kind !== "http" || attempts !== undefined || !isRecord(body)) return "";
  const type = response?.headers.get("content-type") ?? "";
  // Express and Fastify send one as plain JSON.
  const isProblem = /problem\+json/i.test(type) ||
    isText(body.title) &&
      (isText(body.type) || body.status === response?.status);
  if (!isProblem) return "";
  const said = [...new Set([body.title, body.detail])].filter(isText)
    .filter((text) => !message.endsWith(text)).join(": ");
  return said && `: ${excerpt(said, MAX_MESSAGE, sent)}`;
}

function isText(value: unknown): value is string {
  return typeof value === "string" && value !== "";
}

function excerpt(text: string, length: number, sent: Sent): string {
  return scrubExcerpt(text, length, Object.entries(sent ?? {}));
}
