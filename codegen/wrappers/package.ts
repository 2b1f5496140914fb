import type { PackageTarget } from "../base/config.ts";
import { isPicked, type TargetKind } from "../emit/generator.ts";
import { origin, placeOf } from "../source/module.ts";
import { listsAllValues } from "../source/unlisted.ts";
import { callsOfEntity, mayBeFunction } from "./callables.ts";
import {
  type Candidate,
  leaveOut,
  pickFunctions,
  WRAPPER_OPTIONS,
} from "./functions.ts";
import { Wrappers } from "./wrapper.ts";

/** Wraps each function that a module exports. */
export const packageKind: TargetKind<PackageTarget> = {
  description:
    "Wraps each function that a module exports, under the same name.",
  options: WRAPPER_OPTIONS,
  required: ["mode"],

  async write(job) {
    const { source, reader, file, target } = job;
    const exports = [...source.exports.values()];
    const candidates = await Promise.all(
      exports.map(async ({ name, declarations }): Promise<Candidate> => {
        const location = origin(declarations[0]!);
        const place = placeOf(location);
        const entity = await reader.exported(source, name);
        const declared = entity?.declarations ?? declarations;
        const isNamespace = declared.every((it) => it.kind === "namespace");
        if (reader.isOutput(location.filename)) {
          return { name, place, calls: [], isOutOfScope: true };
        }
        if (isNamespace) return { name, place, calls: [] };
        if (!entity) return { name, place, calls: undefined };
        const value = entity.declarations.find(mayBeFunction);
        const comment = value && entity.module.commentOf(value);
        return {
          name,
          place,
          comment,
          calls: await callsOfEntity(reader, entity),
        };
      }),
    );

    // Deno lists the namespace of a package as empty, or not at all.
    const starred = new Map(
      source.written.filter((it) =>
        it.name && it.from && !it.local && !it.typeOnly
      )
        .map((
          { name, item },
        ) => [name!, source.placeAt(item.tokens[0]!.start)]),
    );
    for (const [name, place] of starred) {
      if (!source.exports.has(name)) {
        candidates.push({ name, place, calls: [] });
      }
    }
    for (const candidate of candidates) {
      const { name } = candidate;
      const declarations = source.exports.get(name)?.declarations ?? [];
      const holdsCode = declarations.every((it) =>
        it.kind === "namespace" &&
        (it.def.elements?.length
          ? it.def.elements.some(({ declarations: [first] }) =>
            /function|reference/.test(first!.kind) &&
            !reader.isOutput(origin(first!).filename)
          )
          : starred.has(name))
      );
      if (holdsCode && isPicked(target, name)) {
        leaveOut(
          job,
          candidate,
          "it is a namespace, which needs a target of its own",
        );
      }
    }

    const functions = await pickFunctions(job, {
      candidates,
      partial: !await listsAllValues(reader, source),
      subject: { url: source.url, name: "*", type: (it) => `typeof ${it}` },
    });
    const value = file.importValue(source.url, "*", "source");
    await new Wrappers(job, false)
      .addFunctions(functions, { value, type: `typeof ${value}` });
  },
};
