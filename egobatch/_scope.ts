import { toError } from "../rese/mod.ts";

/** Whatever must hear of a stop: a task's controller, a wait, another scope. */
export interface Abortable {
  abort(reason: unknown): void;
}

/** Work that stops together: one batch, or one group. */
export class Scope implements Abortable {
  /** Why the work stopped, as a signal's reason. */
  reason: unknown;
  /** The same as an Error. Undefined until the work stops. */
  error: Error | undefined;
  readonly #members = new Set<Abortable>();

  /** Aborts the member at the stop, or now if that is past. */
  adopt(member: Abortable): void {
    if (this.error) member.abort(this.reason);
    else this.#members.add(member);
  }

  /** Forgets a member that has ended. */
  disown(member: Abortable): void {
    this.#members.delete(member);
  }

  abort(reason: unknown): void {
    if (this.error) return;
    this.reason = reason;
    this.error = toError(reason);
    for (const member of this.#members) member.abort(reason);
    this.#members.clear();
  }

  /** Stops for a reason of our own, which is an `AbortError`. */
  cancel(why: string, details?: { cause: unknown }): void {
    if (this.error) return;
    const reason = new DOMException(`Cancelled as ${why}`, "AbortError");
    this.abort(Object.assign(reason, details));
  }

  /** Stops when the parent does, until the returned function is called. */
  follow(parent: Scope | AbortSignal | undefined): () => void {
    if (parent instanceof Scope) {
      parent.adopt(this);
      return () => parent.disown(this);
    }
    if (parent?.aborted) this.abort(parent.reason);
    else if (parent) return listen(parent, this);
    return () => {};
  }
}

// All the followers of a signal share one listener, as Node warns of a leak
// from the eleventh on.
const followers = new WeakMap<AbortSignal, Set<Abortable>>();

function listen(signal: AbortSignal, follower: Abortable): () => void {
  const all = followers.get(signal) ?? new Set();
  followers.set(signal, all.add(follower));
  if (all.size === 1) signal.addEventListener("abort", relay);
  return () => {
    all.delete(follower);
    if (all.size === 0) signal.removeEventListener("abort", relay);
  };
}

function relay(this: AbortSignal): void {
  for (const follower of followers.get(this)!) follower.abort(this.reason);
}
