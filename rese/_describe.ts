const MAX_LENGTH = 200;

/** Shows any value in an error message: short, and without ever throwing. */
export function describe(value: unknown): string {
  try {
    const text = show(value);
    return text.length > MAX_LENGTH ? `${text.slice(0, MAX_LENGTH)}…` : text;
  } catch {
    return "an object";
  }
}

function show(value: unknown): string {
  if (typeof value === "bigint") return `${value}n`;
  if (typeof value === "function") return "a function";
  if (typeof value === "string") return JSON.stringify(value);
  if (typeof value !== "object" || value === null) return String(value);
  const name = value.constructor?.name ?? "Object";
  return name === "Object" || name === "Array" ? JSON.stringify(value) : name;
}
