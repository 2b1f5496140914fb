/** Reads the wait that a server asks for. */

const MONTHS = "janfebmaraprmayjunjulaugsepoctnovdec";
const NUMBER = /^\d+(\.\d+)?$/;
const UNIT_MS = { h: 3_600_000, m: 60_000, s: 1000, ms: 1 };

/** Each pair names the quota that is left, and when it comes back. */
const QUOTAS = [
  ["x-ratelimit-remaining", "x-ratelimit-reset-after"],
  ["ratelimit-remaining", "ratelimit-reset"],
  ["x-ratelimit-remaining", "x-ratelimit-reset"],
  ["x-rate-limit-remaining", "x-rate-limit-reset"],
  ["x-ratelimit-remaining-requests", "x-ratelimit-reset-requests"],
  ["x-ratelimit-remaining-tokens", "x-ratelimit-reset-tokens"],
] as const;

/** The wait that a response asks for, or undefined if it names no valid one. */
export function askedWaitMs({ status, headers }: Response): number | undefined {
  // Dates count from the server's own clock, since ours may be off.
  const now = httpDate(headers.get("date") ?? "", Date.now()) ?? Date.now();
  const waitMs = retryAfterMs(headers, now) ??
    quotaResetMs(headers, now, status === 429 || status === 503);
  return waitMs === undefined
    ? undefined
    : Math.min(Math.max(Math.ceil(waitMs), 0), Number.MAX_SAFE_INTEGER);
}

function retryAfterMs(headers: Headers, now: number): number | undefined {
  const exact = headers.get("retry-after-ms") ?? "";
  if (NUMBER.test(exact)) return Number(exact);
  const text = headers.get("retry-after") ?? "";
  // A proxy may add a second header, which arrives joined to the first.
  const parts = text.split(", ");
  if (parts.every((part) => NUMBER.test(part))) {
    return Math.max(...parts.map(secondsToMs));
  }
  return until(httpDate(text, now), now);
}

/** Many servers send these on every response: only a spent quota is a wait. */
function quotaResetMs(
  headers: Headers,
  now: number,
  limited: boolean,
): number | undefined {
  const quotas = QUOTAS.map((names) => names.map((name) => headers.get(name)));
  // `"day";r=0;t=30, "hour";r=5;t=9`, or `limit=9, remaining=0, reset=30`.
  for (const item of (headers.get("ratelimit") ?? "").split(/,(?![^,;]*=)/)) {
    quotas.push([
      /\b(?:r|remaining)=(\d+)/.exec(item)?.[1] ?? null,
      /\b(?:t|reset)=(\d+)/.exec(item)?.[1] ?? null,
    ]);
  }
  const waits = quotas
    .filter(([left]) => left ? Number(left) === 0 : limited)
    .flatMap(([, reset]) => resetMs(reset ?? "", now) ?? []);
  return waits.length === 0 ? undefined : Math.max(...waits);
}

/** Seconds to wait, a Unix time in seconds or ms, a date, or `1m30s`. */
function resetMs(text: string, now: number): number | undefined {
  if (NUMBER.test(text)) {
    if (Number(text) >= 1e12) return Number(text) - now;
    return secondsToMs(text) - (Number(text) >= 1e9 ? now : 0);
  }
  if (/^(\d+(\.\d+)?(h|ms|m|s))+$/.test(text)) {
    return [...text.matchAll(/([\d.]+)([a-z]+)/g)].reduce(
      (sum, [, n, unit]) => sum + Number(n) * UNIT_MS[unit as "s"],
      0,
    );
  }
  const iso = /^\d{4}-\d\d-\d\dT[\d:.]+(Z|[+-]\d\d:\d\d)$/.test(text);
  return until(iso ? Date.parse(text) : httpDate(text, now), now);
}

function secondsToMs(text: string): number {
  return Number(`${text}e3`); // 1.1 * 1000 is a little over 1100.
}

function until(time: number | undefined, now: number): number | undefined {
  return time === undefined || Number.isNaN(time) ? undefined : time - now;
}

/**
 * Parses the three date forms of RFC 9110. `Date.parse` would take nonsense
 * such as "-5", and read the asctime form in local time.
 */
function httpDate(text: string, now: number): number | undefined {
  const parts = (
    /^[a-z]+, (?<day>\d\d?)[ -](?<month>[a-z]{3})[ -](?<year>\d{4}|\d\d) (?<time>[\d:]{8}) (GMT|UTC|\+0000)$/i
      .exec(text) ??
      /^[a-z]{3} (?<month>[a-z]{3}) +(?<day>\d\d?) (?<time>[\d:]{8}) (?<year>\d{4})$/i
        .exec(text)
  )?.groups as Record<"day" | "month" | "year" | "time", string> | undefined;
  if (!parts || !/^([01]\d|2[0-3]):[0-5]\d:([0-5]\d|60)$/.test(parts.time)) {
    return undefined;
  }
  let year = Number(parts.year);
  if (parts.year.length === 2) {
    // The latest such year that is at most 50 years ahead.
    const latest = new Date(now).getUTCFullYear() + 50;
    year = latest - (latest - year) % 100;
  }
  const month = MONTHS.indexOf(parts.month.toLowerCase()) / 3;
  const midnight = new Date(Date.UTC(year, month, Number(parts.day)));
  // An unknown month, or a day that the month lacks.
  if (midnight.getUTCMonth() !== month) return undefined;
  const seconds = parts.time.split(":").reduce((sum, n) => sum * 60 + +n, 0);
  return midnight.getTime() + seconds * 1000;
}
