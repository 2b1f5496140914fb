/** Names a value's type in a message, without showing what may be a secret. */
export function typeName(value: unknown): string {
  return value === null ? "null" : typeof value;
}
