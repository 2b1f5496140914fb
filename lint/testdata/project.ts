// The files that every linter is tried on. A line that must be reported ends
// with the rule's name in a comment; every other line must not be.

/** Sources by path, for the rules of `@surekit/core/lint`. */
export const UNTYPED: Record<string, string> = {
  "imports.ts": `
import * as kit from "@surekit/core";
import { batch as each, Group } from "@surekit/core/egobatch";
import * as rese from "@surekit/core/rese";
import { decode, must } from "@surekit/core/sure/json";
const { attempt: tryIt } = rese;
const { egobatch: { batch } } = kit;
const late = await import("@surekit/core/rese");

await each([1], String); // no-ignored-result
each([1], String); // no-ignored-result
await batch([1], String); // no-ignored-result
rese.attempt(() => 1); // no-ignored-result
rese["attempt"](() => 1); // no-ignored-result
kit.rese.attempt(() => 1); // no-ignored-result
late.attempt(() => 1); // no-ignored-result
tryIt(() => 1); // no-ignored-result
decode("1"); // no-ignored-result
(await each([1], String)).toResult(); // no-ignored-result
await new Group().wait(); // no-ignored-result
Math.random() > 0.5 && decode("é😀"); // no-ignored-result
Math.random() > 0.5 ? decode("1") : 0; // no-ignored-result
must.decode("1");
void decode("1");
void await each([1], String);
rese.unwrap(decode("1"));
rese.tapErr(decode("1"), console.error);
console.log(decode("1"));
export const kept = decode("1");
export const returned = () => decode("1");
`,
  "dropped.ts": `
import { batchStream } from "@surekit/core/egobatch";
import { Detective } from "@surekit/core/oops";
import { attempt } from "@surekit/core/rese";
import { withFields, withSpan, withTrace } from "@surekit/core/slogx";
const api = new Detective();
const ids = ["a", "b"];
const get = (id: string) => api.json(id);

await Promise.all(ids.map((id) => api.json(id))); // no-ignored-result
await Promise.allSettled([api.json("a"), 1]); // no-ignored-result
await Promise.race([1, ...ids.map(get)]); // no-ignored-result
await Promise.all(Array.from(ids, async (id) => await api.json(id))); // no-ignored-result
await Promise.all(ids.map(async (id) => {
  if (!id) return;
  return await api.json(id); // no-ignored-result
}));
await Promise.all([Promise.resolve(1)].map(attempt)); // no-ignored-result
ids.forEach((id) => api.json(id)); // no-ignored-result
export const timer = setTimeout(() => get("a")); // no-ignored-result
export const saved = api.json("a").then(() => "saved"); // no-ignored-result
await Promise.resolve("a").then((id) => api.json(id)).catch(String); // no-ignored-result
await withSpan("get", { id: 1 }, () => api.json("a")); // no-ignored-result
await withTrace(() => withFields({ id: 1 }, () => get("a")), { traceId: "t" }); // no-ignored-result
attempt(() => 1, () => "mapped"); // no-ignored-result
const pending = api.json("a"); // no-ignored-result
await pending;
const jobs = [];
for (const id of ids) jobs.push(api.json(id)); // no-ignored-result
await Promise.all(jobs);
await Array.fromAsync(batchStream(ids, String)); // no-ignored-result
for await (const page of api.pages("a")) console.log(); // no-ignored-result
`,
  "handled.ts": `
import { createTables, type Driver, type Repo } from "@surekit/core/columns";
import { Detective, toProblem } from "@surekit/core/oops";
import { andThen, err, map, mapErr, matchError, ok, orElse, tap, tapErr } from "@surekit/core/rese";
import { withSpan } from "@surekit/core/slogx";
declare const users: Repo<{ id: number }>;
declare const driver: Driver;
const api = new Detective();
const ids = ["a", "b"];
const seen = () => tapErr(api.json("a"), console.warn);

await orElse(api.json("a"), (error) => { console.warn(error); return ok(null); });
await orElse(api.json("a"), () => api.json("b")); // no-ignored-result
await orElse(api.json("a"), (error) => { if (error.status) return ok(); return err(1); }); // no-ignored-result
await map(tap(seen(), console.log), String);
await tap(api.json("a"), console.log); // no-ignored-result
await andThen(seen(), () => ok(1));
await andThen(seen(), () => api.json("b")); // no-ignored-result
await mapErr(api.json("a"), toProblem);
await mapErr(api.json("a"), (error) => matchError(error, { other: console.warn }));
await mapErr(api.json("a"), String); // no-ignored-result
await createTables(driver, []); // no-ignored-result
await withSpan("get", seen);
await Promise.all(ids.map(seen));
await Promise.all(ids.map((id) => void api.json(id)));
await Promise.all(ids.map(async (id) => {
  const result = await api.json(id);
  if (!result.ok) console.warn(result.error);
  return result;
}));
void api.json("a").then(() => "done").catch(String);
void Promise.all(ids.map((id) => api.json(id).then(() => "done")));
api.json("a").then(function () { console.log(arguments[0].ok); });
setTimeout((load) => load().then(console.log), 1, () => api.json("a"));
addEventListener("load", () => api.json("a")); // no-ignored-result
await Promise.resolve().then(String, () => api.json("a")); // no-ignored-result
export const results = await Promise.all(ids.map((id) => api.json(id)));
results.sort();
const pending = api.json("a");
pending.finally(console.log);
await pending;
console.log((await pending).ok);
export const shared = api.json("a");
await shared;
export function collect(into: unknown[], holder: { list: unknown[] }) {
  const list = holder.list;
  into.push(api.json("a"));
  list.push(api.json("a"));
}
for await (const page of api.pages("a")) console.log(page.ok);
for await (const _page of api.pages("a")) console.log();
const add = (to: Repo<{ id: number }>) => to.create({ id: 1 });
void users.transaction(async (tx) => {
  await Promise.all([1, 2].map((id) => tx.create({ id })));
  await add(tx);
});
`,
  "instances.ts": `
import { type Repo, repo, type Table, type Driver } from "@surekit/core/columns";
import { Group } from "@surekit/core/egobatch";
import { Detective } from "@surekit/core/oops";
declare const table: Table<{ id: number }, "t", never>;
declare const driver: Driver;
const api = new Detective();
const users = repo(table, driver);
const group = new Group();

await api.json("x"); // no-ignored-result
await api?.json("x"); // no-ignored-result
await api.with({}).fetch("x"); // no-ignored-result
api.json("x").catch(console.error); // no-ignored-result
api.json("x").then(console.log);
await users.create({ id: 1 }); // no-ignored-result
await group.go(() => 1);
await group.run({ arg: 1 }, String);
await group.wait(); // no-ignored-result
await users.transaction(async (tx) => { // no-ignored-result
  await tx.create({ id: 1 });
  await users.create({ id: 2 });
  await api.json("x"); // no-ignored-result
  if (await tx.exists()) return; // no-result-as-condition
});
export async function add(to: Repo<{ id: number }>) {
  await to.create({ id: 1 }); // no-ignored-result
}
export class Shop {
  #api = new Detective();
  constructor(private other: Detective) {}
  async pay() {
    await this.#api.json("x"); // no-ignored-result
    await this.other.json("x"); // no-ignored-result
    [1].forEach(function (this: { other: Response }) {
      this.other.json();
    });
  }
}
`,
  "annotated.ts": `
import { ok, type Result as Outcome } from "@surekit/core/rese";
type Saved = Outcome<number>;
type Result<T> = [T][];
load(); // no-ignored-result
function load(): Outcome<number> { return ok(1); }
const save = (): Promise<Saved> => Promise.resolve(ok(1));
function route(): Result<number> { return []; }
await save(); // no-ignored-result
route();
export class Store {
  read(): Outcome<number> { return ok(1); }
  static read(): number { return 1; }
  static warm() { this.read(); }
  warm() {
    this.read(); // no-ignored-result
  }
}
`,
  "shadows.ts": `
import { attempt } from "@surekit/core/rese";
import { Detective } from "@surekit/core/oops";
const api = new Detective();
export function parameter(attempt: () => void, { api }: { api: Response }) {
  attempt();
  api.json();
}
export function hoisted() {
  attempt();
  function attempt() {}
}
export function variable() {
  attempt!();
  if (api) { var attempt = () => {}; }
}
export function blocks(list: (() => void)[]) {
  for (const attempt of list) attempt();
  { const [attempt = () => {}] = list; attempt(); }
  try { list.pop(); } catch (attempt: any) { attempt(); }
  attempt(() => 1); // no-ignored-result
}
export const named = function attempt(): void { attempt(); };
export function replaced(other: { json(url: string): void }) {
  let client: typeof other = new Detective();
  client = other;
  client.json("x");
}
`,
  "reassigned.js": `
import { Detective } from "@surekit/core/oops";
let client = new Detective();
export const call = () => { client.json("x"); };
[client] = [{ json() {} }];
`,
  "conditions.ts": `
import { attempt, type Result } from "@surekit/core/rese";
import { Detective } from "@surekit/core/oops";
import { withSpan } from "@surekit/core/slogx";
const result = attempt(() => 1);
if (result) console.log(); // no-result-as-condition
if (!attempt(() => 1)) console.log(); // no-result-as-condition
while (Math.random() && result) break; // no-result-as-condition
console.log(result ? 1 : 2); // no-result-as-condition
console.log(await new Detective().json("x") || 1); // no-result-as-condition
console.log(Boolean(result)); // no-result-as-condition
console.log([1].filter(() => attempt(() => 1))); // no-result-as-condition
if (withSpan("a", () => attempt(() => 1))) console.log(); // no-result-as-condition
for await (const page of new Detective().pages("x")) if (!page) break; // no-result-as-condition
function perhaps() { if (Math.random()) return attempt(() => 1); }
if (perhaps()) console.log([1].filter(perhaps), [result].filter((it) => it.ok));
if (result.ok && result.value) console.log();
if (result && result.ok || !result || !result?.ok) console.log();
if (result && result.value.ok) console.log(); // no-result-as-condition
const caught = await new Detective().json("x").catch(() => null);
if (!caught) console.log();
if (await new Detective().json("x").finally(String)) console.log(); // no-result-as-condition
console.log(Math.random() && result);
export async function maybe(all: Result<1>[], last?: Result<1>, api?: Detective) {
  const first = all[0];
  let later: Result<1> | undefined;
  if (last || first || all[1] || later || await api?.json("x")) return;
}
`,
  "steps.ts": `
import { flow, ok, step } from "@surekit/core/rese";
export const sum = flow(function* () {
  step(ok(1)); // step-needs-yield
  const kept = step(ok(1));
  const either = yield* (Math.random() ? step(ok(1)) : step(ok(2)));
  return (yield* step(ok(1))) + (yield* kept) + either;
});
export const helper = () => step(ok(1));
`,
  "clients.ts": `
import { Detective as Client } from "@surekit/core/oops";
// export const plain = new Client();
export const api = new Client({ headers: { "x-smile": ":)" } });
export const plain = { json() {} };
export const fetcher = new Client().asFetch();
export const either = new Client() ? plain : plain;
`,
  "barrel.ts": `export * from "./clients.ts";\nexport * from "./barrel.ts";\n`,
  "elsewhere.ts": `
import { api, either, fetcher, plain } from "./barrel.ts";
import * as clients from "./clients.ts";
await api.json("x"); // no-ignored-result
await clients.api.json("x"); // no-ignored-result
plain.json();
either.json();
await fetcher("x");
`,
  "result.ts": `
import type { Result as Base } from "@surekit/core/rese";
export * from "@surekit/core/egobatch";
export { ok, type Result } from "@surekit/core/rese";
export type { Result as Outcome } from "@surekit/core/rese";
export * as rese from "@surekit/core/rese";
export * from "@surekit/core/oops";
export * from "./clients.ts";
export type AppResult<T extends () => void = never> = Promise<Base<T, "gone">>;
export type Several<T> = Base<T>[];
export type Optional<T> = Base<T> | undefined;
`,
  "service.ts": `
import { type AppResult, ok, type Result } from "./result.ts";
export async function save<T>(row: T, done = () => ")"): Promise<Result<{ a: T }>> {
  return ok({ a: row });
}
export const remove = async (id: number): AppResult => ok(id as never);
export function list(): Result<number>[] { return []; }
export function maker(): () => Result<number> { return () => ok(1); }
export function find(): Result<number> | undefined { return; }
`,
  "own_types.ts": `
import { api, type AppResult, Detective, type Optional, type Outcome, rese, type Result, type Several } from "./result.ts";
import type * as own from "./result.ts";
import { find, list, maker, remove, save } from "./service.ts";
const a = (): Result<1> => null!, b = (): Promise<Outcome<1>> => null!;
const c = (): AppResult => null!, d = (): own.Result<1> => null!, e = (): rese.Result<1> => null!;
const several = (): Several<1> => [], optional = (): Optional<1> => undefined;
a(); // no-ignored-result
await b(); // no-ignored-result
await c(); // no-ignored-result
d(); // no-ignored-result
e(); // no-ignored-result
rese.attempt(() => 1); // no-ignored-result
await api.json("x"); // no-ignored-result
await new Detective().json("x"); // no-ignored-result
await save(1); // no-ignored-result
await remove(1); // no-ignored-result
several();
list();
maker();
if (optional() || find()) console.log();
`,
};

