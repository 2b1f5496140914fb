/**
 * Generating wrappers, against the two tools that it cannot do without.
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

const GROWTH = "codegen: growth from 100 to 1,000 modules";
if (selected(GROWTH)) {
  using large = project(1000);
  const ratios: number[] = [];
  for (let round = 0; round < 3; round++) {
    ratios.push(await timeMs(large.generate) / await timeMs(small.generate));
  }
  const growth = median(ratios);
  console.log(`\n${GROWTH}`);
  report("time", `${growth.toFixed(1)}×`, {
    text: "linear, at most 12×",
    met: growth <= 12,
  });
}
