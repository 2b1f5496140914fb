const MAX_LISTED = 20;
const MAX_LENGTH = 80;

/** Shows a value in a message, briefly and on one line. */
export function show(value: unknown): string {
  if (typeof value === "string") {
    const cut = value.length > MAX_LENGTH;
    return JSON.stringify(cut ? `${value.slice(0, MAX_LENGTH)}…` : value);
  }
  if (typeof value === "bigint") return `${value}n`;
  return Object(value) === value
    ? Object.prototype.toString.call(value)
    : String(value);
}

/** Says which keys there are, and which value came instead. */
export function oneOf(
  keys: ReadonlyMap<unknown, unknown>,
  value: unknown,
): string {
  const listed: string[] = [];
  for (const key of keys.keys()) {
    if (listed.push(show(key)) === MAX_LISTED) break;
  }
  const rest = keys.size - listed.length;
  const choices = (listed.join(", ") || "none") +
    (rest > 0 ? ` and ${rest} more` : "");
  return `must be one of ${choices}: current value is ${show(value)}`;
}

/** Makes the error for a value of the wrong type. */
export function misuse(
  action: string,
  name: string,
  allowed: string,
  value: unknown,
): TypeError {
  return new TypeError(
    `Cannot ${action} as "${name}" must be ${allowed}: current value is ${
      show(value)
    }`,
  );
}
