/** Makes each attempt send the same bytes, whatever the caller does meanwhile. */
import { tagOf } from "../../_internal/guards.ts";
import { isInMemory } from "../../_internal/runtime_internals.ts";
import type { AttemptTimer } from "../base/attempt_timer.ts";
import { Oops } from "../base/oops.ts";
import { refuse } from "./url.ts";

/** The body of a request. */
export interface Payload {
  /** Undefined while it is loading. */
  body: BodyInit | undefined;
  /** Whether it is a stream, which can be sent only once. */
  streamed?: boolean;
  /** A `Content-Type` under which no server could read it gives way to its own. */
  wrongType?: RegExp;
  /** The `Content-Type` that `fetch` would no longer know to send. */
  type?: string;
  /** Reads a form or a Request's body into `body`; awaited before sending. */
  loading?: Promise<void>;
}

const ANY_TYPE = /^/;
const NOT_URLENCODED = /json|^multipart\//i;
const FORM_TYPE = /^multipart\/|urlencoded/i;

/** What `JSON.stringify` turns into "{}", whatever it holds. */
const OPAQUE =
  /^(FormData|URLSearchParams|Blob|File|ArrayBuffer|ReadableStream|Promise|Map|Set)$/;

/** The payload for the `json` option. */
export function jsonPayload(value: unknown): Payload {
  const body: string | undefined = JSON.stringify(value);
  if (body === undefined) refuse('"json" must have a JSON form', value);
  if (body === "{}" && OPAQUE.test(tagOf(value)) && Object(value).size !== 0) {
    refuse(
      '"json" must be plain data, not what JSON gives as {}',
      tagOf(value),
    );
  }
  return { body, type: "application/json", wrongType: FORM_TYPE };
}

/** Tells whether `fetch` sends a value as it is, and not as `String(value)`. */
export function isBody(body: unknown): boolean {
  return typeof body === "string" || ArrayBuffer.isView(body) ||
    /^(Blob|File|ArrayBuffer|URLSearchParams|FormData)$/.test(tagOf(body)) ||
    isStream(body);
}

function isStream(body: unknown): boolean {
  return [Symbol.asyncIterator, "getReader", "next", "pipe"]
    .some((key) => key in Object(body));
}

/** The payload for the `body` option. A `custom` fetch may have its own classes. */
export function bodyPayload(
  body: BodyInit,
  repeatable: boolean,
  custom: boolean,
): Payload {
  if (typeof body === "string") return { body };
  if (!isBody(body)) {
    refuse(
      'the body must be text, bytes, a form or a stream (use "json" or JSON.stringify)',
      Object.prototype.toString.call(body),
    );
  }
  if (ArrayBuffer.isView(body)) {
    const { buffer, byteOffset, byteLength } = body;
    return { body: new Uint8Array(buffer, byteOffset, byteLength).slice() };
  }
  const tag = tagOf(body);
  if (tag === "Blob" || tag === "File") {
    const isMedia = /^(image|audio|video)\/|\/(pdf|zip)$/.test(
      (body as Blob).type,
    );
    return isMedia ? { body, wrongType: /json|urlencoded/i } : { body };
  }
  if (tag === "ArrayBuffer") return { body: (body as ArrayBuffer).slice(0) };
  if (tag === "URLSearchParams") {
    const copy = new URLSearchParams(String(body));
    return { body: copy, wrongType: NOT_URLENCODED };
  }
  if (tag === "FormData" && Symbol.iterator in body) {
    return formPayload(body as FormData, repeatable, custom);
  }
  const standard = "getReader" in body || Symbol.asyncIterator in body;
  return { body: standard ? body : neverAsText(body), streamed: true };
}

/** The frames in which Deno and undici, and then Bun, convert an init. */
const CONVERTING = /webidl|at (fetch|Request) \(unknown\)/;

/**
 * A `fetch` sends a body of a class that it does not know as "[object FormData]",
 * and which classes it knows shows only then. Other code may still print it.
 */
function neverAsText(body: BodyInit & object): BodyInit {
  const text = String(body);
  Reflect.defineProperty(body, "toString", {
    configurable: true,
    writable: true,
    value() {
      if (!CONVERTING.test(`${new Error().stack}`)) return text;
      const message =
        `Cannot send request as this fetch would send the body as the text "${text}": use its own FormData, or a ReadableStream`;
      throw new Oops({ kind: "unknown", reason: "invalid-request", message });
    },
  });
  return body;
}

function formPayload(
  body: FormData,
  repeatable: boolean,
  custom: boolean,
): Payload {
  // Each encoding draws a new boundary, but to keep one, files must be read
  // into memory. That is spared where the server can only ever see one.
  if (!repeatable && (custom || body instanceof FormData)) {
    return { body: custom ? neverAsText(body) : body, wrongType: ANY_TYPE };
  }
  const payload: Payload = { body: undefined, wrongType: ANY_TYPE };
  const entries = [...body].map(async ([name, value]) => {
    if (typeof value === "string" || value instanceof Blob) {
      return [name, value] as const;
    }
    // The runtime's FormData would turn node-fetch's File into a string.
    const file: File = value;
    const bytes = await file.arrayBuffer();
    return [name, new File([bytes], file.name, { type: file.type })] as const;
  });
  const encoding = Promise.all(entries).then((entries) => {
    const form = new FormData();
    for (const [name, value] of entries) form.append(name, value);
    const encoded = new Response(form);
    payload.type = encoded.headers.get("content-type")!;
    return encoded.arrayBuffer();
  });
  return load(encoding, payload);
}

/** The payload of a Request, or undefined if it has no body. */
export function requestPayload(request: Request): Payload | undefined {
  const payload = bodyOf(request);
  const type = request.headers.get("content-type") ?? "";
  // The call's own headers replace the Request's, but a form needs its boundary.
  if (payload === undefined || !FORM_TYPE.test(type)) return payload;
  const wrongType = /boundary=/.test(type)
    ? /^(?!.*boundary=)/i
    : NOT_URLENCODED;
  return Object.assign(payload, { type, wrongType });
}

function bodyOf(request: Request): Payload | undefined {
  if (request.bodyUsed) refuse("its body must be unread", "a used Request");
  if (hasNodeBody(request)) return nodePayload(request);
  if (isInMemory(request)) return load(request.clone().arrayBuffer());
  return request.body ? { body: request.body, streamed: true } : undefined;
}

function hasNodeBody(request: Request): boolean {
  // To read `body` of the runtime's own Request would make a stream of it.
  const own: boolean = request instanceof Request;
  return !own && "pipe" in Object(request.body);
}

/** node-fetch shows every body as a Node stream, but splits only a real one. */
function nodePayload(request: Request): Payload {
  const before = request.body;
  const twin = request.clone();
  if (request.body === before) return load(twin.arrayBuffer());
  Object(twin.body).destroy();
  return { body: request.body!, streamed: true };
}

function load(
  reading: Promise<ArrayBuffer>,
  payload: Payload = { body: undefined },
): Payload {
  payload.loading = reading.then((bytes) => {
    payload.body = bytes;
  });
  payload.loading.catch(() => {}); // The call may end before it is awaited.
  return payload;
}

/** Lets a streamed upload hold off the idle timeout while its bytes go out. */
export function trackUpload(body: BodyInit, timer: AttemptTimer): BodyInit {
  if (timer.idleMs === Infinity || !(body instanceof ReadableStream)) {
    return body;
  }
  return body.pipeThrough(
    new TransformStream({
      transform(chunk, controller) {
        timer.progress();
        controller.enqueue(chunk);
      },
    }),
  );
}
