/**
 * When a reused connection closes with no answer, Deno's `fetch` sends the
 * request again by itself, even a POST. It does not if the body is a Blob or a
 * stream, or if the connection is new.
 */
import { currentDeno } from "../../_internal/runtime.ts";
import { countResources } from "../../_internal/runtime_internals.ts";
import { type Fetch, isRuntimeFetch } from "./transport.ts";

/** Calls `fetch` with a request that the server must not get twice. */
export function sendOnce(
  fetch: Fetch,
  input: string | Request,
  init: RequestInit,
): Promise<Response> {
  if (currentDeno()?.createHttpClient === undefined) return fetch(input, init);
  const own = isRuntimeFetch(fetch);
  // Another `fetch` may sign or check the body, so it gets the one it was given.
  if (own) init.body = asBlob(init);
  if (!isResent(init.body)) return fetch(input, init);
  // The caller may have a client, with settings that ours would lack.
  const mayConnect = !("client" in init) &&
    (typeof input === "string" || !own && !hasOtherClient());
  if (mayConnect) return onNewConnection(fetch, input, init);
  // An empty Blob goes out chunked, which a few servers refuse, so it comes last.
  if (own) init.body = new Blob([]);
  return fetch(input, init);
}

function isResent(body: RequestInit["body"]): boolean {
  return Object(body) !== body || body instanceof URLSearchParams ||
    body instanceof ArrayBuffer || ArrayBuffer.isView(body);
}

/** The body as a Blob, if it would be resent and is not empty. */
function asBlob(init: RequestInit): BodyInit | null {
  const { body = null } = init;
  if (body instanceof URLSearchParams) {
    return blobOf(`${body}`, init, "application/x-www-form-urlencoded");
  }
  if (typeof body === "string") return blobOf(body, init, "text/plain");
  const bytes = body instanceof ArrayBuffer || ArrayBuffer.isView(body);
  return bytes && body.byteLength > 0 ? new Blob([body]) : body;
}

function blobOf(text: string, init: RequestInit, type: string): BodyInit {
  const headers = init.headers as Record<string, string>;
  headers["content-type"] ??= `${type};charset=UTF-8`;
  return text === "" ? text : new TextBlob(text);
}

const encoder = /* @__PURE__ */ new TextEncoder();

/** Deno sends a Blob's `stream()`, and its own costs a tenth of a POST on loopback. */
class TextBlob extends Blob {
  readonly #bytes: Uint8Array<ArrayBuffer>;

  constructor(text: string) {
    const bytes = encoder.encode(text);
    super([bytes]);
    this.#bytes = bytes;
  }

  override stream(): ReadableStream<Uint8Array<ArrayBuffer>> {
    return new ReadableStream({
      start: (controller) => {
        controller.enqueue(this.#bytes);
        controller.close();
      },
    });
  }
}

/** How many clients of `onNewConnection` are open. */
let openClients = 0;

/** Tells whether the program has a `Deno.HttpClient`, or may have one. */
function hasOtherClient(): boolean {
  return countResources("httpClient") !== openClients;
}

/** The client is made when it is read, so a mock gets none. */
async function onNewConnection(
  fetch: Fetch,
  input: string | Request,
  init: RequestInit,
): Promise<Response> {
  const own = isRuntimeFetch(fetch);
  let client: { close(): void } | undefined;
  let sending = true;
  Object.defineProperty(init, "client", {
    configurable: true,
    enumerable: own,
    get() {
      if (sending && client === undefined) {
        client = currentDeno()!.createHttpClient({});
        openClients++;
      }
      return sending ? client : undefined;
    },
    set(value) {
      Object.defineProperty(init, "client", {
        value,
        enumerable: true,
        writable: true,
      });
    },
  });
  try {
    return await fetch(input, own ? init : copyingClient(init));
  } finally {
    sending = false;
    if (client !== undefined) openClients--;
    client?.close(); // The response keeps its connection.
  }
}

/**
 * Lets a wrapper's copy of `init` have the client, while a mock that compares
 * `init` sees no new key. A spread, a rest and `Object.assign` read each value
 * before they ask about the next key, and `Object.keys` reads none.
 */
function copyingClient(init: RequestInit): RequestInit {
  let copying = false;
  return new Proxy(init, {
    ownKeys() {
      copying = false;
      return Reflect.ownKeys(init);
    },
    get(_, key) {
      copying = true;
      return Reflect.get(init, key);
    },
    getOwnPropertyDescriptor(_, key) {
      const property = Reflect.getOwnPropertyDescriptor(init, key);
      // In `{ client: mine, ...init }`, ours would replace a proxy or a certificate.
      const shown = key === "client" && copying && !hasOtherClient();
      return shown && property ? { ...property, enumerable: true } : property;
    },
  });
}
