/** An error, with the fields that runtimes and clients add. Any may be absent. */
export interface Link extends Error {
  code?: unknown;
  type?: unknown;
  syscall?: unknown;
  hostname?: unknown;
  port?: unknown;
  errors?: unknown[];
  detail?: unknown;
}

const MAX_LINKS = 8;

/**
 * An error and its causes. Node tries each address and gathers the `errors`, and
 * Stripe's SDK calls its cause `detail`.
 */
export function chainOf(thrown: unknown): Link[] {
  const chain: Link[] = [];
  let link = thrown as Link | undefined;
  while (typeof link?.message === "string" && chain.length < MAX_LINKS) {
    chain.push(link);
    link = (link.cause ?? link.errors?.[0] ?? link.detail) as Link | undefined;
  }
  return chain;
}
