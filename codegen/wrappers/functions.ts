import type { WrapperOptions } from "../base/config.ts";
import { CodegenError } from "../base/error.ts";
import { fail, type Place, suggest } from "../base/problems.ts";
import {
  checkPicks,
  isPicked,
  type Job,
  NAMES,
  RUNTIME,
  type Schema,
} from "../emit/generator.ts";
import type { Probed, Subject } from "../source/check_functions.ts";
import { type Shape, shapeOf, type Signature } from "../source/members.ts";
import type { Entity } from "../source/module.ts";
import type { Typed } from "../source/scope.ts";
import { type Calls, callsOfMember } from "./callables.ts";

/** The options of every target that wraps functions. */
export const WRAPPER_OPTIONS: Record<string, Schema> = {
  mode: {
    enum: ["must", "soft", "omit"],
    description:
      "What to do with a failure: throw it, warn and give undefined, or give undefined in silence.",
  },
  include: { ...NAMES, description: "Wrap only these names." },
  exclude: { ...NAMES, description: "Leave these names out." },
  runtime: RUNTIME,
};

/** An export or a member, which may be a function. */
export interface Candidate {
  /** For a computed key, its expression: `Symbol.iterator`. */
  name: string;
  computed?: boolean | undefined;
  optional?: boolean | undefined;
  comment?: string | undefined;
  place: Place;
  calls: Calls;
  /** An accessor or a generated export is never wrapped, whatever it holds. */
  isOutOfScope?: boolean | undefined;
}

/** A function to wrap. With no signatures, its type must be derived. */
export interface Fn extends Omit<Candidate, "calls"> {
  signatures: Signature[];
  probed?: Probed | undefined;
  givesNeverthrow?: boolean | undefined;
}

/** All that `deno doc` shows of a module or an object. */
export interface Listing {
  candidates: Candidate[];
  /** Whether the type checker may know of other functions. */
  partial: boolean;
  subject: Subject;
}

/** The export that a target's `name` picks. */
export async function namedEntity(
  { target: { name, source: path }, source, reader, locate }: Job<
    { name: string; source: string }
  >,
): Promise<Entity | undefined> {
  if (!source.exports.has(name)) {
    const remedy = source.locals.has(name)
      ? "add `export` to its declaration"
      : suggest(name, [...source.exports.keys()]);
    fail(
      `Cannot find ${
        JSON.stringify(name)
      } among the exports of ${path}: ${remedy}`,
      locate("name"),
    );
  }
  return await reader.exported(source, name);
}

/** The members of an object of the given type, if the type is known. */
export async function listMembers(
  { reader }: Job<unknown>,
  typed: Typed | undefined,
  subject: Subject,
): Promise<Listing> {
  const shape: Shape | undefined = typed && await shapeOf(reader, typed);
  const candidates = await Promise.all(
    (shape?.members ?? []).map(async (member) => ({
      name: member.name,
      computed: member.computed,
      optional: member.optional,
      comment: member.comment,
      place: member.place,
      isOutOfScope: member.kind === "accessor",
      calls: await callsOfMember(reader, member),
    })),
  );
  const partial = !shape || shape.unread.length > 0;
  return { candidates, partial, subject };
}

/** The type checker's list of functions, unless `deno doc` has settled it. */
async function askChecker(
  { target, source, reader, note, locate }: Job<WrapperOptions>,
  { candidates, partial, subject }: Listing,
): Promise<Probed[] | undefined> {
  if (candidates.some((it) => !it.calls && isPicked(target, it.name))) {
    return await reader.functionsOf(subject);
  }
  const named = [...target.include ?? [], ...target.exclude ?? []];
  const enough = target.include &&
    named.every((name) => candidates.some((it) => it.name === name));
  // Its Results are classes of a package, and are often left to inference.
  const usesNeverthrow = hasMode(target) &&
    [
      source,
      ...candidates.flatMap(({ calls }) => calls?.[0]?.scope.module ?? []),
    ]
      .some((module) => reader.mayUse(module, "neverthrow"));
  if ((!partial || enough) && !usesNeverthrow) return undefined;
  try {
    return await reader.functionsOf(subject);
  } catch (error) {
    if (!(error instanceof CodegenError) || candidates.length === 0) {
      throw error;
    }
    note(
      `Some functions of ${target.source} may have no wrapper. ${error.message}`,
      locate("source"),
    );
  }
}

function hasMode(target: WrapperOptions): boolean {
  return "mode" in target && target.mode !== undefined;
}

const DOUBTS = {
  any: "its type is any, so it is not known to be a function",
  maybe: "its type is not one function type",
};

/** The functions that a target wraps. */
export async function pickFunctions(
  job: Job<WrapperOptions>,
  listing: Listing,
): Promise<Fn[]> {
  const { target, locate } = job;
  const isModule = listing.subject.name === "*";
  const answer = await askChecker(job, listing);
  const probed = new Map(answer?.map((it) => [it.name, it]));
  const listed = new Set(listing.candidates.map(({ name }) => name));
  const candidates: Candidate[] = [
    ...listing.candidates,
    ...(answer ?? []).filter(({ name }) => !listed.has(name))
      .map((it) => ({ ...it, place: locate(), calls: undefined })),
  ];
  const functions = candidates.flatMap(({ calls, ...rest }): Fn[] => {
    const found = probed.get(rest.name);
    // A function that is exported as a type only is no value to the checker.
    if (rest.isOutOfScope || (answer && !found && isModule)) return [];
    const fn = { ...rest, givesNeverthrow: found?.givesNeverthrow };
    if (calls?.length) return [{ ...fn, signatures: calls }];
    if (!found) return [];
    if (!found.doubt && !found.isDerivable && hasMode(target)) {
      if (isPicked(target, rest.name)) {
        leaveOut(job, rest, "its overloads cannot be derived");
      }
      return [];
    }
    if (!found.doubt) return [{ ...fn, signatures: [], probed: found }];
    // A member that may hold something else is data, such as a callback's slot.
    if (isModule && isPicked(target, rest.name)) {
      leaveOut(job, rest, DOUBTS[found.doubt]);
    }
    return [];
  });

  const names = functions.map(({ name }) => name);
  checkPicks(
    job,
    (name, option) =>
      !(option === "include" ? functions : candidates).some((it) =>
        it.name === name
      ) &&
      `Cannot ${option} ${
        JSON.stringify(name)
      } as there is no such function to wrap in ${target.source}: ${
        suggest(name, names)
      }`,
  );
  const picked = functions.filter(({ name }) => isPicked(target, name));
  if (picked.length === 0) {
    job.note(`Found no function to wrap in ${target.source}`, locate("source"));
  }
  return picked;
}

/** Tells the user of something that gets no wrapper. */
export function leaveOut(
  job: Job<unknown>,
  what: Pick<Fn, "name" | "place">,
  why: string,
) {
  job.note(
    `Left out ${
      JSON.stringify(what.name)
    } as ${why}: add it to "exclude" to silence this`,
    what.place,
  );
}
