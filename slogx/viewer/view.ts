// The viewer's run: from the inputs, through the filters, to the output.
import { Display } from "./display.ts";
import { type Entry, isLogRecord, keep, type Kept, restore } from "./entry.ts";
import { follow } from "./follow.ts";
import { expand, isStream } from "./input.ts";
import { inTurn, mergeByTime } from "./merge.ts";
import type { ViewerOptions } from "./options.ts";
import { findCandidates } from "./read_ahead.ts";
import { Reader } from "./reader.ts";
import type { ReadRecord } from "./record.ts";
import { Slowest } from "./slowest.ts";
import { durationOf } from "./span_end.ts";
import type { Streams } from "./streams.ts";
import { FULL, type HeldTrace, Traces } from "./traces.ts";
import { toTree } from "./waterfall/tree.ts";
import { draw } from "./waterfall/draw.ts";

/** Prints what the options ask for, until the input or the output ends. */
export async function view(
  options: ViewerOptions,
  streams: Streams,
): Promise<void> {
  const display = new Display(options, streams.columns);
  const reader = new Reader(options, (problem) => streams.fail(problem));
  const given = options.paths.length > 0 ? options.paths : ["-"];
  const paths = given.flatMap(expand);
  const merge = options.merge ? mergeByTime : inTurn;
  // A fault is reported by the last reading, which meets it too.
  const ahead = new Reader({ ...options, onlyRecords: true }, () => {});
  const candidates = options.tree && !options.follow && !paths.some(isStream)
    ? await findCandidates(
      (skip) => inTurn(paths.map((path) => ahead.entries(path, skip))),
      options,
    )
    : undefined;
  const input = options.follow
    ? follow(given, reader, merge)
    : merge(paths.map((path) => reader.entries(path, candidates?.skip)));
  const notes: string[] = [];
  const output = options.tree
    ? trees(input, new Traces(options, candidates?.has))
    : records(input);

  for await (const text of output) if (!await streams.write(text)) return;
  for (const note of [...reader.notes(), ...notes]) streams.warn(note);

  function isWanted(record: ReadRecord): boolean {
    return record.level >= options.level &&
      options.conditions.every((isMet) => isMet(record));
  }

  async function* records(input: AsyncIterable<Entry[]>) {
    const slowest = options.slowest && new Slowest<Kept>(options.slowest);
    for await (const entries of input) {
      let text = "";
      for (const entry of entries) {
        if (!isLogRecord(entry)) text += display.unread(entry);
        else if (!isWanted(entry)) continue;
        else if (!slowest) text += display.record(entry);
        else {
          const durationMs = durationOf(entry);
          if (slowest.takes(durationMs)) slowest.add(keep(entry), durationMs);
        }
      }
      yield text;
    }
    for (const kept of slowest ? slowest.items() : []) {
      yield display.record(restore(kept, options.utc));
    }
  }

  async function* trees(input: AsyncIterable<Entry[]>, traces: Traces) {
    let [gap, isFull, hasPicked, untraced] = ["", false, false, 0];
    const isMatch = (record: ReadRecord) =>
      options.conditions.length > 0 && isWanted(record);
    function* drawn(held: HeldTrace[]) {
      const first = ({ records }: HeldTrace) => records[0]!.time ?? Infinity;
      if (!options.slowest) held.sort((a, b) => first(a) - first(b) || 0);
      let text = "";
      for (const { key, records, isPartial } of held) {
        hasPicked = true;
        const tree = toTree(key, records.map((it) => restore(it, options.utc)));
        let lead = gap;
        for (const line of draw(tree, display, options.level)) {
          text += lead + line;
          [lead, gap] = ["", "\n"];
          if (text.length < 65_536) continue;
          yield text;
          text = "";
        }
        if (!isPartial) continue;
        streams.fail(
          `Trace ${tree.root.id} may lack its first records, as only the last 100,000 ` +
            "of a stream are held: view the log as a file",
        );
      }
      yield text;
    }

    for await (const entries of input) {
      let text = "";
      for (const entry of entries) {
        if (!isLogRecord(entry)) text += display.unread(entry);
        else if (!entry.trace) untraced += +isMatch(entry);
        else if (traces.add(entry)) continue;
        else if ((isFull = !options.follow)) break;
        else {
          // A long file to catch up with makes room by drawing early.
          yield* drawn(traces.takeQuiet(0));
          if (traces.add(entry)) continue;
          yield* drawn(traces.takeAll());
          traces.add(entry);
        }
      }
      yield text;
      if (isFull) break;
      if (!options.follow) continue;
      // A service's buffer may hold the records of one file for 5 s more.
      yield* drawn(traces.takeQuiet(reader.inputs > 1 ? 6000 : 1000));
    }
    yield* drawn(traces.takeAll());
    if (isFull) streams.fail(FULL);
    if (untraced > 0) {
      notes.push(
        `Matching records without a trace: ${untraced}. To see them, leave out --tree`,
      );
    }
    if (hasPicked || !reader.hasRecords) return;
    notes.push(
      options.conditions.length > 0 || options.slowest
        ? "Found no trace to draw: none matches the filters"
        : "Found no trace to draw: no record has a matching trace id",
    );
  }
}
