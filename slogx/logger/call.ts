import { evaluateWithCallSite } from "../../_internal/runtime_internals.ts";
import type { Fields, Source } from "../base/handler.ts";
import { isSited } from "../base/here.ts";
import { LEVELS } from "../base/level.ts";
import { type Boundary, callerOf } from "../base/source.ts";
import { seenSource } from "../base/stack_frame.ts";
import { fieldOfKnown, kindOf, toFields } from "../values/arguments.ts";
import { errorMessage } from "../values/errors.ts";
import type { Keys } from "../values/keys.ts";
import { print } from "../values/print.ts";
import {
  type Binding,
  type Core,
  type Entry,
  isEnabled,
  knownSource,
  write,
} from "./core.ts";
import { hasPlaceholder, interpolate } from "./interpolate.ts";

/** Reads the arguments of a log method, and writes the record. */
export function call(
  core: Core,
  method: Boundary,
  level: number,
  message: unknown,
  args: unknown[],
): void {
  const entry = toEntry(core, level, message, args);
  if (entry) write(entry, entry.source ?? callerOf(method, core.skip));
}

type Method = (message: unknown, ...args: unknown[]) => void;
type Methods = [Method, Method, Method, Method, Method];

let makeMethods: ((binding: Binding) => Methods) | null | undefined;

/**
 * The methods from `trace` to `error`, for Deno only. They are those of `Logger`,
 * but know a call site that they have seen before without a stack trace. Under
 * `skip` they do not: Deno would give the last frame of a stack that is too short.
 */
export function denoMethods(binding: Binding): Methods | undefined {
  if (makeMethods === undefined) {
    const { trace, debug, info, warn, error } = LEVELS;
    const methods = [trace, debug, info, warn, error].map((level, i) =>
      `m${i} = (message, ...args) => {
        if (threshold.level > ${level}) return;
        const entry = toEntry(binding.core, ${level}, message, args);
        if (!entry) return;
        const { skip } = entry.core;
        write(entry, entry.source ??
          (skip === 0 && seenSource(callSite()) || callerOf(m${i}, skip)));
      }`
    );
    makeMethods = evaluateWithCallSite<
      (...uses: unknown[]) => typeof makeMethods
    >(
      `(toEntry, write, seenSource, callerOf) => (binding) => {
        const { threshold } = binding, ${methods.join()};
        return [m0, m1, m2, m3, m4];
      }`,
    )?.(toEntry, write, seenSource, callerOf) ?? null;
  }
  return makeMethods?.(binding);
}

/** Reads the arguments of a log method, unless its level is off. */
export function toEntry(
  core: Core,
  level: number,
  message: unknown,
  args: unknown[],
): Entry | undefined {
  if (!isEnabled(core, level)) return undefined;
  let known: Source | undefined;
  if (typeof message !== "string") {
    if (isSited(message)) {
      known = message.source;
      message = message.text;
    } else [message, args, known] = messageLater(message, args, core.keys);
  }
  const fields = args.length === 0
    ? undefined
    : args.length === 1 && kindOf(args[0]) === "fields"
    ? args[0] as Fields
    : toFields(args);
  const source = knownSource(core, known, level);
  return { core, level, message: message as string, fields, source };
}

/** Makes sense of `.catch(log.error)`, and of pino's `log.info(fields, text)`. */
function messageLater(
  first: unknown,
  args: unknown[],
  keys: Keys,
): [message: string, args: unknown[], source?: Source | undefined] {
  const [second, ...rest] = args;
  const kind = kindOf(first);
  const sited = isSited(second) ? second : undefined;
  const text = sited?.text ?? second;
  const isObject = typeof first === "object" && first !== null;
  if (
    isObject && typeof text === "string" &&
    (sited || !isKey(text, kind, rest.length))
  ) {
    const [message, left] = hasPlaceholder(text)
      ? interpolate(text, rest, keys)
      : [text, rest];
    return [message, [first, ...left], sited?.source];
  }
  if (kind === "other" && !fieldOfKnown(first)) {
    return [print(first, keys), args, sited?.source];
  }
  const message = kind === "error" ? errorMessage(first as Error) : "";
  return [message, [first, ...args]];
}

/** In `log.error(error, "user", id)`, the text is a key and not the message. */
function isKey(
  text: string,
  kind: ReturnType<typeof kindOf>,
  following: number,
): boolean {
  return kind !== "fields" && following % 2 === 1 && !/[\s%]/.test(text);
}
