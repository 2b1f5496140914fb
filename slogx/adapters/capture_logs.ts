import { isPlain, isRecord } from "../../_internal/guards.ts";
import { checkOptions, SWITCH } from "../../_internal/options.ts";
import { sharedState } from "../../_internal/shared_state.ts";
import type { Fields, LogRecord } from "../base/handler.ts";
import { LEVELS } from "../base/level.ts";
import { Binding } from "../logger/core.ts";
import { bindingOf, Logger, loggerOf } from "../logger/logger.ts";
import { setLog } from "../setup/default_logger.ts";
import { listen } from "../spans/listener.ts";
import { Keys } from "../values/keys.ts";
import { toPlainFields } from "../values/plain.ts";
import {
  describeRecord,
  type ExpectedRecord,
  Matcher,
} from "./match_record.ts";

/** A record that {@linkcode captureLogs} has kept. */
export interface CapturedRecord extends LogRecord {
  /**
   * All the fields, those of `with` and `withFields` included. They are copied
   * at the time of the call, in the form that JSON output gives them.
   */
  readonly fields: Fields;
}

/** Options for {@linkcode captureLogs}. */
export interface CaptureOptions {
  /**
   * Whether each span gives a record too, as in `createLogger`.
   *
   * @default {false}
   */
  spans?: boolean | undefined;
}

/** What {@linkcode captureLogs} returns. Its functions work unbound. */
export interface CapturedLogs extends Disposable {
  /** A logger that writes here, for code that takes one as an argument. */
  readonly log: Logger;
  /** The records so far, oldest first. */
  readonly records: readonly CapturedRecord[];
  /**
   * Returns the first record that matches.
   *
   * @throws An `AssertionError` that says how the closest record differs.
   */
  readonly assertLogged: (expected: ExpectedRecord) => CapturedRecord;
  /**
   * Checks that no record matches.
   *
   * @throws An `AssertionError` that shows the records that do.
   */
  readonly assertNotLogged: (expected: ExpectedRecord) => void;
  /** Restores `LOG`. A `using` declaration calls it for you. */
  readonly restore: () => void;
}

/**
 * Sends `LOG` and all its children to memory, at every level, until the end of
 * the `using` block or a call of `restore`.
 *
 * @example
 * ```ts
 * import { LOG } from "@surekit/core/slogx";
 * import { captureLogs } from "@surekit/core/slogx/testing";
 *
 * using logs = captureLogs();
 * LOG.warn("stock low", { item: "tea", left: 2 });
 * logs.assertLogged({ level: "warn", message: /stock/, fields: { left: 2 } });
 * ```
 */
export function captureLogs(options: CaptureOptions = {}): CapturedLogs {
  // `beforeEach(captureLogs)` passes the test's context.
  if (!isRecord(options) || !isPlain(options)) options = {};
  checkOptions("capture logs", options, { spans: SWITCH });
  const records: CapturedRecord[] = [];
  const keys = new Keys();
  const plain = new Logger({
    handle(record) {
      const fields = toPlainFields(record.fields, keys, record);
      records.push({ ...record, fields: JSON.parse(JSON.stringify(fields)) });
    },
    flush() {
      // `fatal` is about to end the test run, which would then give no reason.
      const last = records.at(-1);
      if (last?.level === LEVELS.fatal) console.error(describeRecord(last));
    },
  });
  const core = listen(bindingOf(plain).core, options, []);
  const log = loggerOf(new Binding(core));
  const putBack = takeOverLog(log);

  function restore(): void {
    core.listener?.close();
    putBack();
  }

  function assertLogged(expected: ExpectedRecord): CapturedRecord {
    const matcher = new Matcher(expected);
    return records.find((record) => matcher.matches(record)) ??
      fail(matcher.explainMissing(records), assertLogged);
  }

  function assertNotLogged(expected: ExpectedRecord): void {
    const matcher = new Matcher(expected);
    const found = records.filter((record) => matcher.matches(record));
    if (found.length > 0) fail(matcher.explainFound(found), assertNotLogged);
  }

  // Compilers use the registered symbol for `using` where the runtime has none.
  const dispose = Symbol.dispose ?? Symbol.for("Symbol.dispose");
  const logs = { log, records, assertLogged, assertNotLogged, restore };
  return Object.assign(logs, { [dispose]: restore } as unknown as Disposable);
}

/** Sets `LOG`, and returns the way back. Captures may end in any order. */
function takeOverLog(log: Logger): () => void {
  const open = sharedState<{ before: Logger }[]>("slogx.captures", () => []);
  const capture = { before: setLog(log) };
  open.push(capture);
  return () => {
    const index = open.indexOf(capture);
    if (index < 0) return;
    open.splice(index, 1);
    const later = open[index];
    if (later) later.before = capture.before;
    else setLog(capture.before);
  };
}

/** Throws an error whose stack starts at the caller of `assertion`. */
function fail(
  message: string,
  assertion: (expected: ExpectedRecord) => unknown,
): never {
  const error = new Error(message);
  error.name = "AssertionError";
  Error.captureStackTrace?.(error, assertion);
  throw error;
}
