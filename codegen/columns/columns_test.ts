import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { join } from "node:path";
import { DatabaseSync } from "node:sqlite";
import { fileURLToPath, pathToFileURL } from "node:url";
import { Decimal } from "decimal.js";
import { deno, ROOT, tempDir } from "../../_testing/process.ts";
import { assertCompiles } from "../../_testing/types.ts";
import { tableOf } from "../../columns/expressions/table.ts";
import { createTables, repo, sqliteDriver, toDdl } from "../../columns/mod.ts";
import * as stored from "../../columns/testdata/tables.ts";
import { unwrap } from "../../rese/mod.ts";
import { generate } from "../mod.ts";
import * as derived from "../testdata/columns/derived.gen.ts";
import * as kysely from "../testdata/columns/kysely.gen.ts";
import * as tagged from "../testdata/columns/tagged.gen.ts";
import * as codecs from "../testdata/columns/tagged.ts";
import * as written from "../testdata/columns/written.gen.ts";

const fixture = (path) =>
  new URL(`../testdata/columns/${path}`, import.meta.url);

const RUNTIME = pathToFileURL(join(ROOT, "columns/mod.ts")).href;

/** Generates `m.gen.ts` from `m.ts`. */
function run(dir, options = {}) {
  const target = {
    kind: "columns",
    source: "m.ts",
    out: "m.gen.ts",
    runtime: RUNTIME,
  };
  return generate({ targets: [{ ...target, ...options }] }, { root: dir.path });
}

const load = (dir) =>
  import(`${pathToFileURL(dir.join("m.gen.ts"))}?${crypto.randomUUID()}`);

const lines = (problems) => problems.map((it) => `${it.line} ${it.message}`);

async function refusals(source, options) {
  using dir = tempDir({ "m.ts": source });
  return lines((await run(dir, options)).error.problems);
}

/** A table in a line: `*` marks a key, and `?` a column that may be NULL. */
function summary(table) {
  const { label, columns } = tableOf(table);
  const each = columns.map(({ spec }) =>
    `${spec.primaryKey ? "*" : ""}${spec.column}:${spec.kind}${
      spec.nullable || spec.optional ? "?" : ""
    }`
  );
  return [label, ...each].join(" ");
}

// To refresh them: deno task generate -c codegen/testdata/columns/codegen.json
Deno.test("the fixtures' committed columns are what generate() writes", async () => {
  const report = await unwrap(
    generate(fixture("codegen.json"), { check: true }),
  );
  assert.deepEqual(report.notes, []);
});

Deno.test("columns have the exact types of their fields", () =>
  assertCompiles(fixture("types.ts")));

Deno.test("columns pass deno fmt --check and deno lint", async () => {
  for (const tool of [["fmt", "--check"], ["lint"]]) {
    const { code, stderr } = await deno([...tool, fileURLToPath(fixture(""))]);
    assert.equal(code, 0, stderr);
  }
});

Deno.test("each model has its stored fields, and no other export has a table", () => {
  assert.deepEqual(Object.values({ ...written, ...derived }).map(summary), [
    "devices *serial_no:string uses:number",
    "memberships stamp:number *person_id:number *team:string",
    "main.members *id:number user_name:string role:string level:number color:string? code:string sha256_hash:bytes? settings:json home_city:string home_latitude:number home_lng:number first-name:string 年龄:number stamp:date",
    "profiles user_name:string? role:string? stamp:number *person_id:number",
    "queries *text:string hits:number cents:bigint open:boolean ran_at:date secret_value:number",
    "drafts state:number? color:string? rev:number? created_at:date?",
    "labels at_size:string at_state:number? rev:number *id:string",
    "looses *id:string? created_at:date? size:string? state:number? color:string? rev:number?",
    "narroweds note:string n:number",
    "products size:string state:number? color:string rev:number *id:string created_at:date",
    "reviews *review_no:number stars:string? 写于:date? tags:json",
    "tickets *row_id:bigint level:number token:string closed_at:date?",
  ]);
});

Deno.test("@readonly, @array, @date and @codec reach the column's spec", () => {
  const specs = tableOf(tagged.FilmColumns).columns.map(({ spec }) =>
    [
      spec.column,
      spec.kind,
      spec.readonly && "readonly",
      spec.array && "array",
      spec.date,
      spec.codec && Object.keys(codecs).find((it) => codecs[it] === spec.codec),
    ].filter(Boolean).join(" ")
  );
  assert.deepEqual(specs, [
    "id number readonly",
    "twice number readonly",
    "features string array",
    "grid number array",
    "cast json array",
    "showings date array local",
    "prices string array decimal",
    "seen_at date unix_ms",
    "made_at date",
    "budget bigint money",
    "stats_views number readonly",
    "stats_gross bigint money",
  ]);
});

