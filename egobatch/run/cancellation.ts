import { onAbort } from "../../_internal/on_abort.ts";
import { toError } from "../../rese/mod.ts";
import { type Link, List } from "./list.ts";

/** Whatever must hear of a stop: a task's controller, a wait, another Cancellation. */
export interface Abortable {
  abort(reason: unknown): void;
}

/** What can stop the work. */
export type Parent = Cancellation | AbortSignal | undefined;

const MAX_CAUSES = 8;

/** Work that stops together: one batch, or one group. */
export class Cancellation implements Abortable {
  /** Why the work stopped, as a signal's reason. */
  reason: unknown;
  /** The same as an Error. Undefined until the work stops. */
  error: Error | undefined;
  readonly #members = new List<Abortable>();

  /** Aborts the member at the stop, unless it has left; or now, if that is past. */
  adopt(member: Abortable): Link<unknown> | undefined {
    if (!this.error) return this.#members.push(member);
    member.abort(this.reason);
  }

  get aborted(): boolean {
    return this.error !== undefined;
  }

  abort(reason: unknown): void {
    if (this.error) return;
    this.reason = reason;
    this.error = toError(reason);
    while (this.#members.first) this.#members.shift()!.abort(reason);
  }

  /** Stops for a reason of our own, which is an `AbortError`. */
  cancel(why: string, details?: { cause: unknown }): void {
    if (this.error) return;
    const reason = new DOMException(`Cancelled as ${why}`, "AbortError");
    this.abort(Object.assign(reason, details));
  }

  /** Tells whether a task threw this because the work was stopped. */
  isCauseOf(thrown: unknown): boolean {
    if (!this.error) return false;
    if (toError(thrown).name === "AbortError") return true;
    // Node wraps the reason in an error of its own, and a task may wrap that.
    for (let depth = 0; depth < MAX_CAUSES && thrown !== undefined; depth++) {
      if (thrown === this.error || thrown === this.reason) return true;
      thrown = toError(thrown).cause;
    }
    return false;
  }

  /** Stops when any parent does, until the returned function is called. */
  follow(parents: readonly Parent[]): () => void {
    const undos = parents.map((parent) => this.#follow(parent));
    return () => undos.forEach((undo) => undo());
  }

  #follow(parent: Parent): () => void {
    if (parent instanceof Cancellation) {
      const link = parent.adopt(this);
      return () => link?.leave();
    }
    if (parent?.aborted) this.abort(parent.reason);
    else if (parent) return onAbort(parent, () => this.abort(parent.reason));
    return () => {};
  }
}
