/** Shows a value in an error message, briefly. */
export function show(value: unknown): string {
  if (typeof value === "string") {
    return JSON.stringify(value.length > 60 ? `${value.slice(0, 60)}…` : value);
  }
  if (typeof value === "bigint") return `${value}n`;
  if (typeof value === "function") return "a function";
  if (typeof value !== "object" || value === null) return String(value);
  if (value instanceof Date) return value.toJSON() ?? "an invalid Date";
  return Array.isArray(value) ? "an array" : "an object";
}

/** The error for a value that breaks a rule. */
export function refusal(
  action: string,
  rule: string,
  value: unknown,
  Kind: new (message: string) => Error = TypeError,
): Error {
  return new Kind(
    `Cannot ${action} as ${rule}: current value is ${show(value)}`,
  );
}