Deno.test("the index and time tags, and a Buffer, work from model to row", async () => {
  using dir = tempDir({
    "m.ts": `import type { Buffer } from "node:buffer";
      export interface Staff {
        id: number;
        /** The sign-in name. @unique */
        email: string;
        /** @index @autoCreateTime */
        createdAt: Date;
        /** @readonly @autoUpdateTime @date unix_ms */
        updatedAt: Date;
        /** @readonly */
        picture: Buffer | null;
      }
      export interface Album {
        /** @array */
        pages: Buffer[];
        cover?: Buffer<ArrayBuffer> | Uint8Array;
      }`,
    "use.ts": `import { Buffer } from "node:buffer";
      import { type Driver, repo } from "${RUNTIME}";
      import { StaffColumns } from "./m.gen.ts";
      declare const driver: Driver;
      void repo(StaffColumns, driver).create({ email: "", picture: Buffer.of() });`,
  });
  assert.deepEqual((await unwrap(run(dir))).notes, []);
  await assertCompiles(pathToFileURL(dir.join("use.ts")));
  const { StaffColumns: c } = await load(dir);
  assert.match(
    toDdl(c, "sqlite"),
    /"email" TEXT NOT NULL UNIQUE,[^]*\("created_at"\);$/,
  );
  using db = new DatabaseSync(":memory:");
  await unwrap(createTables(sqliteDriver(db), [c]));
  const staff = repo(c, sqliteDriver(db));
  const row = await unwrap(
    staff.create({ email: "a", picture: Buffer.from("hi") }),
  );
  assert.equal(row.picture.toString("base64"), "aGk=");
  assert.ok(row.createdAt > 0);
  assert.deepEqual(row.updatedAt, row.createdAt);
});

Deno.test("an index or time tag that is prose, or misplaced, changes nothing", async () => {
  const source = `/** @unique a, b
    * @index */
    export class Item {
      /** Its place.
       * @index of the item, counted
       * from 0 */
      a = 0;
      /** @autoCreateTime */
      b = 0;
      /** @embedded @index */
      c: { /** @autoUpdateTime */ at: Date } = { at: new Date() };
      /** @index */
      get d(): number { return 1; }
    }`;
  using dir = tempDir({ "m.ts": source });
  const { notes } = await unwrap(run(dir));
  assert.deepEqual(notes.map((it) => it.message.split(" as ")[0]).sort(), [
    "Left out @autoCreateTime on Item.b",
    "Left out @autoUpdateTime on Item.c.at",
    "Left out @index on Item",
    "Left out @index on Item.c",
    "Read @index",
    "Read @unique",
  ]);
  // These were unknown tags when such a model's columns were first generated.
  const unknown = source.replace(/@(?=unique|index|auto)/g, "@unknown_");
  Deno.writeTextFileSync(dir.join("m.ts"), unknown);
  const written = Deno.readTextFileSync(dir.join("m.gen.ts"));
  await unwrap(run(dir));
  assert.equal(Deno.readTextFileSync(dir.join("m.gen.ts")), written);
});

Deno.test("a Decimal keeps all of its digits through @codec", async () => {
  using db = new DatabaseSync(":memory:");
  db.exec(`CREATE TABLE products (id INTEGER PRIMARY KEY, name TEXT, price TEXT,
    category_id INTEGER, created_at DEFAULT CURRENT_TIMESTAMP, updated_at DEFAULT CURRENT_TIMESTAMP)`);
  const c = tagged.ProductColumns;
  const products = repo(c, sqliteDriver(db));
  const Price = new Decimal("12345678901234567890.01");
  await unwrap(products.create({ Name: "iPhone", Price, CategoryID: 1 }));
  const [found] = await unwrap(
    products.find(c.V产品名称.eq("iPhone").and(c.Price.eq(Price))),
  );
  assert.ok(found.Price.equals(Price));
});

Deno.test("Kysely's tables take their names from Database, and their types from ColumnType", () => {
  assert.deepEqual(Object.values(kysely).map(summary), [
    "owner *id:number first_name:string token:string? created_at:date born:date? meta:json",
    "zoo.pet_toy *id:bigint colors:string",
  ]);
});

