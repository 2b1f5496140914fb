/**
 * Times contenders beside each other and prints their ratios. It runs on Deno,
 * Node and Bun alike.
 *
 * @module
 */
import process from "node:process";

/** Does a comparison's work once. Set-up belongs outside it. */
export type Contender = () => unknown;

/** A promise about surekit's speed: the peer's time divided by surekit's. */
export interface Target {
  peer: string;
  atLeast: number;
}

/** One piece of work, done by surekit and by its peers. */
export interface Comparison {
  title: string;
  /** How many operations one call of a contender does. */
  operations: number;
  /** The first contender is surekit; ratios are against it. */
  contenders: Record<string, Contender>;
  targets?: Target[];
  /** Timed rounds, after two to warm up. @default {11} */
  rounds?: number;
}

/** The middle value. */
export function median(values: number[]): number {
  return values.toSorted((a, b) => a - b)[values.length >> 1]!;
}

/**
 * Runs the contenders in turn, round after round, each round in a new order.
 * A ratio is the median of the rounds' ratios, so that a slow moment on the
 * machine touches both sides of it.
 */
export async function compare(comparison: Comparison): Promise<void> {
  const { title, operations, targets = [], rounds = 11 } = comparison;
  if (!selected(title)) return;
  const entries = Object.entries(comparison.contenders)
    .map(([name, work]) => ({ name, work, timesMs: [] as number[] }));
  for (let round = -2; round < rounds; round++) {
    for (let turn = 0; turn < entries.length; turn++) {
      const entry = entries[(round + 2 + turn) % entries.length]!;
      const start = performance.now();
      await entry.work();
      if (round >= 0) entry.timesMs.push(performance.now() - start);
    }
  }
  console.log(`\n${title}`);
  for (const { name, timesMs } of entries) {
    const ratio = median(timesMs.map((ms, i) => ms / entries[0]!.timesMs[i]!));
    const target = targets.find(({ peer }) => peer === name);
    const time = duration(median(timesMs) / operations);
    const goal = target === undefined ? "" : verdict(
      `at least ${target.atLeast.toFixed(2)}×`,
      ratio >= target.atLeast,
    );
    row(name, `${time.padStart(10)} ${ratio.toFixed(2).padStart(8)}×${goal}`);
  }
}

/** Prints a figure that is not a time ratio, such as memory, with its target. */
export function report(
  name: string,
  figure: string,
  target?: { text: string; met: boolean },
): void {
  row(
    name,
    figure.padStart(10) + (target ? verdict(target.text, target.met) : ""),
  );
}

/** The memory in use after a full collection. Node needs `--expose-gc`. */
export function liveMemory(): ReturnType<typeof process.memoryUsage> {
  const { gc, Bun } = globalThis as {
    gc?(): void;
    Bun?: { gc(force: boolean): void };
  };
  if (Bun) Bun.gc(true);
  else gc!();
  return process.memoryUsage();
}

/** Whether `BENCH_FILTER`, if set, picks the comparison with this title. */
export function selected(title: string): boolean {
  return title.includes(process.env.BENCH_FILTER ?? "");
}

function row(name: string, rest: string): void {
  console.log(`  ${name.padEnd(28)}${rest}`);
}

function verdict(text: string, met: boolean): string {
  return `   target ${text}: ${met ? "met" : "MISSED"}`;
}

function duration(ms: number): string {
  if (ms >= 1) return `${ms.toFixed(1)} ms`;
  if (ms >= 1e-3) return `${(ms * 1e3).toFixed(2)} µs`;
  return `${(ms * 1e6).toFixed(1)} ns`;
}
