import type { Progress } from "../options.ts";

/** Counts outcomes for `onProgress`, whose faults must not cost any of them. */
export class ProgressMeter {
  readonly #listener: (progress: Progress) => unknown;
  readonly #total: number | undefined;
  readonly #startedAt = Date.now();
  #done = 0;
  #failed = 0;
  #warned = false;

  constructor(listener: (progress: Progress) => unknown, total?: number) {
    this.#listener = listener;
    this.#total = total;
  }

  /** Reports one more outcome. */
  count(ok: boolean): void {
    this.#done++;
    if (!ok) this.#failed++;
    this.#report(this.#done === this.#total);
  }

  /** Makes the last report, unless the last outcome has made it. */
  finish(): void {
    if (this.#done !== this.#total) this.#report(true);
  }

  #report(finished: boolean): void {
    try {
      const returned = this.#listener({
        done: this.#done,
        failed: this.#failed,
        total: this.#total,
        elapsedMs: Math.max(0, Date.now() - this.#startedAt),
        finished,
      });
      if (returned instanceof Promise) {
        returned.catch((error) => this.#warn(error));
      }
    } catch (error) {
      this.#warn(error);
    }
  }

  #warn(error: unknown): void {
    if (this.#warned) return;
    this.#warned = true;
    console.error('A batch goes on although its "onProgress" threw:', error);
  }
}
