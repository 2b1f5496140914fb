// The parts of BullMQ that the adapter uses. It imports none of them.

/** The part of a BullMQ `Job` that the adapter uses. */
export interface QueueJob {
  /** Its id in the queue. */
  id?: string | undefined;
  /** The options that it was added with. */
  opts?: { attempts?: number | undefined } | undefined;
  /** How many of its attempts have ended. */
  attemptsMade?: number | undefined;
  /** What the job was added with. */
  data: unknown;
  /** What was last given to `updateProgress`. */
  progress: unknown;
  /** What the worker returned. */
  returnvalue: unknown;
  /** Why the job failed. */
  failedReason?: string | undefined;
  /** How many times the job has lost its lock. */
  stalledCounter?: number | undefined;
  /** When a worker last took the job. */
  processedOn?: number | undefined;
  /** When the job completed or failed for good. */
  finishedOn?: number | undefined;
  /** Replaces the job's data. */
  updateData(data: unknown): Promise<unknown>;
  /** Replaces the job's progress. */
  updateProgress(progress: object): Promise<unknown>;
}

/** The part of a BullMQ `Queue` that the adapter uses. */
export interface BatchQueue {
  /** Set once `close` has been called. */
  readonly closing?: unknown;
  /** Adds jobs, and ignores those whose id is already in the queue. */
  addBulk(
    jobs: { name: string; data: unknown; opts: object }[],
  ): Promise<unknown>;
  /** Reads a job. */
  getJob(id: string): Promise<QueueJob | undefined>;
  /** Removes a job, unless a worker has locked it. */
  remove(id: string): Promise<number>;
}
