/**
 * Reads the errors of other HTTP clients by their shape: axios, ky, got, ofetch,
 * undici, and SDKs such as OpenAI's, Octokit, Stripe's and AWS's.
 */
import { isObject } from "../../_internal/guards.ts";
import type { OopsOptions } from "../base/oops.ts";
import type { Link } from "./error_chain.ts";
import { parseErrorBody, statusFault } from "./status.ts";

type Fields = Record<string, unknown>;

/** The fault for an error that carries a response with a bad status. */
export function answerIn(chain: readonly object[]): OopsOptions | undefined {
  for (const error of chain as Fields[]) {
    const answer = [error.response, error.$response, error].filter(isObject)
      .find((it) => badStatus(it) !== undefined && isObject(it.headers));
    if (answer === undefined) continue;
    const response = toResponse(answer);
    const body = bodyOf(error, answer, response);
    return { ...statusFault(response, body), response, body };
  }
  return undefined;
}

/**
 * The fault for an error that has a status and no response. It is the weakest
 * sign, as Octokit puts a 500 on network errors.
 */
export function statusIn(chain: Link[]): OopsOptions | undefined {
  for (const error of chain) {
    const status = badStatus(error as unknown as Fields);
    if (status === undefined) continue;
    return { kind: "http", status, message: `HTTP ${status}` };
  }
  return undefined;
}

/** The method and URL of the request, where the error tells them. */
export function requestIn(chain: Link[]): Pick<OopsOptions, "method" | "url"> {
  const { config, request, options } = Object(chain[0]) as Fields;
  const found = [config, request, options].filter(isObject)
    .find(({ method, url }) => typeof method === "string" && url);
  return found === undefined
    ? {}
    : { method: String(found.method).toUpperCase(), url: String(found.url) };
}

function badStatus({ status, statusCode }: Fields): number | undefined {
  return [status, statusCode].find((n): n is number =>
    Number.isInteger(n) && Number(n) >= 400 && Number(n) <= 599
  );
}

/** The response itself, or one with the same status and headers. */
function toResponse(answer: Fields): Response {
  if (typeof answer.clone === "function") return answer as unknown as Response;
  const source = answer.headers as Fields;
  const pairs = Symbol.iterator in source
    ? source as Iterable<[string, unknown]>
    : Object.entries(source);
  const headers = new Headers();
  for (const [name, value] of pairs) {
    try {
      for (const one of [value ?? []].flat()) headers.append(name, String(one));
    } catch {
      // An HTTP/2 pseudo-header, such as ":status".
    }
  }
  return new Response(null, { status: badStatus(answer)!, headers });
}

function bodyOf(error: Fields, answer: Fields, response: Response): unknown {
  const found = [answer.data, error.data, answer.body].find((body) =>
    typeof body === "string" || Array.isArray(body) ||
    isObject(body) && body.constructor?.name === "Object"
  );
  if (typeof found === "string") {
    return parseErrorBody(found, response.headers.get("content-type") ?? "");
  }
  if (found !== undefined) return found;
  // AWS's SDK and OpenAI's keep only a part of the body.
  if (typeof error.__type === "string") {
    return { __type: error.__type, message: error.message };
  }
  return isObject(error.error) ? { error: error.error } : undefined;
}
