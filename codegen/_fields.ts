import { fileURLToPath } from "node:url";
import { type Member, shapeOf } from "./_members.ts";
import { placeOf } from "./_module.ts";
import { memberAt, type MemberForm } from "./_peek_member.ts";
import type { Subject } from "./_probe.ts";
import type { Sort } from "./_probe_fields.ts";
import type { Place } from "./_problems.ts";
import { isLocal, type Reader } from "./_reader.ts";
import { resolve, type Typed } from "./_scope.ts";
import { sortsOf } from "./_sorts.ts";

/** A model or an embedded object, for `deno doc` and for the type checker. */
export interface Holder {
  typed?: Typed;
  subject: Subject;
}

/** A public instance member. */
export interface Field extends Pick<MemberForm, "role" | "comment"> {
  name: string;
  place?: Place;
  /** What its values may be. This may cost a run of the type checker. */
  sorts(): Promise<Sort[]>;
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
  const shape = typed && await shapeOf(reader, typed);
  const ask = () => reader.fieldsOf(subject);
  const members = new Map(shape?.members.map((it) => [it.name, it]));
  const isWhole = shape?.unread.length === 0;
  const names = isWhole
    ? shape.members.filter((it) => !it.computed).map((it) => it.name)
    : [...(await ask()).keys()].sort();

  const fields = await Promise.all(names.map(async (name) => {
    const key = JSON.stringify(name);
    const member = members.get(name);
    const { isInferred, ...form } = member
      ? formOf(member)
      : await locate(reader, within(subject, (it) => `Pick<${it}, ${key}>`));
    const written = member?.type && !isInferred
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
      holder: async () => ({
        typed: written && await present(reader, written),
        subject: within(subject, (it) => `NonNullable<${it}[${key}]>`),
      }),
    };
  }));
  if (!isWhole) fields.sort(bySite);
  const hasComputed = shape?.members.some((it) => it.computed);
  return { fields, partial: !isWhole || shape.partial || !!hasComputed };
}

/** Another type, made of a subject's. */
export function within(
  subject: Subject,
  type: (outer: string) => string,
): Subject {
  return { ...subject, type: (local) => type(subject.type(local)) };
}

type Form = MemberForm & { place?: Place };

function formOf(member: Member): Form {
  const { kind, name, location, scope: { module }, hidden } = member;
  const form = memberAt(...module.around(location), name);
  return {
    role: kind === "property" ? form.role : kind,
    isInferred: form.isInferred,
    comment: form.comment ?? (hidden && formOf(hidden).comment),
    place: placeOf(location),
  };
}

async function locate(reader: Reader, subject: Subject): Promise<Form> {
  const site = await reader.siteOf(subject);
  if (!site || !isLocal(site.url) || reader.isOutput(site.url)) {
    return { role: "unseen", isInferred: true };
  }
  const { url, line, column } = site;
  const module = await reader.module(url);
  const offset = module.offsetOf(line, column);
  return {
    ...memberAt(module.text.slice(0, offset), module.text.slice(offset)),
    place: { file: fileURLToPath(url), line, column },
  };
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
