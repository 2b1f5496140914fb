import { fail, type Place } from "../base/problems.ts";
import type { Sort } from "../source/check_fields.ts";
import type { Subject } from "../source/check_functions.ts";
import { typeRef } from "../source/doc.ts";
import {
  addMembers,
  type Member,
  type Shape,
  shapeOf,
} from "../source/members.ts";
import type { Module } from "../source/module.ts";
import { isLocal, type Reader } from "../source/reader.ts";
import {
  argumentsOf,
  globalName,
  MAX_DEPTH,
  resolve,
  scopeOf,
  type Typed,
} from "../source/scope.ts";
import { isMark, type Item } from "../source/syntax/items.ts";
import { roleOf } from "../source/syntax/forms.ts";
import type { Written } from "./tags.ts";
import { elementOf, sortsOf } from "./value_types.ts";

/** A model or an embedded object, for `deno doc` and for the type checker. */
export interface Holder {
  typed?: Typed | undefined;
  subject: Subject;
}

/** A public instance member. */
export interface Field {
  name: string;
  /** "unseen" is for a member that has no source in the project. */
  role: "property" | "accessor" | "method" | "unseen";
  /** Its declaration, and then those that it overrides. */
  written: Written[];
  place?: Place | undefined;
  /** What its values may be. This may cost a run of the type checker. */
  sorts(): Promise<Sort[]>;
  /** What its array holds, at any depth. */
  elementSorts(): Promise<Sort[]>;
  /** Its type, without null and undefined. */
  holder(): Promise<Holder>;
}

/** An object type's members, and whether it may have more than those. */
export interface Listing {
  fields: Field[];
  partial: boolean;
}

/**
 * Lists the members of an object type. The type checker is slow to start, so it
 * is asked only what `deno doc` leaves open.
 */
export async function listFields(
  reader: Reader,
  { typed, subject }: Holder,
): Promise<Listing> {
  const shape = typed && await narrowedShapeOf(reader, typed);
  const ask = () => reader.fieldsOf(subject);
  const [named = [], computed = []] = [false, true]
    .map((wanted) => shape?.members.filter((it) => it.computed === wanted));
  const members = new Map(named.map((it) => [it.name, it]));
  const isWhole = shape?.unread.length === 0 &&
    computed.every((it) => it.name.startsWith("Symbol."));
  const names = isWhole
    ? named.map((it) => it.name)
    : [...(await ask()).keys()].sort();

  const fields = await Promise.all(names.map(async (name) => {
    const key = JSON.stringify(name);
    const member = members.get(name);
    const form = member ? formOf(member) : await locate(reader, subject, name);
    const written = member?.type && !isInferred(member)
      ? { type: member.type, scope: member.scope }
      : undefined;
    return {
      ...form,
      name,
      async sorts() {
        const seen = written ? await sortsOf(reader, written) : [undefined];
        if (member?.optional) seen.push("undefined");
        if (!seen.includes(undefined)) return [...new Set(seen as Sort[])];
        // Without `strictNullChecks`, the checker drops a written null.
        const empty = seen.filter((it) => it === "null" || it === "undefined");
        return [...new Set([...(await ask()).get(name) ?? [], ...empty])];
      },
      async elementSorts() {
        const element = written &&
          await elementOf(reader, await present(reader, written));
        const seen = element ? await sortsOf(reader, element) : [undefined];
        if (!seen.includes(undefined) && !seen.includes("array")) {
          return [...new Set(seen as Sort[])];
        }
        const box = within(
          subject,
          (it) => `{ self: ElementOf<Selected<${it}[${key}]>> }`,
        );
        return (await reader.fieldsOf(box)).get("self") ?? [];
      },
      holder: async () => ({
        typed: written && await present(reader, written),
        subject: within(
          subject,
          (it) => `NonNullable<Selected<${it}[${key}]>>`,
        ),
      }),
    };
  }));
  if (!isWhole) fields.sort(bySite);
  return { fields, partial: !isWhole || computed.length > 0 };
}

/** Another type, made of a subject's. */
export function within(
  subject: Subject,
  type: (outer: string) => string,
): Subject {
  return { ...subject, type: (local) => type(subject.type(local)) };
}

type FieldPlacement = Pick<Field, "role" | "written" | "place">;

