import { builtin, isGranted } from "../../_internal/runtime.ts";
import { errorCode, explain } from "../base/system_errors.ts";
import { type BackupPolicy, Backups, GRACE_MS } from "./backups.ts";
import { type OpenFile, openForAppend } from "./open_file.ts";
import {
  type Destination,
  firstRecordLength,
  NEWLINE,
  recordsWithin,
  type Report,
} from "./retrying_writer.ts";

/** When to rotate, and what to do with the backups. */
export interface RotationPolicy extends BackupPolicy {
  maxBytes: number;
  daily: boolean;
}

const TIDY_EVERY_MS = 3_600_000;
/** Other processes may fill each new file first. */
const MAX_ROTATION_TRIES = 10;
// A `stat` costs up to three small writes, so a flood of those shares one in
// each millisecond.
const FLOOD_WRITES_PER_MS = 8;

/** The next midnight after `time`, in the local time zone. */
export function endOfDay(time: number): number {
  return new Date(time).setHours(24, 0, 0, 0);
}

/**
 * Appends to whichever file is at a path, though logrotate or another process
 * may move it at any time, and rotates it between records.
 */
export class LogFile implements Destination {
  readonly #fs = builtin("fs")!;
  readonly #path: string;
  readonly #folder: string;
  readonly #policy: RotationPolicy | undefined;
  readonly #backups: Backups | undefined;
  readonly #readable: boolean;
  #file: OpenFile | undefined;
  #inode = 0;
  /** False for a pipe or a device, which is only ever written to. */
  #regular = false;
  #size = 0;
  #lastWrite = 0;
  #dayEnd = Infinity;
  /** How much of the next record a short write has put at the end of the file. */
  #partial = 0;
  /** True if the file ends in a record that will never be finished. */
  #torn = false;
  /** When the current millisecond began, and its writes so far. */
  #checkedAt = 0;
  #writes = 0;
  /** Whether the millisecond before it had a flood of writes. */
  #inFlood = false;
  #tidyAt = 0;
  #closed = false;

