import { z } from "zod";
import * as v from "valibot";
import { exact } from "../../_testing/exact.ts";
import { ok, type Result } from "../../rese/mod.ts";
import { decode } from "../json_codec.ts";
import { must, omit, soft, wrap } from "../mod.ts";

declare const count: Result<number, "nan">;
declare const later: Promise<Result<string>>;

exact<number>()(must(count));
exact<Promise<string>>()(must(() => later));
exact<number | undefined>()(soft(count));
exact<number>()(soft(count, 0));
exact<number | null>()(omit(() => count, null));
exact<Promise<string | undefined>>()(omit(later));
exact<Promise<Response | undefined>>()(soft(fetch("")));
const text: Promise<string> = soft(later, "");
const list: string[] = omit({} as Result<string[]>, []);
export { list, text };
// @ts-expect-error: without a fallback there may be no value.
export const n: number = omit(count);
// @ts-expect-error: a bare value cannot fail.
soft(1);

class Store {
  #size = 0;
  name = "store";
  get(key: string, _fresh?: boolean): Result<number> {
    return ok(key.length + this.#size);
  }
  save(): Promise<Result<boolean, "full">> {
    return Promise.resolve(ok(true));
  }
  echo<T>(value: T): T {
    return value;
  }
  static open(): Result<Store> {
    return ok(new Store());
  }
}

const strict = wrap(new Store(), "must");
exact<number>()(strict.get("a", true));
exact<Promise<boolean>>()(strict.save());
exact<string>()(strict.name);
exact<Date>()(strict.echo(new Date()));
// @ts-expect-error: parameters keep their types.
strict.get(1);
exact<number | undefined>()(wrap(new Store(), "soft").get("a"));
exact<Promise<boolean | undefined>>()(wrap(new Store(), "omit").save());
exact<Store>()(wrap(Store, "must").open());
exact<Store>()(new (wrap(Store, "must"))());
exact<number>()(wrap((_: string) => count, "must")("a"));
// @ts-expect-error: there are three modes.
wrap({}, "loud");

exact<Result<unknown>>()(decode("1"));
exact<Result<number>>()(decode("1", z.string().transform(Number)));
exact<Result<{ id: number }>>()(decode("1", v.object({ id: v.number() })));
