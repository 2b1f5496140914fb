// Learns how work ends, and leaves what it returns as it is, as far as can be.
import { isResult, type Result } from "../../rese/mod.ts";

/** How work has ended. A throw counts as a failed Result. */
export type Outcome = Result<unknown, unknown>;
type OnEnd = (outcome: Outcome) => void;

/** Calls `work`. A throw or a value is reported, and a promise goes to `follow`. */
export function observe<T>(
  work: () => T,
  onEnd: OnEnd,
  follow: (promise: Promise<unknown>, onEnd: OnEnd) => unknown,
): T {
  let value: T;
  try {
    value = work();
  } catch (error) {
    onEnd({ ok: false, error });
    throw error;
  }
  if (isPromise(value)) return follow(value, onEnd) as T;
  onEnd(outcomeOf(value));
  return value;
}

/** A listener marks a promise as handled, so a new one rejects in its place. */
export function withNewPromise(
  promise: Promise<unknown>,
  onEnd: OnEnd,
): unknown {
  return promise.then((value) => {
    onEnd(outcomeOf(value));
    return value;
  }, (error) => {
    onEnd({ ok: false, error });
    throw error;
  });
}

/** For each promise that waits for its first listener, its class and ours. */
const waiting = /* @__PURE__ */ new WeakMap<
  object,
  { readonly prototype: object; readonly listeners: OnEnd[] }
>();
const subclasses = /* @__PURE__ */ new WeakMap<object, object>();

/**
 * Gives the promise itself, and listens to it only once other code does. So a
 * rejection is handled or not as it would have been, and a lazy promise is not
 * started. Until then, it is of a subclass: `await` ignores a plain promise's own
 * `then`, and V8 makes all promises slower once one has that.
 */
export function whenAwaited(promise: Promise<unknown>, onEnd: OnEnd): unknown {
  const known = waiting.get(promise);
  if (known) return known.listeners.push(onEnd), promise;
  const prototype = Object.getPrototypeOf(promise);
  if (
    !Object.hasOwn(promise, "then") &&
    Reflect.setPrototypeOf(promise, subclassOf(prototype))
  ) waiting.set(promise, { prototype, listeners: [onEnd] });
  else onEnd({ ok: true, value: promise });
  return promise;
}

function subclassOf(prototype: Promise<unknown>): object {
  const known = subclasses.get(prototype);
  if (known) return known;
  const Base = prototype.constructor as PromiseConstructor;
  const Subclass = class extends Base<unknown> {};
  Object.defineProperty(Subclass, "name", { value: Base.name });
  Object.setPrototypeOf(Subclass.prototype, prototype);
  // An SDK's `catch` and `finally` may not call its `then`.
  for (const name of ["then", "catch", "finally"] as const) {
    const value = function (this: Promise<unknown>, ...args: unknown[]) {
      startListening(this);
      return Reflect.apply(prototype[name], this, args);
    };
    const method = { value, writable: true, configurable: true };
    Object.defineProperty(Subclass.prototype, name, method);
  }
  subclasses.set(prototype, Subclass.prototype);
  return Subclass.prototype;
}

function startListening(promise: Promise<unknown>): void {
  const known = waiting.get(promise);
  if (known === undefined) return;
  waiting.delete(promise);
  Reflect.setPrototypeOf(promise, known.prototype);
  const report = (outcome: Outcome) => {
    for (const onEnd of known.listeners) onEnd(outcome);
  };
  promise.then(
    (value) => report(outcomeOf(value)),
    (error) => report({ ok: false, error }),
  );
}

/** False for a subclass, and for a promise with methods of its own, as ky's is. */
export function isPlainPromise(promise: Promise<unknown>): boolean {
  const prototype = waiting.get(promise)?.prototype ??
    Object.getPrototypeOf(promise);
  return prototype === Promise.prototype &&
    Object.getOwnPropertyNames(promise).length === 0;
}

function isPromise(value: unknown): value is Promise<unknown> {
  try {
    return value instanceof Promise;
  } catch {
    return false; // A revoked proxy.
  }
}

function outcomeOf(value: unknown): Outcome {
  try {
    if (isResult(value) && !value.ok) return { ok: false, error: value.error };
  } catch {
    // A getter threw, so this is no Result.
  }
  return { ok: true, value };
}
