// Three ways to make one stream of several inputs.
import { type Entry, isLogRecord } from "./entry.ts";

export type Input = AsyncGenerator<Entry[]>;

interface Cursor {
  readonly input: Input;
  batch: Entry[];
  at: number;
}

/** One input after the other. */
export async function* inTurn(inputs: Input[]): Input {
  for (const input of inputs) yield* input;
}

/**
 * The earliest entry first, holding one batch of each input. Each input keeps
 * its own order, and an entry without a time stays with the one before it.
 */
export async function* mergeByTime(inputs: Input[]): Input {
  const cursors: Cursor[] = [];
  try {
    for (const input of inputs) {
      const cursor = { input, batch: [], at: 0 };
      if (await refill(cursor)) cursors.push(cursor);
    }
    while (cursors.length > 0) {
      const merged: Entry[] = [];
      let first: Cursor;
      do {
        first = cursors.reduce((a, b) => nextTime(b) < nextTime(a) ? b : a);
        merged.push(first.batch[first.at++]!);
      } while (first.at < first.batch.length);
      yield merged;
      if (!await refill(first)) cursors.splice(cursors.indexOf(first), 1);
    }
  } finally {
    await Promise.all(inputs.map((input) => input.return(undefined)));
  }
}

/**
 * Each batch as it arrives, so that an idle input holds up no other. While all
 * are idle, there is an empty batch every `tickMs`.
 */
export async function* asTheyArrive(inputs: Input[], tickMs: number): Input {
  const arrived: [Input, Promise<IteratorResult<Entry[]>>][] = [];
  let wake = () => {};
  const ask = (input: Input) => {
    const next = input.next();
    const note = () => {
      arrived.push([input, next]);
      wake();
    };
    next.then(note, note);
  };
  const ticker = setInterval(() => wake(), tickMs);
  try {
    inputs.forEach(ask);
    for (let open = inputs.length; open > 0;) {
      if (arrived.length === 0) await new Promise<void>((it) => wake = it);
      const [input, next] = arrived.shift() ?? [];
      const result = await next;
      if (result?.done) open--;
      else {
        yield result?.value ?? [];
        if (input) ask(input);
      }
    }
  } finally {
    clearInterval(ticker);
    // An idle input ends only with its next batch, so this does not wait.
    for (const input of inputs) input.return(undefined).catch(() => {});
  }
}

/** Gives false at the end of the input. */
async function refill(cursor: Cursor): Promise<boolean> {
  do {
    const { done, value } = await cursor.input.next();
    if (done) return false;
    cursor.batch = value;
  } while (cursor.batch.length === 0);
  cursor.at = 0;
  return true;
}

function nextTime({ batch, at }: Cursor): number {
  const entry = batch[at]!;
  return (isLogRecord(entry) ? entry.time : undefined) ?? -Infinity;
}
