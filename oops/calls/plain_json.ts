/**
 * The short way for `json(url)` where no option but `timeoutMs` needs any work.
 * It sends the request at once, and builds a call only if the answer is not plain
 * JSON. On loopback, building the call costs 5 to 8% of a request.
 */
import { ok, type Result } from "../../rese/mod.ts";
import type { Oops } from "../base/oops.ts";
import type { Settings } from "../base/settings.ts";
import { AttemptTimer } from "../base/attempt_timer.ts";
import { prepare } from "../request/prepare.ts";
import { type Fetch, globalFetch } from "../request/transport.ts";
import { discard, knownLength } from "../response/body.ts";
import { takeJson } from "../response/json.ts";
import { withBody } from "../response/rebuild.ts";
import { decode } from "../response/text.ts";
import { type Client, RequestCall } from "./request_call.ts";

const ACCEPT = "application/json";

/** Tells whether a detective's options leave the short way open. */
export function isPlain(settings: Settings, auth: Client["auth"]): boolean {
  const { totalTimeoutMs, idleTimeoutMs } = settings.limits;
  return Math.min(totalTimeoutMs, idleTimeoutMs) === Infinity &&
    settings.headers.length === 0 && settings.checks.size === 0 && !auth &&
    !settings.fetch && !settings.breaker && !settings.onAttempt &&
    !settings.pauseKey;
}

/** Gives undefined if the call must take the general way from the start. */
export function plainJson<T>(
  client: Client,
  input: unknown,
): Promise<Result<T, Oops>> | undefined {
  const { shared } = client;
  if (
    !client.isPlain || !shared.pauses.idle || shared.lent ||
    typeof input !== "string" || !/^https?:\/\/[^@]*$/.test(input)
  ) return undefined;
  try {
    return send(client, new URL(input).href);
  } catch {
    return undefined;
  }
}

async function send<T>(client: Client, url: string): Promise<Result<T, Oops>> {
  const { limits: { timeoutMs }, maxJsonBytes } = client.settings;
  const init: RequestInit = { headers: { accept: ACCEPT } };
  let watch: AttemptTimer | undefined;
  if (timeoutMs !== Infinity) {
    watch = new AttemptTimer(undefined, timeoutMs);
    init.signal = watch.signal!;
  }
  let coming: Promise<Response> | undefined;
  let response: Response | undefined;
  let reading: Promise<Uint8Array<ArrayBuffer>> | undefined;
  let bytes: Uint8Array<ArrayBuffer> | undefined;
  let thrown: unknown;
  try {
    coming = globalFetch()(url, init);
    response = await (watch?.race(coming) ?? coming);
    if (response.status === 200 && knownLength(response)! <= maxJsonBytes) {
      reading = response.bytes?.();
    }
    if (reading) {
      bytes = await (watch?.race(reading) ?? reading);
      if (bytes.length <= maxJsonBytes) {
        const value = JSON.parse(decode(bytes, response));
        watch?.end();
        return ok(value);
      }
    }
  } catch (error) {
    thrown = error;
    if (coming !== undefined) discard(coming);
  }
  // What happened is played back, as the first attempt of a general call.
  return await new ResumedCall<T>(client, url, watch, () => {
    if (response === undefined) return Promise.reject(thrown);
    if (!reading) return Promise.resolve(response);
    const replay = withBody(response, bytes ?? null);
    if (bytes === undefined) replay.bytes = () => Promise.reject(thrown);
    return Promise.resolve(replay);
  }).run();
}

/** A call whose first request is already sent. */
class ResumedCall<T> extends RequestCall<T> {
  readonly #watch: AttemptTimer | undefined;
  readonly #first: Fetch;

  constructor(
    client: Client,
    url: string,
    watch: AttemptTimer | undefined,
    first: Fetch,
  ) {
    const { settings } = client;
    const request = prepare(url, {}, settings, settings.limits, ACCEPT);
    super(client, request, settings.limits, (it) => takeJson(it, undefined));
    this.#watch = watch;
    this.#first = first;
  }

  protected override alreadySent(): boolean {
    return this.attempts === 0;
  }

  protected override watch(idleMs?: number): AttemptTimer {
    // A watch that has stopped would cut the playback short of its timeout.
    const first = this.attempts === 1 ? this.#watch : undefined;
    return first && !first.stoppedBy ? first : super.watch(idleMs);
  }

  protected override defaultFetch(): Fetch {
    return this.alreadySent() ? this.#first : globalFetch();
  }
}