  /** Opens the file at an absolute path, or throws what the system throws. */
  constructor(
    path: string,
    policy: RotationPolicy | undefined,
    report: Report,
  ) {
    const { dirname } = builtin("path")!;
    this.#path = path;
    this.#folder = dirname(path);
    this.#readable = policy !== undefined || isGranted({ name: "read", path });
    try {
      this.#open();
      if (!policy || !this.#regular) return;
      // What rotates is the file, not a link to it.
      if (this.#fs.lstatSync(path).isSymbolicLink()) {
        this.#path = this.#fs.realpathSync(path);
        this.#folder = dirname(this.#path);
      }
      checkAccess(this.#folder);
    } catch (cause) {
      this.#release();
      throw cause;
    }
    this.#policy = policy;
    this.#backups = new Backups(this.#path, policy, report);
    this.#tidyIfDue(Date.now());
  }

  write(bytes: Uint8Array, time: number): number {
    try {
      this.#follow();
      if (!this.#regular) return this.#append(bytes);
      this.#tidyIfDue(time);
      const length = this.#makeRoom(bytes, time);
      const written = this.#appendRecords(bytes.subarray(0, length), time);
      return this.#wentAstray() ? 0 : written;
    } finally {
      if (this.#closed && this.#partial === 0) this.#release();
    }
  }

  describe(cause: unknown): string {
    return `Cannot write to ${this.#path}: ${explain(cause, this.#folder)}`;
  }

  /** Closes the file and finishes gzip. A later write opens it for a moment. */
  async close(): Promise<void> {
    this.#closed = true;
    this.#release();
    await this.#backups?.settled();
  }

  #open(): void {
    let file: OpenFile;
    try {
      file = openForAppend(this.#path);
    } catch (cause) {
      if (errorCode(cause) !== "ENOENT") throw cause;
      this.#fs.mkdirSync(this.#folder, { recursive: true });
      file = openForAppend(this.#path);
    }
    this.#release();
    this.#file = file;
    this.#checkedAt = performance.now();
    const stats = file.stat();
    this.#inode = stats.ino;
    this.#regular = stats.isFile();
    this.#size = stats.size;
    this.#lastWrite = stats.mtimeMs;
    this.#dayEnd = endOfDay(stats.mtimeMs);
    this.#partial = 0;
    this.#torn = this.#endsMidRecord();
  }

  #release(): void {
    try {
      this.#file?.close();
    } catch {
      // The descriptor is released even so.
    }
    this.#file = undefined;
  }

  /** Catches up with what others have done to the file. */
  #follow(): void {
    if (!this.#file) return this.#open();
    if (!this.#regular) return;
    const now = performance.now();
    const sinceMs = now - this.#checkedAt;
    if (sinceMs >= 1) {
      this.#inFlood = sinceMs < 2 && this.#writes > FLOOD_WRITES_PER_MS;
      this.#checkedAt = now;
      this.#writes = 0;
    }
    if (++this.#writes > (this.#inFlood ? 1 : FLOOD_WRITES_PER_MS)) return;
    const size = this.#sizeAtPath();
    if (size === undefined) return this.#open();
    if (this.#partial > 0 && size !== this.#size) return this.#open();
    this.#size = size;
  }

  /** The size of the open file; undefined if it is no longer the one at the path. */
  #sizeAtPath(): number | undefined {
    try {
      if (this.#readable) {
        const stats = this.#fs.statSync(this.#path, { throwIfNoEntry: false });
        return stats?.ino === this.#inode ? stats.size : undefined;
      }
    } catch {
      // The process may have given up its privileges; the open file still works.
    }
    const { nlink, size } = this.#file!.stat();
    return nlink > 0 ? size : undefined;
  }

  /** Rotates if it is time, and returns how many of the bytes belong in the file. */
  #makeRoom(bytes: Uint8Array, time: number): number {
    if (!this.#policy) return bytes.length;
    const { maxBytes, daily } = this.#policy;
    for (let tries = 0; tries < MAX_ROTATION_TRIES; tries++) {
      const used = this.#size - this.#partial + Number(this.#torn);
      const newDay = daily && used > 0 && time >= this.#dayEnd;
      const length = newDay ? 0 : recordsWithin(bytes, maxBytes - used);
      if (length > 0) return length;
      // A record that is larger than any file gets one to itself.
      if (used === 0 || this.#partial > 0) return firstRecordLength(bytes);
      const rotated = this.#backups!.rotate(
        newDay ? this.#lastWrite : Date.now(),
        () => this.#sizeAtPath() !== undefined,
      );
      if (!rotated) break;
      this.#open();
    }
    return bytes.length; // A file that is too large is better than a lost record.
  }

  /** Returns the length of the records that are now whole in the file. */
  #appendRecords(records: Uint8Array, time: number): number {
    if (this.#size === 0) this.#dayEnd = endOfDay(time);
    if (this.#torn) this.#append(Uint8Array.of(NEWLINE));
    this.#torn = false;
    const end = this.#partial + this.#append(records.subarray(this.#partial));
    const whole = recordsWithin(records, end);
    this.#partial = end - whole;
    this.#lastWrite = time;
    return whole;
  }

  #append(bytes: Uint8Array): number {
    const written = this.#file!.write(bytes);
    this.#size += written;
    return written;
  }

  /** True if this process was held up while another rotated and gzipped the file. */
  #wentAstray(): boolean {
    if (!this.#policy?.compress) return false;
    if (performance.now() - this.#checkedAt < GRACE_MS / 2) return false;
    if (this.#file!.stat().nlink > 0) return false;
    this.#open();
    return true;
  }

  #tidyIfDue(time: number): void {
    if (time < this.#tidyAt) return;
    this.#tidyAt = time + TIDY_EVERY_MS;
    this.#backups?.tidy();
  }

  #endsMidRecord(): boolean {
    if (!this.#regular || !this.#readable || this.#size === 0) return false;
    const last = Uint8Array.of(NEWLINE);
    let fd: number | undefined;
    try {
      fd = this.#fs.openSync(this.#path, "r");
      this.#fs.readSync(fd, last, 0, 1, this.#size - 1);
      // If the file has grown, that was another process in the middle of a write.
      return last[0] !== NEWLINE && this.#sizeAtPath() === this.#size;
    } catch {
      return false; // The file may be written but not read.
    } finally {
      if (fd !== undefined) this.#fs.closeSync(fd);
    }
  }
}

/** Has Deno ask for the folder, or refuse it, now and not at the first rotation. */
function checkAccess(folder: string): void {
  const fs = builtin("fs")!;
  fs.statSync(folder);
  fs.mkdirSync(folder, { recursive: true });
}
