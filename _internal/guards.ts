// What kind of value something is. Objects of another realm count too, as Node's
// own errors are under Jest.

/** Tells whether a value is an object, and neither null nor a function. */
export function isObject(x: unknown): x is Record<string, unknown> {
  return typeof x === "object" && x !== null;
}

/** Tells whether a value is an object other than an array. */
export function isRecord(x: unknown): x is Record<string, unknown> {
  return isObject(x) && !Array.isArray(x);
}

/** Tells an object literal or an array from an instance of a class. */
export function isPlain(value: object): boolean {
  const prototype = Object.getPrototypeOf(value);
  return Array.isArray(value)
    ? Array.isArray(prototype)
    : prototype === null || Object.getPrototypeOf(prototype) === null;
}

/** Tells whether a value is an Error. It never throws. */
export function isError(x: unknown): x is Error {
  try {
    return x instanceof Error || tagOf(x) === "Error";
  } catch {
    return false; // A revoked proxy.
  }
}

/** The built-in kind of a value, such as "Object" or "Map". */
export function tagOf(value: unknown): string {
  return Object.prototype.toString.call(value).slice(8, -1);
}

/** Tells whether `await` would wait for the value. */
export function isThenable(x: unknown): x is PromiseLike<unknown> {
  return typeof (x as PromiseLike<unknown> | null)?.then === "function";
}