Deno.test("a tag that does not fit its field is an error", async () => {
  const source = `export interface A {
    /** @array */ a: string;
    /** @array */ b: { x: 1 }[];
    /** @date unix */ c: number;
    /** @date unixms */ d: Date;
    /** @codec gone */ e: URL;
    /** @codec half */ f: URL;
    /** @codec boxed */ g: URL;
    /** @codec */ h: URL;
  }
  export const half = { encode: String };
  export const boxed = { encode: (url: URL) => [url], decode: () => new URL("a:") };`;
  assert.deepEqual(await refusals(source), [
    "2 Cannot store A.a as @array needs an array, not a string",
    "3 Cannot store A.b as no array holds an object: add @json or @codec",
    "4 Cannot store A.c as @date needs a Date, not a number",
    '5 Cannot store A.d as @date has no form "unixms": did you mean "unix_ms"?',
    "6 Cannot store A.e as m.ts does not export gone: export an object with encode and decode under that name",
    "7 Cannot store A.f as half is not a codec: it needs the methods encode and decode",
    "8 Cannot store A.g as boxed.encode gives an array: make it give a string, a number or another value that a column holds",
    "9 Cannot store A.h as @codec must be followed by the name of an export: current value is empty",
  ]);
});

Deno.test("the tags option overrides the source, and each of its keys must exist", async () => {
  const source = `export interface User {
    id: number;
    /** @column old @alias nick */ nickName: string;
    homeTown: { zipCode: string; tags: string[] };
  }`;
  using dir = tempDir({ "m.ts": source });
  const tags = {
    "User.nickName": "@column nick_name @primaryKey",
    "User.homeTown": "@embedded",
    "User.homeTown.tags": "@json",
  };
  await unwrap(run(dir, { tags, naming: "asIs" }));
  const { UserColumns } = await load(dir);
  assert.equal(
    summary(UserColumns),
    "User id:number *nick_name:string homeTown_zipCode:string homeTown_tags:json",
  );
  assert.equal(UserColumns.nick, UserColumns.nickName);
  for (
    const [more, expected] of [
      [
        { "User.nikName": "@json" },
        /no such model or field: did you mean "User.nickName"/,
      ],
      [{ Usr: "@table u" }, /no such model or field: did you mean "User"/],
      [{ "User.id": "@primarykye" }, /did you mean "@primaryKey"/],
      [{ "User.id": "json" }, /write a tag, as in "@json"/],
      [{ "User.id": ["@json"] }, /tags.User.id must be a string/],
    ]
  ) {
    assert.match(
      (await refusals(source, { tags: { ...tags, ...more } })).join(),
      expected,
    );
  }
});

Deno.test("words in comments and strings change no column", async () => {
  using dir = tempDir({
    "m.ts": `export class A {
      email: string | null = null; // null until set
      name = ""; /* get */ get = "/** @ignore */"
      url = "http://a" // accessor x = 1;
      /** Billing reads this, so do not @ignore it. */ plan = "";
      /** Kept as text, not @json encoded. */ raw = "";
      /** A cache @ignore */ cached = "";
      /** @readonly */ get upper() { return /[/*'"]/.source }
      /** Never \`@ignore\` this. */ last = "// @column x";
    }`,
  });
  const { notes } = await unwrap(run(dir));
  assert.equal(
    summary((await load(dir)).AColumns),
    "as email:string? name:string get:string url:string plan:string raw:string last:string",
  );
  assert.deepEqual(lines(notes).map((it) => it.split(/[:,]/)[0]), [
    "5 Read @ignore as a word of its sentence",
    "6 Read @json as a word of its sentence",
    "7 Read @ignore as a tag",
  ]);
});

Deno.test("a model goes into SQLite and comes back equal", async () => {
  using db = new DatabaseSync(":memory:");
  db.exec(`CREATE TABLE members (id INTEGER PRIMARY KEY, user_name, role, level,
    color, code, sha256_hash, settings, home_city, home_latitude, home_lng,
    "first-name", 年龄, stamp DEFAULT '2026-01-02T03:04:05.678Z')`);
  const c = written.PersonColumns;
  const people = repo(c, sqliteDriver(db));
  const person = {
    username: "alice",
    role: "admin",
    level: 1,
    color: null,
    code: "a-1",
    SHA256Hash: new Uint8Array([0, 255]),
    settings: { theme: { colors: ["red"] } },
    home: { city: "北京", geo: { lat: 39.9, lng: 116.4 } },
    "first-name": "Alice",
    年龄: 30,
  };
  await unwrap(people.create(person));
  assert.deepEqual(
    await unwrap(people.find(c.V名称.eq("alice").and(c.home.城市.eq("北京")))),
    [{ ...person, id: 1, stamp: new Date("2026-01-02T03:04:05.678Z") }],
  );
});

