/** What calls to one origin share: a pause after a 429, and a circuit breaker. */
import type { Settings } from "./_settings.ts";
import type { Oops, OopsOptions } from "./oops.ts";

/** Past this many origins in trouble, the one that failed longest ago goes. */
const MAX_ORIGINS = 10_000;

/** One wild `Retry-After` must not shut an origin out for good. */
const MAX_PAUSE_MS = 3_600_000;

/** Why an origin may not be called now, and for how long. */
export type Bar = OopsOptions & { waitMs: number };

interface Trouble {
  pausedUntil: number;
  openUntil: number;
  failures: number;
  probe?: Probe | undefined;
}

/** The one request that tries an open circuit. */
export class Probe {
  end!: () => void;
  /** Resolves when the circuit's state is known again. */
  readonly ended: Promise<void> = new Promise((resolve) => this.end = resolve);
}

/** Remembers origins that are in trouble. It holds no timer. */
export class Origins {
  readonly #troubles = new Map<string, Trouble>();
  readonly #settings: Settings;

  constructor(settings: Settings) {
    this.#settings = settings;
  }

  /** Says why the origin may not be called now, and for how long, if it may not. */
  bar(url: URL): Bar | undefined {
    const trouble = this.#find(url);
    if (trouble === undefined) return undefined;
    const openMs = trouble.openUntil - Date.now();
    if (openMs > 0) {
      return {
        kind: "network",
        reason: "circuit-open",
        waitMs: openMs,
        message: `not sent: the origin's circuit is open for ${openMs} ms`,
      };
    }
    const pausedMs = trouble.pausedUntil - Date.now();
    return pausedMs <= 0 ? undefined : {
      kind: "http",
      reason: "paused",
      status: 429,
      waitMs: pausedMs,
      message: `not sent: the origin is paused for ${pausedMs} ms after a 429`,
    };
  }

  /** The probe of this origin, while one is under way. */
  probe(url: URL): Probe | undefined {
    return this.#find(url)?.probe;
  }

  /** Notes a request. The first after a cooldown is the probe, and goes alone. */
  sending(url: URL): Probe | undefined {
    const trouble = this.#find(url);
    if (trouble === undefined || !this.#openIfDue(trouble)) return undefined;
    trouble.probe?.end(); // It has hung for a whole cooldown.
    return trouble.probe = new Probe();
  }

  /** Notes how a request ended. `probe` is what `sending` gave for it. */
  record(url: URL, oops: Oops | undefined, probe: Probe | undefined): void {
    const { breaker, sharedPause } = this.#settings;
    const pause = sharedPause && oops?.status === 429;
    const failure = breaker !== undefined && oops !== undefined && isDown(oops);
    const known = this.#find(url);
    if (known === undefined && !pause && !failure) return;
    const trouble = known ?? { pausedUntil: 0, openUntil: 0, failures: 0 };
    if (pause) {
      const until = Date.now() + Math.min(oops.waitMs, MAX_PAUSE_MS);
      trouble.pausedUntil = Math.max(trouble.pausedUntil, until);
    }
    const answered = !failure && oops?.status !== 0;
    if (answered) trouble.failures = 0;
    // After a probe that showed nothing, as it was aborted, the next call probes.
    if (answered || failure || (probe && probe === trouble.probe)) {
      trouble.openUntil = 0;
      trouble.probe?.end();
      trouble.probe = undefined;
    }
    if (failure) {
      trouble.failures++;
      this.#openIfDue(trouble);
    }
    this.#troubles.delete(url.origin);
    if (trouble.failures === 0 && trouble.pausedUntil <= Date.now()) return;
    this.#troubles.set(url.origin, trouble);
    if (this.#troubles.size > MAX_ORIGINS) {
      this.#troubles.delete(this.#troubles.keys().next().value!);
    }
  }

  #find(url: URL): Trouble | undefined {
    return this.#troubles.size === 0
      ? undefined
      : this.#troubles.get(url.origin);
  }

  #openIfDue(trouble: Trouble): boolean {
    const { breaker } = this.#settings;
    const due = breaker !== undefined && trouble.failures >= breaker.failures;
    if (due) trouble.openUntil = Date.now() + breaker.cooldownMs;
    return due;
  }
}

function isDown({ kind, reason, status }: Oops): boolean {
  return kind === "network"
    ? reason !== "aborted" && reason !== "redirect"
    : status >= 500 && status <= 599;
}
