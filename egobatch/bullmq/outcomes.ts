// The outcomes of one chunk, on their way from the worker to the producer.
import type { AnyTask } from "../run/job.ts";
import { okTask, waTask } from "../task.ts";
import type { Chunk } from "./chunks.ts";
import type { Encoded, ErrorCodec } from "./error_codec.ts";
import { checkJson, Unsendable } from "./json_check.ts";
import type { ChunkData } from "./protocol.ts";

/** Stands for the error of a task that a stop aborted or kept from starting. */
export const CANCELLED: unique symbol = Symbol("cancelled");

/** The most that one job's values and errors may add up to. */
const MAX_CHUNK_BYTES = 16 * 2 ** 20;

/** Positions count from the chunk's start. */
interface Outcomes {
  /** The earliest failure comes first. */
  errors: [position: number, error: Encoded][];
  cancelled: number[];
  /** The tasks whose value is `undefined`, which JSON would turn into null. */
  empty: number[];
  values: unknown[];
}

/**
 * Encodes a chunk's tasks, which are in the order in which they ended, with
 * those of its earlier attempts. A value or an error that cannot be sent fails
 * its own task. `failed` has the indexes of all the tasks that failed.
 */
export function encodeOutcomes(
  tasks: readonly AnyTask[],
  { start, again, outcomes: earlier }: ChunkData,
  codec: ErrorCodec,
): { text: string; failed: number[] } {
  const outcomes: Outcomes = earlier ? JSON.parse(earlier) : {
    errors: [],
    cancelled: [],
    empty: [],
    values: new Array(tasks.length).fill(0),
  };
  const repeated = new Set(again);
  outcomes.errors = outcomes.errors.filter(([at]) => !repeated.has(start + at));
  const { errors, cancelled, empty, values } = outcomes;
  let bytes = earlier?.length ?? 0;
  const spend = (size: number) => {
    if (bytes + size > MAX_CHUNK_BYTES) {
      throw new Unsendable(
        'takes its job\'s results past 16 MiB: lower "chunk"',
      );
    }
    bytes += size;
  };
  for (const task of tasks) {
    const at = task.index - start;
    try {
      if (!task.ok && task.error === CANCELLED) cancelled.push(at);
      else if (!task.ok) {
        const encoded = codec.encode(task.error);
        spend(checkJson(encoded));
        errors.push([at, encoded]);
      } else if (task.value === undefined) empty.push(at);
      else {
        spend(checkJson(task.value));
        values[at] = task.value;
      }
    } catch (thrown) {
      errors.push([at, codec.encode(refusal(task, thrown))]);
    }
  }
  const failed = errors.map(([at]) => start + at);
  return { text: JSON.stringify(outcomes), failed };
}

/** Calls `take` once for each task of the chunk, the earliest failure first. */
export function decodeOutcomes(
  text: string,
  { start, length }: Chunk,
  codec: ErrorCodec,
  take: (task: AnyTask) => void,
): void {
  const { errors, cancelled, empty, values }: Outcomes = JSON.parse(text);
  const isTaken = new Uint8Array(length);
  const fail = (at: number, error: unknown) => {
    isTaken[at] = 1;
    take(waTask(undefined, error, start + at));
  };
  for (const [at, error] of errors) fail(at, codec.decode(error));
  for (const at of cancelled) fail(at, CANCELLED);
  for (const at of empty) values[at] = undefined;
  for (let at = 0; at < length; at++) {
    if (!isTaken[at]) take(okTask(undefined, values[at], start + at));
  }
}

function refusal(task: AnyTask, thrown: unknown): Error {
  const name = task.ok ? "value" : "error";
  const action = `Cannot return the outcome of task ${task.index}`;
  return thrown instanceof Unsendable
    ? new TypeError(`${action} as its ${thrown.describe(name)}`)
    : new TypeError(`${action} as reading its ${name} threw`);
}