Deno.test("generate() writes the tables that the runtime's tests use", async () => {
  using dir = tempDir();
  const source = join(ROOT, "columns/testdata/models.ts");
  await unwrap(run(dir, { source }));
  const specs = (tables) =>
    Object.entries(tables).map(([name, it]) => {
      const { path, specs } = tableOf(it);
      return { name, path, specs };
    });
  assert.deepEqual(specs(await load(dir)), specs(stored));
});

Deno.test("a field can be renamed or deleted, though its model imports the old columns", async () => {
  const model = (fields) =>
    `import { NoteColumns } from "./m.gen.ts";
    const KINDS = ["a"] as const;
    export interface Note { id: number; kind: typeof KINDS[number]; ${fields} }
    export const byTitle = () => NoteColumns.title.asc();`;
  using dir = tempDir({ "m.ts": model("title: string; old: boolean") });
  using db = new DatabaseSync(":memory:");
  db.exec("CREATE TABLE notes (id INTEGER PRIMARY KEY, kind, title, old)");
  const notes = async () => {
    await unwrap(run(dir));
    return repo((await load(dir)).NoteColumns, sqliteDriver(db));
  };
  await unwrap((await notes()).create({ kind: "a", title: "t", old: true }));
  Deno.writeTextFileSync(
    dir.join("m.ts"),
    model("/** @column title */ heading: string"),
  );
  assert.deepEqual(await unwrap((await notes()).find()), [
    { id: 1, kind: "a", heading: "t" },
  ]);
});

Deno.test("models are read as editors save them", async () => {
  const source = `/** 账户 @table 账户表 */ interface Base {
\t/**
\t * 名字 😀
\t * @Column：user_name
\t */
\tname: string;
\t/** 😀 @primarykey */ 编号: number
}
export type Written = Base;
/** @table 表 */
export type Mapped = { [K in keyof Base]: Base[K] };\n`;
  using dir = tempDir({ "m.ts": `\ufeff${source.replaceAll("\n", "\r\n")}` });
  await unwrap(run(dir));
  assert.deepEqual(Object.values(await load(dir)).map(summary), [
    "表 user_name:string *编号:number",
    "writtens user_name:string *编号:number",
  ]);
  assert.match(
    Deno.readTextFileSync(dir.join("m.gen.ts")),
    /\* 名字 😀\n +\*\n +\* Column `user_name`\.\n/,
  );
});

Deno.test("a name in a legacy encoding is refused", async () => {
  const source = "export interface A { /** @column année */ year: number }";
  assert.deepEqual(
    await refusals(Uint8Array.from(source, (it) => it.charCodeAt(0))),
    [
      "1 Cannot read this file as it is not UTF-8: save it as UTF-8",
    ],
  );
});

Deno.test("members that deno doc drops or disguises are stored too", async () => {
  using dir = tempDir({
    "m.ts": `const KEY = "a*/\\"b";
    declare const mark: (options: object) => any;
    export class Table {
      /** Matches src/**.ts. @column one */
      @mark({ type: () => String(1) }) get!: string;
      /** @column two */ accessor count = 1;
      [KEY] = "a" as "a" | null;
    }
    export const Tag = class { id = 1 };
    export class NotFound extends Error {}`,
  });
  await unwrap(run(dir));
  assert.deepEqual(Object.values(await load(dir)).map(summary), [
    'tables one:string two:number a*/"b:string?',
    "tags *id:number",
  ]);
  const { code, stderr } = await deno(["check", "m.gen.ts"], { cwd: dir.path });
  assert.equal(code, 0, stderr);
});

Deno.test("a target picks models, and names exports and aliases", async () => {
  using dir = tempDir({
    "m.ts": `export interface User { id: number; /** @zh 名称 */ name: string }
    export interface Options { onDone: () => void }`,
  });
  const options = {
    exportName: "{name}表",
    aliasTag: "zh",
    aliases: "replace",
  };
  for (const pick of [{ include: ["User"] }, { exclude: ["Options"] }]) {
    await unwrap(run(dir, { ...options, ...pick }));
    const tables = await load(dir);
    assert.deepEqual(Object.keys(tables), ["User表"]);
    assert.deepEqual(Object.keys(tables.User表), ["id", "名称"]);
  }
});

