// Ids and headers of W3C Trace Context.

/** What a valid `traceparent` header says. */
export interface TraceParent {
  traceId: string;
  parentId: string;
  flags: string;
}

/** The flags of a trace that starts here: sampled. */
export const NEW_TRACE_FLAGS = "01";

/** Tells whether a text is an id of so many hex digits, not all zero. */
export function isId(text: unknown, digits: 16 | 32): text is string {
  return typeof text === "string" && text.length === digits &&
    /^[\da-f]+$/.test(text) && /[^0]/.test(text);
}

// One call for random bytes serves many ids.
let pool = "";

/** A random id. */
export function newId(digits: 16 | 32): string {
  if (pool.length < digits) pool = randomHex();
  const id = pool.slice(0, digits);
  pool = pool.slice(digits);
  return id[0] !== "0" || /[^0]/.test(id) ? id : newId(digits);
}

// A call for random bytes takes 10 µs in a busy server, so it gets many. The pool
// is smaller, as an id that is kept keeps all of it in memory.
const POOL_DIGITS = 1024;
let unused: Uint8Array | undefined;
let decoder: InstanceType<typeof TextDecoder> | undefined;

// Decoding bytes is six times as fast as joining the digits of numbers.
function randomHex(): string {
  if (!unused?.length) {
    unused = crypto.getRandomValues(new Uint8Array(16 * POOL_DIGITS));
  }
  const codes = unused.subarray(0, POOL_DIGITS);
  unused = unused.subarray(POOL_DIGITS);
  // A table, as the processor cannot predict a branch on a random digit.
  for (let i = 0; i < codes.length; i++) {
    codes[i] = "0123456789abcdef".charCodeAt(codes[i]! & 15);
  }
  return (decoder ??= new TextDecoder()).decode(codes);
}

/** Reads a `traceparent` header, or gives undefined for a bad one. */
export function parseTraceParent(header: unknown): TraceParent | undefined {
  if (typeof header !== "string") return undefined;
  const [, version, traceId, parentId, flags, rest] =
    /^([\da-f]{2})-(.{32})-(.{16})-([\da-f]{2})(-[^,]*)?$/
      .exec(header.trim()) ?? [];
  // A later version may add parts; version 00 may not, and ff is forbidden.
  if (version === "ff" || (version === "00" && rest !== undefined)) return;
  if (!isId(traceId, 32) || !isId(parentId, 16)) return undefined;
  // Only the known flags, sampled and random, may be passed on.
  return { traceId, parentId, flags: `0${parseInt(flags!, 16) & 3}` };
}

const MEMBER = /^[a-z\d][a-z\d_*/@-]{0,255}=[ -+\--<>-~]{0,255}[!-+\--<>-~]$/;

/** Returns a `tracestate` header that is safe to pass on, or undefined. */
export function parseTraceState(header: unknown): string | undefined {
  if (typeof header !== "string") return undefined;
  const members = header.split(",").map((text) => text.trim()).filter(Boolean);
  const valid = members.length <= 32 && members.every((m) => MEMBER.test(m));
  return valid && members.length > 0 ? members.join(",") : undefined;
}

/** Reads a W3C id in any letter case, or written as a UUID. */
export function parseId(text: string, digits: 16 | 32): string | undefined {
  const id = text.trim().toLowerCase().replaceAll("-", "");
  return isId(id, digits) ? id : undefined;
}

// The offset basis and the prime of FNV-1a, for 64 and for 128 bits.
const FNV = {
  16: [0xcbf29ce484222325n, 0x100000001b3n],
  32: [0x6c62272e07bb014262b821756295c58dn, 0x1000000000000000000013bn],
} as const;

/**
 * The W3C id for any text: the id that it spells, or else its FNV-1a hash.
 * Services find each other's records by this value, so it must never change.
 */
export function toW3cId(text: string, digits: 16 | 32): string {
  if (isId(text, digits)) return text;
  return parseId(text, digits) ?? hashId(text, digits);
}

function hashId(text: string, digits: 16 | 32): string {
  const [basis, prime] = FNV[digits];
  let hash: bigint = basis;
  for (const byte of new TextEncoder().encode(text)) {
    hash = BigInt.asUintN(digits * 4, (hash ^ BigInt(byte)) * prime);
  }
  return (hash || 1n).toString(16).padStart(digits, "0");
}
