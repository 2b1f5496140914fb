/** Runs `refreshAuth` once for all the calls that met a 401. */
import { isResult } from "../../rese/mod.ts";
import { type Activity, enclosing, within } from "../base/nesting.ts";

interface Running extends Activity {
  since: number;
}

/** One `refreshAuth`, which a detective shares with its children. */
export class Refresher {
  /** How many refreshes have ended. An attempt notes it with its headers. */
  generation = 0;
  readonly #refresh: () => unknown;
  #running: Running | undefined;
  /** That of the latest refresh, unless it was given up. */
  #outcome: Promise<void> | undefined;

  constructor(refresh: () => unknown) {
    this.#refresh = refresh;
  }

  /** Whether the refresh itself makes this call, which must not wait for it. */
  get isCaller(): boolean {
    return this.#running !== undefined && enclosing().includes(this.#running);
  }

  /**
   * Resolves when there are newer credentials than those of `generation`, and
   * rejects if the refresh failed. A 401 that comes late starts no second one.
   * A refresh that has run for `limitMs` is given up, as no call waits so long.
   */
  renew(generation: number, limitMs: number): Promise<void> {
    const due = this.#running === undefined
      ? generation === this.generation
      : Date.now() - this.#running.since >= limitMs;
    if (due || this.#outcome === undefined) {
      const running = { owner: this, ended: false, since: Date.now() };
      this.#running = running;
      this.#outcome = this.#run(running).finally(() => {
        running.ended = true;
        if (this.#running !== running) return;
        this.#running = undefined;
        this.generation++;
      });
    }
    return this.#outcome;
  }

  /** Lets the next 401 start a new refresh, as this one hangs. */
  abandon(outcome: Promise<void>): void {
    if (outcome === this.#outcome) this.#running = this.#outcome = undefined;
  }

  async #run(running: Running): Promise<void> {
    const result = await within(running, this.#refresh);
    if (isResult(result) && !result.ok) throw result.error;
  }
}