Deno.test("a type that no column holds is an error that names model and field", async () => {
  const source = `export interface A {
    tags: string[];
    other: { id: number };
    mixed: string | number;
    loose: any;
    call: () => void;
    lookup: Map<string, string>;
    /** @json */ at: Date;
    /** @embedded */ name: string;
    /** @embedded */ either: { a: 1 } | { b: 1 };
    /** @embedded */ inner: { list: 1[] };
    /** @embedded */ empty: { m(): void };
    /** @embedded @json */ both: { a: 1 };
    /** @column two words */ words: string;
    /** @alias */ bare: string;
    7: string;
  }
  export interface Loop { /** @embedded */ next?: Loop }`;
  assert.deepEqual(await refusals(source), [
    "2 Cannot store A.tags as no column holds an array: tag it @array, @json or @ignore",
    "3 Cannot store A.other as no column holds an object: tag it @json, @embedded, @codec or @ignore",
    "4 Cannot store A.mixed as no column holds a string or a number: tag it @json or @ignore",
    "5 Cannot store A.loose as no column holds the type any: write its type and check its imports, or tag it @json or @ignore",
    "6 Cannot store A.call as no column holds a function: change its type, or tag it @codec or @ignore",
    "7 Cannot store A.lookup as no column holds a Map or Set: change its type, or tag it @codec or @ignore",
    "8 Cannot store A.at as JSON cannot hold a Date: change its type, or drop @json",
    "9 Cannot store A.name as @embedded needs one object type, not a string",
    "10 Cannot store A.either as @embedded needs one object type, not an object or another object",
    "11 Cannot store A.inner.list as no column holds an array: tag it @array, @json or @ignore",
    "12 Cannot store A.empty as it has no field to embed: use @json",
    "13 Cannot store A.both as it has both @embedded and @json: keep one",
    "14 Cannot store A.words as @column must be followed by one word, or a name in quotes: current value is two words",
    "15 Cannot store A.bare as its alias must be a word, a name in quotes, or several with commas: current value is empty",
    "16 Cannot store A.7 as its name is a number: put it in quotes",
    "18 Cannot store Loop.next.next as it is embedded in itself: use @json",
  ]);
});

Deno.test("two fields on one column or one name are an error that names both", async () => {
  const source = `export interface A { userID: number; user_id: number }
  export interface B { /** @embedded */ a: { b: 1 }; /** @column A_B */ c: 1 }
  export interface C { /** @alias b */ a: 1; b: 1 }`;
  assert.deepEqual(await refusals(source), [
    '1 Cannot give both A.userID and A.user_id the column "user_id": name another with @column, or tag one @ignore',
    '2 Cannot give both B.a.b and B.c the column "a_b": name another with @column, or tag one @ignore',
    '3 Cannot give both C.a and C.b the name "b": change the alias',
  ]);
});

Deno.test("an export that is asked for must be a model", async () => {
  const source = `export type Role = "a";
  export interface Page<T> { row: T }
  export interface User { id: number }
  export interface Team { id: number }
  /** @table a.b.c */ export interface Deep { id: number }`;
  for (
    const [options, expected] of [
      [{ include: ["Usr"] }, /Cannot find "Usr" .* did you mean "User"/],
      [{ include: ["Role"] }, /^1 .* Role as it is not one object type/],
      [{ include: ["Page"] }, /^2 .* Page as it is generic/],
      [{}, /^5 .* a name or schema\.name.* current value is a\.b\.c/],
      [{ exclude: ["Deep"], exportName: "c" }, /User and Team the export "c"/],
      [{ aliasTag: "@zh" }, /aliasTag must be one word with no @/],
      [{ runtime: "inline" }, /columns have no inline form/],
    ]
  ) assert.match((await refusals(source, options)).join(), expected);
});

Deno.test("a tag that would have no effect gets a note", async () => {
  using dir = tempDir({
    "m.ts": `export interface A {
      /** @primary_key @since 1.0 */ a: string;
      b: string; // @column x
      c: string; /** @column y */
    }`,
  });
  const stray =
    "Found a tag that may miss its field: put it in a /** */ comment before the field";
  assert.deepEqual(lines((await unwrap(run(dir))).notes), [
    "2 Found the unknown tag @primary_key: did you mean @primaryKey?",
    `3 ${stray}`,
    `4 ${stray}`,
  ]);
});
