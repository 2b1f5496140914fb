import { misuse } from "../../_internal/misuse.ts";
import { checkValue, OBJECT } from "../../_internal/options.ts";
import type { Fields } from "../base/handler.ts";
import { isSited } from "../base/here.ts";
import { LEVELS } from "../base/level.ts";
import type { Boundary } from "../base/source.ts";
import { addFields } from "../logger/children.ts";
import { type Binding, type Core, emit, isEnabled } from "../logger/core.ts";
import { interpolate } from "../logger/interpolate.ts";
import { bindingOf, type Logger } from "../logger/logger.ts";
import { kindOf, toFields } from "../values/arguments.ts";
import { errorMessage } from "../values/errors.ts";
import { hasFields, merge, read } from "../values/fields.ts";
import { print } from "../values/print.ts";
import { LOGGER } from "./logger_rule.ts";
import {
  DEFAULT_SERIALIZERS,
  serialize,
  type Serializers,
  withoutFastifyQuery,
} from "./pino_fields.ts";
import {
  fromPinoLevel,
  parsePinoLevel,
  PINO_LEVELS,
  pinoLevelName,
} from "./pino_levels.ts";
import type { PinoChildOptions, PinoLogger } from "./pino_types.ts";

/**
 * Gives a logger pino's interface, for Fastify and other code that expects
 * pino. The records keep the logger's format, outputs, redaction and traces,
 * and their source is the line that called the pino method.
 *
 * @example
 * ```ts
 * import Fastify from "fastify";
 * import { LOG } from "@surekit/core/slogx";
 * import { asPino } from "@surekit/core/slogx/compat";
 *
 * const app = Fastify({ loggerInstance: asPino(LOG) });
 * app.log.info({ port: 3000 }, "starting %s", "shop");
 * ```
 *
 * @throws A `TypeError` if it is not given a logger.
 */
export function asPino(log: Logger): PinoLogger {
  checkValue("adapt to pino", "log", log, LOGGER);
  return new PinoAdapter(bindingOf(log), undefined);
}

// To ignore one of these would leak a secret, or fail at a later call.
const UNSUPPORTED = {
  redact: "left out, and given to createLogger()",
  formatters: 'left out: use "replace" or "style" in createLogger()',
  customLevels: "left out, since only pino's six levels exist",
};

// A class, because Fastify makes a child for each request.
class PinoAdapter implements PinoLogger {
  /** Public, because Fastify reads it. */
  serializers: Serializers;
  readonly #parent: PinoAdapter | undefined;
  #binding: Binding;
  #bound: Fields | undefined;
  #level: number | undefined;
  #prefix = "";

  constructor(binding: Binding, parent: PinoAdapter | undefined) {
    this.#binding = binding;
    this.#parent = parent;
    this.serializers = parent?.serializers ?? DEFAULT_SERIALIZERS;
  }

  get level(): string {
    return pinoLevelName(
      this.#ownLevel() ?? this.#binding.core.threshold.level,
    );
  }

  set level(level: string | number) {
    this.#level = fromPinoLevel(level);
  }

  get levelVal(): number {
    return PINO_LEVELS.values[this.level]!;
  }

  get levels(): typeof PINO_LEVELS {
    return PINO_LEVELS;
  }

  trace(...args: unknown[]): void {
    this.#write(PinoAdapter.prototype.trace, LEVELS.trace, args);
  }

  debug(...args: unknown[]): void {
    this.#write(PinoAdapter.prototype.debug, LEVELS.debug, args);
  }

  info(...args: unknown[]): void {
    this.#write(PinoAdapter.prototype.info, LEVELS.info, args);
  }

  warn(...args: unknown[]): void {
    this.#write(PinoAdapter.prototype.warn, LEVELS.warn, args);
  }

  error(...args: unknown[]): void {
    this.#write(PinoAdapter.prototype.error, LEVELS.error, args);
  }

  fatal(...args: unknown[]): void {
    this.#write(PinoAdapter.prototype.fatal, LEVELS.fatal, args);
    this.flush();
  }

  silent(): void {}

  child(bindings: object, options?: PinoChildOptions): PinoLogger {
    const child = new PinoAdapter(this.#binding, this);
    // pino-http passes all its own options too, so unknown ones are allowed.
    const { level, serializers, msgPrefix = "" } = options ?? {};
    for (const name in UNSUPPORTED) {
      const value = options?.[name as keyof PinoChildOptions];
      if (value === undefined) continue;
      const allowed = UNSUPPORTED[name as keyof typeof UNSUPPORTED];
      throw misuse("create child logger", name, allowed, value);
    }
    if (level) child.level = level;
    if (serializers) {
      child.serializers = { ...this.serializers, ...serializers };
    }
    child.#prefix = this.#prefix + msgPrefix;
    child.#bound = this.#bound;
    child.setBindings(bindings);
    return child;
  }

  bindings(): Record<string, unknown> {
    return merge(this.#bound);
  }

  setBindings(bindings: object): void {
    checkValue("add fields", "bindings", bindings, OBJECT);
    const fields = serialize(bindings, this.serializers);
    if (!hasFields(fields)) return;
    this.#binding = addFields(this.#binding, fields);
    this.#bound = this.#bound ? merge(this.#bound, fields) : fields;
  }

  isLevelEnabled(level: string): boolean {
    const number = parsePinoLevel(level);
    return number !== undefined && this.#coreFor(number) !== undefined;
  }

  flush(callback?: (error?: Error) => void): void {
    const { target, report } = this.#binding.core;
    // The executor runs at once, so a file is written before this returns.
    new Promise((resolve) => resolve(target.flush?.()))
      .then(() => callback?.(), callback ?? report);
  }

  /** The level that was set on this adapter or on one that it came from. */
  #ownLevel(): number | undefined {
    return this.#level ?? (this.#parent && this.#parent.#ownLevel());
  }

  /** The settings for a record of this level, or undefined if it is off. */
  #coreFor(level: number): Core | undefined {
    let { core } = this.#binding;
    const own = this.#ownLevel();
    if (own !== undefined) {
      if (level < own && core.holder === undefined) return undefined;
      core = { ...core, threshold: { level: own } };
    }
    return isEnabled(core, level) ? core : undefined;
  }

  #write(method: Boundary, level: number, args: unknown[]): void {
    const core = this.#coreFor(level);
    if (core === undefined) return;
    const [first] = args;
    const leads = first === undefined ||
      (typeof first === "object" && !isSited(first));
    const object = leads ? args.shift() ?? {} : {};
    const kind = kindOf(object);
    let fields = kind === "other" ? toFields([object]) : serialize(
      kind === "error" ? { err: object } : object,
      this.serializers,
    );
    let given = args.shift();
    if (given === undefined && typeof fields.msg === "string") {
      ({ msg: given, ...fields } = fields);
    }
    given = messageOf(kind === "error" ? object : read(object, "err"), given);
    const sited = isSited(given) ? given : undefined;
    const text = sited?.text ?? print(given, core.keys);
    const [message, rest] = interpolate(text, args, core.keys);
    // pino drops arguments that no placeholder takes. Here they become fields.
    if (rest.length > 0) fields = merge(fields, toFields(rest));
    const whole = this.#prefix + withoutFastifyQuery(message);
    emit(core, method, level, whole, fields, sited?.source);
  }
}

/** Fastify passes an Error's own message, which may have a credential in it. */
function messageOf(error: unknown, given: unknown): unknown {
  if (kindOf(error) !== "error") return given ?? "";
  const isOwn = given === undefined ||
    given === read(error as Error, "message");
  return isOwn ? errorMessage(error as Error) : given;
}