/** Sources whose reports need types. */
export const TYPED: Record<string, string> = {
  "typed.ts": `
import { batch } from "@surekit/core/egobatch";
import { attempt, unwrap } from "@surekit/core/rese";
import { must, soft } from "@surekit/core/sure";
const service = { load: () => attempt(() => 1), all: () => batch([1], String) };
declare const own: () => Promise<{ ok: true; value: 1 } | { ok: false; error: "no" }>;
declare const read: () => [number, Error | null];
declare const open: () => Promise<[string, null] | [null, TypeError]>;
declare const pair: () => [number, string];
service.load(); // no-ignored-result
await service.all(); // no-ignored-result
await own(); // no-ignored-result
await Promise.all([1].map(own)); // no-ignored-result
[1].forEach(() => service.load()); // no-ignored-result
const every = () => Promise.all([own()].concat());
await every(); // no-ignored-result
if (await own()) console.log(); // no-result-as-condition
must(read); // no-ignored-result
console.log(soft(() => read())); // no-ignored-result
await unwrap(open()); // no-ignored-result
must(pair);
await fetch("x");
if (new Map([[1, service.load()]]).get(1)) console.log();
`,
};

const OTHER =
  `import pino from "pino";\nexport const other = pino();\nother.info("a");\n`;

/** Sources as they are before and after the fixes of both plugins. */
export const FIXED: Record<string, [before: string, after: string]> = {
  "log.ts": [
    `import { createLogger } from "@surekit/core/slogx";
export const log = createLogger({ redact: [/(token)$/i] }).with({ a: 1 });
log.info("é😀 ready", { port: 1 });
log.warn('it\\'s "a" \`b\` \${c}\\n');
log.log("info", \`port \${1}\`);
log.error(new Error("x"));
log.skip(1).info("for the caller");
log.sugar().info("joined", 1);
console.info("plain");
`,
    `import { createLogger, here } from "@surekit/core/slogx";
export const log = createLogger({ redact: [/(token)$/i] }).with({ a: 1 });
log.info(here\`é😀 ready\`, { port: 1 });
log.warn(here\`it's "a" \\\`b\\\` \\\${c}\\n\`);
log.log("info", here\`port \${1}\`);
log.error(new Error("x"));
log.skip(1).info("for the caller");
log.sugar().info("joined", 1);
console.info("plain");
`,
  ],
  "other_logger.ts": [OTHER, OTHER],
  "src/user.ts": [
    `import { log } from "@/log.js";\r\nimport { other } from "../other_logger.ts";\r\n` +
    `log.named("db").debug("a");\r\nlog.info("b");\r\nother.info("c");\r\n`,
    `import { log } from "@/log.js";\r\nimport { other } from "../other_logger.ts";\r\n` +
    `import { here } from "@surekit/core/slogx";\r\n` +
    `log.named("db").debug(here\`a\`);\r\nlog.info(here\`b\`);\r\nother.info("c");\r\n`,
  ],
  "taken.ts": [
    `import type { Logger } from "jsr:@surekit/core@0.1/slogx";
export const say = (log: Logger, here: string) => log.info("at", { here });
`,
    `import type { Logger } from "jsr:@surekit/core@0.1/slogx";
import { here as logHere } from "jsr:@surekit/core@0.1/slogx";
export const say = (log: Logger, here: string) => log.info(logHere\`at\`, { here });
`,
  ],
  "env.ts": [
    `import { here as at, loggerFromEnv } from "@surekit/core/slogx";
import { unwrap } from "@surekit/core/rese";
unwrap(loggerFromEnv()).info("a");
`,
    `import { here as at, loggerFromEnv } from "@surekit/core/slogx";
import { unwrap } from "@surekit/core/rese";
unwrap(loggerFromEnv()).info(at\`a\`);
`,
  ],
  "common.cjs": [
    `"use strict";\nconst { LOG } = require("@surekit/core/slogx");\nLOG.info("a");\n`,
    `"use strict";\nconst { here } = require("@surekit/core/slogx");\n` +
    `const { LOG } = require("@surekit/core/slogx");\nLOG.info(here\`a\`);\n`,
  ],
  "flow.ts": [
    `import { flow, ok, step } from "@surekit/core/rese";
flow(async function* () {
  const a = step(ok(1));
  const b = await step(ok(2));
  const c = yield step(ok(3));
  return step(ok("é")).length + String(step(ok(4)));
}).then(console.log);
`,
    `import { flow, ok, step } from "@surekit/core/rese";
flow(async function* () {
  const a = yield* step(ok(1));
  const b = yield* step(ok(2));
  const c = yield* step(ok(3));
  return (yield* step(ok("é"))).length + String(yield* step(ok(4)));
}).then(console.log);
`,
  ],
};

/** The files of {@linkcode FIXED}, before or after. */
export function fixedFiles(when: "before" | "after"): Record<string, string> {
  return Object.fromEntries(
    Object.entries(FIXED).map((
      [path, texts],
    ) => [path, texts[when === "before" ? 0 : 1]]),
  );
}

/** The reports that the sources ask for, each as `path:line rule`. */
export function expected(sources: Record<string, string>): string[] {
  return Object.entries(sources).flatMap(([path, text]) =>
    text.split("\n").flatMap((line, index) => {
      const rule = /\/\/ ([a-z]+(?:-[a-z]+)+)$/.exec(line)?.[1];
      return rule ? [`${path}:${index + 1} ${rule}`] : [];
    })
  ).sort();
}