/** Whether a type comes from an initialiser that Deno may misjudge. */
function isInferred({ scope: { item }, form }: Member): boolean {
  return isMark(item?.rest[0], "=") && form.kind !== "constant";
}

function formOf(
  { kind, place, scope: { module, item }, hidden }: Member,
): FieldPlacement {
  if (kind === "method") return { role: kind, written: [], place };
  if (!item) refuseUnread(place);
  return {
    role: kind === "property" ? roleOf(item) : kind,
    written: [{ module, item }, ...hidden ? formOf(hidden).written : []],
    place,
  };
}

/** To go on would lose the member's tags. */
function refuseUnread(place: Place): never {
  fail(
    'Cannot read the comments of this member: end the member before it with ";"',
    place,
  );
}

async function locate(
  reader: Reader,
  subject: Subject,
  name: string,
): Promise<FieldPlacement> {
  const site = await reader.siteOf(
    within(subject, (it) => `Pick<${it}, ${JSON.stringify(name)}>`),
  );
  if (!site || !isLocal(site.url) || reader.isOutput(site.url)) {
    return { role: "unseen", written: [] };
  }
  const { url, line, column } = site;
  const module = await reader.module(url);
  const offset = module.offsetOf(line, column);
  const place = module.placeAt(offset);
  const { item } = module.outline.at(offset) ?? refuseUnread(place);
  const member = await memberOf(reader, module, item, name);
  return member
    ? formOf(member)
    : { role: roleOf(item), written: [{ module, item }], place };
}

/** An item as a member of its class or interface, which knows what it overrides. */
async function memberOf(
  reader: Reader,
  module: Module,
  item: Item,
  name: string,
): Promise<Member | undefined> {
  const statement = module.outline.statementAt(item.tokens[0]!.start);
  const entity = module.locals.get(statement?.key?.text ?? "");
  const owner = entity?.declarations.find((it) =>
    it.kind === "class" || it.kind === "interface"
  );
  if (!entity || !owner) return undefined;
  const typed = { type: typeRef(entity.name), scope: scopeOf(module, owner) };
  const { members } = await narrowedShapeOf(reader, typed);
  return members.find((it) => it.name === name && it.scope.item === item);
}

/** In the order of the source, and a package's fields last. */
function bySite({ place: a }: Field, { place: b }: Field): number {
  if (!a || !b) return Number(!a) - Number(!b);
  if (a.file !== b.file) return a.file! < b.file! ? -1 : 1;
  return a.line! - b.line! || a.column! - b.column!;
}

async function present(reader: Reader, typed: Typed): Promise<Typed> {
  const { type, scope } = await resolve(reader, typed);
  if (type.kind !== "union") return typed;
  const [only, ...more] = type.value.filter((it) => it.kind !== "keyword");
  return only && more.length === 0 ? { type: only, scope } : typed;
}

/**
 * Like `shapeOf`, and sees through `Pick`, `Omit`, `Partial` and `Readonly`.
 * Models use them often, and each would take two runs of the type checker.
 */
async function narrowedShapeOf(
  reader: Reader,
  typed: Typed,
  depth = 0,
): Promise<Shape> {
  const shape = await shapeOf(reader, typed);
  for (const part of shape.unread.splice(0)) {
    const name = globalName(part);
    const [whole, selector] = argumentsOf(part);
    const keys = selector ? await keysOf(reader, selector) : [];
    const isKnown = /^(?:Pick|Omit|Partial|Readonly)$/.test(name ?? "");
    if (!isKnown || !whole || keys.includes(undefined) || depth >= MAX_DEPTH) {
      shape.unread.push(part);
      continue;
    }
    const inner = await narrowedShapeOf(reader, whole, depth + 1);
    const members = inner.members
      .filter((it) => keys.includes(it.name) === (name === "Pick"))
      .map((it) => name === "Partial" ? { ...it, optional: true } : it);
    addMembers(shape, members, true);
    shape.unread.push(...inner.unread);
  }
  return shape;
}

/** The strings of a union, with undefined for any other part. */
async function keysOf(
  reader: Reader,
  typed: Typed,
): Promise<(string | undefined)[]> {
  const { type } = await resolve(reader, typed);
  return (type.kind === "union" ? type.value : [type]).map((it) =>
    it.kind === "literal" && it.value.kind === "string"
      ? it.value.string
      : undefined
  );
}
