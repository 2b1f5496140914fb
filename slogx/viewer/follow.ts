// `--follow`. Files are polled, since change events do not cross the mounts of
// containers and networks. A file that is renamed stays open, so it is read to its
// end. A copy of it, such as its gzip, is known by its first bytes.
import { builtin } from "../../_internal/runtime.ts";
import { errorCode } from "../base/system_errors.ts";
import { fileId, FollowedFile } from "./followed_file.ts";
import { cannotRead, expand, isStream } from "./input.ts";
import { asTheyArrive, type Input } from "./merge.ts";
import type { Parser, Reader } from "./reader.ts";

const POLL_MS = 100;
/** How long a writer may take to notice that its file was rotated. */
const LINGER_MS = 10_000;
const MAX_REMEMBERED = 1000;
/** The names that rotation gives to copies: `app.log.1`, `app.log-20260102`, a gzip. */
const BACKUP = /\.[a-z]+[.-]\d[\d-]*$|\.gz$/i;

/** One run of bytes, in whichever files it is found. */
interface Log {
  readonly parser: Parser;
  head: string;
  /** How much of it was read. */
  offset: number;
  /** True once its own file was emptied, so that only a copy can have the rest. */
  isCut: boolean;
}

interface Source {
  readonly file: FollowedFile;
  /** Undefined until it is clear whether the file is a copy. */
  log: Log | undefined;
  isCopy: boolean;
  hasNews: boolean;
}

/** All that the inputs have, and then what they get. It ends only if they are pipes. */
export function follow(
  paths: string[],
  reader: Reader,
  merge: (inputs: Input[]) => Input,
): Input {
  const pipes = paths.filter(isStream);
  const files = paths.filter((path) => !pipes.includes(path));
  return asTheyArrive([
    ...pipes.map((path) => reader.entries(path)),
    new Follower(files, reader).entries(merge),
  ], POLL_MS);
}

class Follower {
  readonly #paths: string[];
  readonly #reader: Reader;
  readonly #sources = new Map<string, Source>();
  /** The latest logs, also those whose files are gone. */
  readonly #logs: Log[] = [];
  /** The paths that could not be read, which is said once. */
  readonly #refused = new Set<string>();
  #isFirstPoll = true;

  constructor(paths: string[], reader: Reader) {
    this.#paths = paths;
    this.#reader = reader;
  }

  async *entries(merge: (inputs: Input[]) => Input): Input {
    try {
      for (;; this.#isFirstPoll = false) {
        const listed = this.#open();
        const isHopeless = this.#paths.every((it) => this.#refused.has(it));
        if (isHopeless && this.#isFirstPoll) return;
        const inputs: Input[] = [];
        for (const source of this.#sources.values()) {
          const { id, path } = source.file;
          try {
            inputs.push(...await this.#poll(source, listed.has(id)));
          } catch (cause) {
            this.#refuse(path, cause);
          }
        }
        yield* merge(inputs);
        yield [];
        await new Promise((resolve) => setTimeout(resolve, POLL_MS));
      }
    } finally {
      for (const { file } of this.#sources.values()) file.close();
    }
  }

  /** Opens the files that are new, and gives the ids of all that have a name. */
  #open(): Set<string> {
    const listed = new Set<string>();
    for (const path of this.#paths.flatMap(expand)) {
      try {
        const stats = builtin("fs")!.statSync(path, { bigint: true });
        listed.add(fileId(stats));
        if (!stats.isFile() || this.#sources.has(fileId(stats))) continue;
        const file = new FollowedFile(path);
        // A rotation may have come between the two calls.
        if (this.#sources.has(file.id)) file.close();
        else {
          const mayBeCopy = !this.#isFirstPoll && BACKUP.test(path);
          const log = mayBeCopy ? undefined : this.#newLog();
          this.#sources.set(file.id, {
            file,
            log,
            isCopy: false,
            hasNews: false,
          });
        }
      } catch (cause) {
        if (errorCode(cause) !== "ENOENT") this.#refuse(path, cause);
        else if (this.#isFirstPoll) {
          this.#reader.report(`${cannotRead(path, cause)}; waiting for it`);
        }
      }
    }
    return listed;
  }

  #refuse(path: string, cause: unknown): void {
    if (!this.#refused.has(path)) this.#reader.report(cannotRead(path, cause));
    this.#refused.add(path);
  }

  /** What there is to read of one file. */
  async #poll(source: Source, isListed: boolean): Promise<Input[]> {
    const { file } = source;
    const hasChanged = file.poll();
    source.hasNews ||= hasChanged;
    if (
      !hasChanged && !isListed && performance.now() - file.changedAt > LINGER_MS
    ) {
      this.#sources.delete(file.id);
      file.close();
      return source.log && !source.isCopy ? [this.#finish(source.log)] : [];
    }
    if (
      !source.hasNews || (source.isCopy && !hasChanged && !source.log!.isCut)
    ) {
      return [];
    }
    // A gzip is left alone while it is being written.
    if (hasChanged && !this.#isFirstPoll && file.isPacked) return [];
    source.hasNews = false;

    const head = await file.head();
    // A new file with a backup's name may start like another, and then go its own way.
    if (!source.log || (source.isCopy && !isAlike(source.log.head, head))) {
      if (head === "") return [];
      const original = this.#logs.findLast((log) =>
        log.parser.hasRecords && isAlike(log.head, head)
      );
      source.log = original ?? this.#newLog();
      source.isCopy = original !== undefined;
    }
    const { log } = source;
    if (source.isCopy) {
      source.hasNews = !log.isCut;
      return log.isCut ? [this.#read(file, log)] : [];
    }
    const hasShrunk = file.size < log.offset && !file.isPacked;
    if (hasShrunk || !head.startsWith(log.head)) {
      log.isCut = true;
      source.log = this.#newLog();
      // The file waits for the next poll, so that a copy's older records come first.
      source.hasNews = true;
      return [];
    }
    log.head = head;
    return [this.#read(file, log)];
  }

  #newLog(): Log {
    const log = {
      parser: this.#reader.parser(),
      head: "",
      offset: 0,
      isCut: false,
    };
    if (this.#logs.push(log) > MAX_REMEMBERED) this.#logs.shift();
    return log;
  }

  async *#read(file: FollowedFile, log: Log): Input {
    try {
      let at = log.offset;
      for await (const bytes of file.from(at)) {
        // Another copy of the log has been read further in the meantime.
        if (at !== log.offset) return;
        at = log.offset += bytes.length;
        yield log.parser.push(bytes);
      }
      if (file.isPacked) yield log.parser.end();
    } catch (cause) {
      this.#reader.report(cannotRead(file.path, cause));
    }
  }

  async *#finish(log: Log): Input {
    yield log.parser.end();
  }
}

/** One may be the other, or a copy of it that is not finished. */
function isAlike(a: string, b: string): boolean {
  return a.startsWith(b) || b.startsWith(a);
}
