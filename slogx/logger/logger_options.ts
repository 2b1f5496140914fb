import { tagOf } from "../../_internal/guards.ts";
import {
  READ_LATER,
  type Rule,
  SWITCH,
  TEXT,
} from "../../_internal/options.ts";
import type { Level } from "../base/level.ts";
import type { OpenTelemetryApi } from "../trace/otel.ts";

/** Options for the {@linkcode Logger} constructor. */
export interface LoggerOptions {
  /**
   * The lowest level to log. `createLogger` defaults to `"info"`; a logger
   * built on a handler leaves it to the handler.
   */
  level?: Level | undefined;
  /**
   * Levels for the children that `named` makes, such as `{ db: "debug" }`. The
   * longest matching name is used: `db` also covers `db.pool`.
   */
  levels?: Readonly<Record<string, Level | undefined>> | undefined;
  /**
   * Whether records carry their function, file and line.
   *
   * @default {true}
   */
  source?: boolean | undefined;
  /** The application's name, added to each record. */
  app?: string | undefined;
  /**
   * The `@opentelemetry/api` module, whose active span gives records their ids.
   * It is needed only if the tracer is not registered globally.
   */
  otel?: OpenTelemetryApi | undefined;
}

/** The rules for {@linkcode LoggerOptions}. */
export const LOGGER_RULES: Record<keyof LoggerOptions, Rule> = {
  level: READ_LATER,
  levels: [
    (value) => tagOf(value) === "Object",
    'an object such as { db: "debug" }',
  ],
  source: SWITCH,
  app: TEXT,
  otel: READ_LATER,
};
