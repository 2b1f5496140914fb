/** All that a detective brings to a call, and what it shares with its children. */
import type { DetectiveOptions } from "../base/options.ts";
import { type Settings, settingsFrom } from "../base/settings.ts";
import { CallSites } from "./call_sites.ts";
import { Circuits } from "./circuits.ts";
import { Limiter } from "./limiter.ts";
import { Pauses } from "./pauses.ts";
import { Refresher } from "./refresher.ts";

/** The state of one detective. */
export interface Client {
  settings: Settings;
  /** What a detective shares with its parent and its children. */
  shared: {
    pauses: Pauses;
    circuits: Circuits;
    sites: CallSites;
    /** Whether `asFetch` was called, so that a request may come back to it. */
    lent: boolean;
  };
  /** The `refreshAuth`, and the only origin whose 401 starts it. */
  auth: { refresher: Refresher; origin: string | undefined } | undefined;
  /** Its own `limit` and `rate`, and then those of its ancestors. */
  limiters: readonly Limiter[];
  /** If it has a `headers` function: copies of those, as `Turn` explains. */
  headerLimiters: readonly Limiter[] | undefined;
}

/** Lays a detective's options over its parent; misuse throws. */
export function clientFrom(
  options: DetectiveOptions,
  parent: Client | undefined,
): Client {
  const settings = settingsFrom(options, parent?.settings);
  const origin = settings.baseUrl?.origin;
  const inherited = parent?.auth;
  const auth = options.refreshAuth
    ? { refresher: new Refresher(options.refreshAuth), origin }
    : inherited && { ...inherited, origin: inherited.origin ?? origin };
  const { limit = Infinity, rate } = options;
  const own = limit === Infinity && rate === undefined
    ? []
    : [new Limiter(limit, rate && { ...rate })];
  const limiters = [...own, ...parent?.limiters ?? []];
  const copy = (limiter: Limiter) => limiter.copy();
  return {
    settings,
    shared: parent?.shared ??
      {
        pauses: new Pauses(),
        circuits: new Circuits(),
        sites: new CallSites(),
        lent: false,
      },
    auth,
    limiters,
    headerLimiters: typeof options.headers === "function"
      ? limiters.map(copy)
      : parent?.headerLimiters && [...own.map(copy), ...parent.headerLimiters],
  };
}
