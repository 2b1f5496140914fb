import { type Format, identity, isoTime, Repeated } from "./_format.ts";
import { JsonEncoder } from "./_json.ts";
import type { Key, Keys } from "./_keys.ts";
import type { Plain } from "./_plain.ts";
import type { Writer } from "./_writer.ts";
import type { LogRecord, Source } from "./handler.ts";
import { levelName } from "./level.ts";
import type { Trace } from "./trace.ts";

/** One JSON object a line. */
export class JsonFormat implements Format {
  readonly #keys: Keys;
  readonly #json: JsonEncoder;
  readonly #message: Key;

  readonly #stamp = new Repeated<number | undefined, number>(
    (out, time, level) => {
      const iso = isoTime(time);
      out.ascii(iso === undefined ? "{" : `{"time":"${iso}",`);
      out.ascii(`"level":"${levelName(level)}"`);
    },
  );

  readonly #identity = new Repeated<Trace | undefined, string | undefined>(
    (out, trace, app) => {
      for (const [name, value] of identity(trace, app)) {
        this.#json.member(out, this.#keys.get(name), value);
      }
    },
  );

  constructor(keys: Keys) {
    this.#keys = keys;
    this.#json = new JsonEncoder(keys);
    this.#message = keys.get("msg");
  }

  begin(out: Writer, record: LogRecord): void {
    const { source, trace, app } = record;
    this.#stamp.write(out, record.time, record.level);
    if (source !== undefined) this.#source(out, source);
    this.#json.member(out, this.#message, record.message);
    if (trace !== undefined || app !== undefined) {
      this.#identity.write(out, trace, app);
    }
  }

  field(out: Writer, key: Key, value: Plain): void {
    this.#json.member(out, key, value);
  }

  end(out: Writer): void {
    out.byte(125);
    out.byte(10);
  }

  #source(out: Writer, { function: name, file, line }: Source): void {
    const source = { function: name, file, line };
    this.#json.member(out, this.#keys.get("source"), source);
  }
}
