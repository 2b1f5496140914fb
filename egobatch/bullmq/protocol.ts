/**
 * What a batch stores in the queue. Producers and workers may be of different
 * releases, so a field may be added, but none may change its meaning.
 *
 * A batch is one manifest job, one job for each producer, and one for each chunk
 * of arguments. The first two kinds are delayed, so that no worker takes them.
 * User data is stored as JSON text inside the job's JSON, because PostgreSQL's
 * jsonb reorders keys and refuses U+0000.
 *
 * @module
 */

/** The version of these shapes. */
export const FORMAT = 1;

/**
 * How often a worker looks for a stop. This long after one, no worker starts
 * another chunk.
 */
export const STOP_CHECK_MS = 100;

/** The data of the manifest, the one job whose id a later batch can have too. */
export interface Manifest {
  surekit: typeof FORMAT;
  /**
   * Without it, the batch is laid out as the first releases did it: its chunks'
   * ids do not hold `run`, the stop is the manifest's progress, and the
   * arguments were split by an estimate of their size.
   */
  revision?: 2;
  /** Tells this batch from an earlier one that had the same id. */
  run: string;
  /** A hash of the arguments, as they were split. */
  fingerprint: string;
  chunk: number;
  chunks: number;
  continueOnError: boolean;
  /**
   * Set before the other jobs are removed: the finished chunks' numbers and
   * answers, in the order in which they were read, or null if they are not kept.
   */
  answers?: [chunk: number, answer: Answer][] | null;
}

/** The data of a producer's job. The first one's progress is the {@linkcode Stop}. */
export interface ProducerData {
  surekit: typeof FORMAT;
  run: string;
  /** A random id. */
  producer: string;
  /** When it last showed that it still reads the chunks, or 0 once it has done. */
  aliveAt: number;
}

/** After "failed" the outcomes are still wanted. After "cancelled" they are not. */
export interface Stop {
  stop: "failed" | "cancelled";
}

/** The producer's trace, as options of `withTrace`. */
export interface TraceParent {
  traceId: string;
  parentSpanId: string;
  traceparent?: string | undefined;
  tracestate?: string | undefined;
}

/** What a finished job tells its producer. */
export interface Answer {
  outcomes?: string | undefined;
  /** The indexes of the tasks whose next attempt a stop has cancelled. */
  again?: number[] | undefined;
  /** Why there are no outcomes. */
  failedReason?: string | undefined;
}

/** The data of a chunk that has tasks to run. */
export interface ChunkData {
  surekit: typeof FORMAT;
  /** The job whose progress is the {@linkcode Stop}. */
  manifestId: string;
  run: string;
  continueOnError: boolean;
  trace?: TraceParent | undefined;
  /** The index of the first argument. */
  start: number;
  /** A JSON array. */
  args: string;
  /** The outcomes of its earlier attempts. */
  outcomes?: string;
  /** The indexes of the failed tasks among them that must run again. */
  again?: number[];
}

/**
 * The data of a chunk that has run. The outcomes are not the job's return value,
 * as BullMQ copies that into its event stream, where it would outlive the batch.
 */
export interface ChunkResult {
  surekit: typeof FORMAT;
  outcomes: string;
}

/** Reads a job's data or return value, if it is ours and has this field. */
export function read<T extends { surekit: typeof FORMAT }>(
  data: unknown,
  field: keyof T,
): T | undefined {
  const stored = data as T | null | undefined;
  return stored?.surekit === FORMAT && field in stored ? stored : undefined;
}

/** Reads a job's progress. */
export function stopOf(progress: unknown): Stop["stop"] | undefined {
  return (progress as Partial<Stop> | null | undefined)?.stop;
}
