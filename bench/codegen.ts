/**
 * Generating wrappers, against the two tools that it cannot do without, and
 * how the time for wrappers and columns grows with their number.
 *
 * @module
 */
import { generate } from "@surekit/core/codegen";
import { unwrap } from "@surekit/core/rese";
import { deno, tempDir } from "../_testing/process.ts";
import { compare, median, report, selected } from "./_harness.ts";

const FUNCTIONS = 20;

const SHAPES = [
  "(id: number, name?: string): Result<Item> {\n  return { ok: true, value: { id, name } };\n}",
  "<T>(items: T[], ...more: T[]): Result<T[], string> {\n  return { ok: true, value: [...items, ...more] };\n}",
  "(item: Item): Promise<Result<number>> {\n  return Promise.resolve({ ok: true, value: item.id });\n}",
  "(text: string, radix = 10): number {\n  return parseInt(text, radix);\n}",
];

function moduleText(index: number): string {
  const functions = Array.from(
    { length: FUNCTIONS },
    (_, i) =>
      `/** Does job ${i} of module ${index}. */\n` +
      `export function job${i}${SHAPES[i % SHAPES.length]}\n`,
  );
  return [
    'import type { Result } from "./result.ts";\n',
    "export interface Item {\n  id: number;\n  name?: string;\n}\n",
    ...functions,
  ].join("\n");
}

/** A project whose every round starts with no outputs and nothing cached. */
function project(modules: number) {
  const names = Array.from({ length: modules }, (_, i) => `m${i}.ts`);
  const dir = tempDir({
    "deno.json": "{}",
    "result.ts": "export type Result<T, E = Error> =\n" +
      "  | { ok: true; value: T }\n  | { ok: false; error: E };\n",
  });
  let round = 0;
  // Deno skips a file that it has seen, so each round edits every source.
  const edit = () => {
    round++;
    names.forEach((name, i) =>
      Deno.writeTextFileSync(dir.join(name), moduleText(round * modules + i))
    );
  };
  const targets = names.map((source) =>
    ({ kind: "package", mode: "must", source, out: `out/${source}` }) as const
  );
  return {
    [Symbol.dispose]: dir[Symbol.dispose],
    async generate() {
      edit();
      await unwrap(generate({ targets }, { root: dir.path }));
    },
    async tools() {
      edit();
      for (const tool of [["doc", "--json"], ["fmt"]]) {
        const { code, stderr } = await deno([...tool, ...names], {
          cwd: dir.path,
        });
        if (code !== 0) throw new Error(stderr);
      }
    },
  };
}

/** One file of models. With `derived`, each has a field for the type checker. */
function models(count: number, derived: boolean): Workload {
  const dir = tempDir({ "deno.json": "{}" });
  const targets = [
    { kind: "columns", source: "models.ts", out: "columns.gen.ts" },
  ] as const;
  let round = 0;
  const model = (i: number) =>
    `export interface Model${i} extends Base {
  /** The name. @column name_${round} @alias V名称 */
  name: string;
  role: ${derived ? "typeof ROLES[number]" : '"admin" | "member"'};
  note: string | null;
  cents?: bigint;
  /** @json */
  tags: string[];
}`;
  return {
    [Symbol.dispose]: dir[Symbol.dispose],
    async generate() {
      round++;
      const text = [
        'const ROLES = ["admin", "member"] as const;',
        "interface Base {\n  id: number;\n  createdAt: Date;\n}",
        ...Array.from({ length: count }, (_, i) => model(i)),
      ];
      Deno.writeTextFileSync(dir.join("models.ts"), text.join("\n"));
      await unwrap(generate({ targets }, { root: dir.path }));
    },
  };
}

interface Workload extends Disposable {
  generate(): Promise<void>;
}

/** Compares the time for ten times `size` with the time for `size`. */
async function growth(
  title: string,
  make: (size: number) => Workload,
  size: number,
  atMost: number,
): Promise<void> {
  if (!selected(title)) return;
  using few = make(size);
  using many = make(size * 10);
  await few.generate();
  const rounds: [number, number][] = [];
  for (let round = 0; round < 3; round++) {
    rounds.push([await timeMs(few.generate), await timeMs(many.generate)]);
  }
  const ratio = median(rounds.map(([a, b]) => b / a));
  const [a, b] = [0, 1].map((i) =>
    median(rounds.map((it) => it[i]!)).toFixed(0)
  );
  console.log(`\n${title}`);
  report(`${a} ms to ${b} ms`, `${ratio.toFixed(1)}×`, {
    text: `at most ${atMost}×`,
    met: ratio <= atMost,
  });
}

async function timeMs(work: () => Promise<void>): Promise<number> {
  const start = performance.now();
  await work();
  return performance.now() - start;
}

using small = project(100);
await compare({
  title: `codegen: 100 modules of ${FUNCTIONS} functions`,
  operations: 1,
  rounds: 7,
  contenders: { generate: small.generate, "deno doc + deno fmt": small.tools },
  targets: [{ peer: "deno doc + deno fmt", atLeast: 0.5 }],
});

await growth("codegen: growth from 100 to 1,000 modules", project, 100, 12);
await growth(
  "codegen: growth from 50 to 500 models",
  (n) => models(n, false),
  50,
  10,
);
await growth(
  "codegen: growth from 50 to 500 models that need the type checker",
  (n) => models(n, true),
  50,
  10,
);
