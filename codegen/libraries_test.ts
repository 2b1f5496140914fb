// The generators over code that is written for other libraries.
import assert from "node:assert/strict";
import { pathToFileURL } from "node:url";
import { CONFIG, deno, ROOT, tempDir } from "../_testing/process.ts";
import { unwrap } from "../rese/mod.ts";
import { generate } from "./mod.ts";

const { imports } = JSON.parse(Deno.readTextFileSync(CONFIG));

/** A project that has these packages, in the versions that the tests pin. */
function project(packages, files, compilerOptions = {}) {
  const pinned = Object.fromEntries(packages.map((it) => [it, imports[it]]));
  const config = {
    links: [ROOT],
    lock: false,
    imports: pinned,
    compilerOptions,
  };
  return tempDir({ "deno.json": JSON.stringify(config), ...files });
}

async function run(dir, ...targets) {
  const { notes } = await unwrap(generate({ targets }, { root: dir.path }));
  return notes.map(({ line, message }) => `${line} ${message.split(":")[0]}`);
}

async function succeeds(dir, ...args) {
  const { code, stdout, stderr } = await deno(args, { cwd: dir.path });
  assert.equal(code, 0, stderr);
  return stdout;
}

const COLUMNS = { kind: "columns", source: "m.ts", out: "m.gen.ts" };

/** Prints each generated table as `name column,column`, with `*` for a key. */
const OURS = `import * as tables from "./m.gen.ts";
  import { tableOf } from "${pathToFileURL(ROOT)}columns/expressions/table.ts";
  const ours = Object.values(tables).map(tableOf).map(({ label, columns }) =>
    label + " " + columns.map(({ spec }) => (spec.primaryKey ? "*" : "") + spec.column).sort());`;

/** Runs a script that sets `theirs` as the library itself maps the models. */
async function assertSameTables(dir, script) {
  Deno.writeTextFileSync(
    dir.join("main.ts"),
    `${OURS}\n${script}\nconsole.log(JSON.stringify([ours.sort(), theirs.sort()]));`,
  );
  const [ours, theirs] = JSON.parse(
    await succeeds(dir, "run", "-A", "main.ts"),
  );
  assert.ok(theirs.length > 0);
  assert.deepEqual(ours, theirs);
}

Deno.test("TypeORM's decorators give the names and keys that TypeORM uses", async () => {
  using dir = project(["typeorm"], {
    "m.ts":
      `import { Column as C, CreateDateColumn, Entity, ManyToMany, PrimaryColumn, PrimaryGeneratedColumn } from "typeorm";
      @Entity("follows")
      export class FollowsEntity {
        @PrimaryColumn("int", { name: "follower_id" }) follower!: number;
        @PrimaryColumn("int") followingId!: number;
        @CreateDateColumn({ type: "timestamp", name: \`made on\` }) createdAt!: Date;
      }
      @Entity({ name: "user", schema: "app" })
      export class Account {
        @PrimaryGeneratedColumn("uuid") key!: string;
        @C({ type: "jsonb", default: { name: "no" } }) meta!: { name: string };
        @C("text", { array: true }) tags!: string[];
        @ManyToMany(() => FollowsEntity) follows!: FollowsEntity[];
      }`,
  }, { experimentalDecorators: true });
  assert.deepEqual(await run(dir, { ...COLUMNS, naming: "asIs" }), []);
  await assertSameTables(
    dir,
    `import { DataSource } from "typeorm";
    import * as models from "./m.ts";
    const source = new DataSource({ type: "postgres", driver: {}, entities: Object.values(models) });
    await source.buildMetadatas();
    const theirs = source.entityMetadatas.map((it) =>
      it.tablePath + " " + it.columns.map((c) => (c.isPrimary ? "*" : "") + c.databaseName).sort());`,
  );
});

Deno.test("MikroORM's decorators give the names and keys that MikroORM uses", async () => {
  using dir = project([
    "@mikro-orm/core",
    "@mikro-orm/decorators",
    "reflect-metadata",
  ], {
    "m.ts": `import "reflect-metadata";
      import * as orm from "@mikro-orm/decorators/legacy";
      import { Entity, PrimaryKey, Property } from "@mikro-orm/decorators/legacy";
      @Entity({ tableName: "writer" })
      export class Author {
        @PrimaryKey({ type: "string", fieldName: "author_no" }) code!: string;
        @orm.Property({ type: "string", name: "full" }) fullName!: string;
        @Property({ type: "Date" }) bornAt!: Date;
        @Property({ type: "number", persist: false }) age!: number;
      }`,
  }, { experimentalDecorators: true });
  assert.deepEqual(await run(dir, COLUMNS), []);
  await assertSameTables(
    dir,
    `import { MetadataStorage, UnderscoreNamingStrategy } from "@mikro-orm/core";
    import { Author } from "./m.ts";
    const meta = MetadataStorage.getMetadata("Author", Author[MetadataStorage.PATH_SYMBOL]);
    const name = (it) => it.fieldName ?? it.fieldNames?.[0] ?? new UnderscoreNamingStrategy().propertyToColumnName(it.name);
    const theirs = [meta.tableName + " " + Object.values(meta.properties)
      .filter((it) => it.persist !== false).map((it) => (it.primary ? "*" : "") + name(it)).sort()];`,
  );
});

