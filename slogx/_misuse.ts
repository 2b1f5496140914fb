/** The message for a bad option. `action` completes "Cannot …". */
export function misuse(
  action: string,
  option: string,
  allowed: string,
  value: unknown,
): string {
  return `Cannot ${action} as "${option}" must be ${allowed}: current value is ${
    show(value)
  }`;
}

function show(value: unknown): string {
  if (typeof value === "string") return JSON.stringify(value);
  if (typeof value === "function") return "a function";
  if (typeof value !== "object" || value === null) return String(value);
  return Array.isArray(value) ? "an array" : "an object";
}