Deno.test("what a decorator leaves open gets a note, which a tag settles", async () => {
  using dir = project(["typeorm"], {
    "own.ts": "export const Entity = (_: string) => (_: unknown) => {};",
    "m.ts": `import { Column, Entity, ManyToOne } from "typeorm";
      import * as own from "./own.ts";
      const NAME = "x";
      @Entity() export class Post {
        @Column({ name: NAME }) title!: string;
        @Column() readTime!: number;
        @ManyToOne(() => Post) parent!: Post;
        isOpen = false;
      }
      @own.Entity("tag") export class Tag { id = 0 }`,
  }, { experimentalDecorators: true });
  assert.deepEqual((await run(dir, COLUMNS)).sort(), [
    "10 Did not read the name in @Entity as it is not imported from TypeORM or MikroORM",
    "4 @Entity names no table, and TypeORM's default name is not the one used here",
    "5 Did not read the name in @Column as it is not a plain string",
    "6 Stored Post.readTime as read_time, but TypeORM keeps a field's name by default",
    "7 Left out this @ManyToOne relation",
    "8 Stored Post.isOpen, though it has no decorator that makes it a column in TypeORM",
  ]);
  const tags = {
    Post: "@table post",
    "Post.title": "@column x",
    "Post.parent": "@ignore",
    "Post.isOpen": "@ignore",
    Tag: "@table tag",
  };
  assert.deepEqual(await run(dir, { ...COLUMNS, naming: "asIs", tags }), []);
});

Deno.test("a type from a package is a model if it is asked for, and is noted if not", async () => {
  using dir = project(["kysely"], {
    "inner.ts": 'export type { ColumnMetadata, TableMetadata } from "kysely";',
    "m.ts": 'export * from "./inner.ts";\nexport * from "node:path";',
  });
  const tags = {
    ColumnMetadata: "@table columns",
    "ColumnMetadata.name": "@primaryKey",
  };
  assert.deepEqual(
    (await run(dir, { ...COLUMNS, tags })).map((it) => it.split('"')[0]),
    [
      "2 Cannot list the types of ",
      "1 Left out TableMetadata as it comes from ",
    ],
  );
  assert.match(
    Deno.readTextFileSync(dir.join("m.gen.ts")),
    /defineTable\("columns"[^]*column: "is_nullable", kind: "boolean"[^]*column: "name", kind: "string", primaryKey/,
  );
});

Deno.test("wrappers open neverthrow's Results, written or inferred", async () => {
  using dir = project(["neverthrow"], {
    "a.ts":
      `import { err, errAsync, ok, okAsync, type Result } from "neverthrow";
      export function port(n: number): Result<number, string> { return n ? ok(n) : err("bad"); }
      export const later = (n: number) => n ? okAsync(n) : errAsync(new RangeError("late"));
      export async function same<T>(x: T): Promise<Result<T, never>> { return ok(await x); }
      export const plain = () => ({ isOk: () => false });`,
    "main.ts": `import assert from "node:assert/strict";
      import * as must from "./must.ts";
      import * as omit from "./omit.ts";
      const values: [number, number, string] = [must.port(1), await must.later(2), await must.same("a")];
      assert.deepEqual(values, [1, 2, "a"]);
      assert.throws(() => must.port(0), /bad/);
      await assert.rejects(must.later(0), RangeError);
      assert.deepEqual([omit.port(0), await omit.later(0)], [undefined, undefined]);
      assert.equal(must.plain().isOk(), false);`,
  });
  const target = { kind: "package", source: "a.ts" };
  await run(
    dir,
    { ...target, mode: "must", out: "must.ts" },
    { ...target, mode: "omit", out: "omit.ts", runtime: "inline" },
  );
  await succeeds(dir, "run", "--check", "main.ts");
});

Deno.test("the wrapper of a Hono context compiles, and keeps json()'s types", async () => {
  using dir = project(["hono"], {
    // Context.json as Hono declares it, since a package's signatures are derived.
    "a.ts": `import type { Context, TypedResponse } from "hono";
      import type { JSONParsed } from "hono/utils/types";
      export interface Own {
        json: {
          <T>(object: T, status?: number): TypedResponse<JSONParsed<T>, 200, "json">
          <T>(object: T, init?: ResponseInit): TypedResponse<JSONParsed<T>, 200, "json">
        }
      }
      export interface Whole extends Context {}`,
    "main.ts": `import { MustOwn } from "./own.ts";
      import "./whole.ts";
      const response = new MustOwn({ json: (_data: unknown) => ({ _data }) } as never).json({ a: 1 });
      console.log(response._data.a satisfies number);`,
  });
  const target = { kind: "class", source: "a.ts", mode: "must" };
  await run(dir, { ...target, name: "Own", out: "own.ts" }, {
    ...target,
    name: "Whole",
    out: "whole.ts",
  });
  assert.equal(await succeeds(dir, "run", "--check", "main.ts"), "1\n");
});
