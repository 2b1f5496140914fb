// Each text "at …" ends up in one record, whose source must be the text's line.
import { createLogger, memorySink, setLog, SUG } from "@surekit/core/slogx";
import { soft, wrap } from "@surekit/core/sure";
import { soft as json } from "@surekit/core/sure/json";
import * as shop from "./shop.ts";
import * as generated from "./shop_soft.gen.ts";
import { SoftTill } from "./till_soft.gen.ts";

// The compiler drops this, and so moves every line below.
interface Payer {
  pay(): Promise<void>;
}

const sink = memorySink();
const log = createLogger({ sink });
setLog(log);

function helper(message: string): void {
  log.skip(1).with("a", 1).info(message);
}

function inner(message: string): void {
  log.skip(1).withCallerSkip(1).info(message);
}

function outer(message: string): void {
  inner(message);
}

function softHelper(text: string): void {
  soft(shop.parsePrice(text), 0, { skip: 1 });
}

function refusing(message: string) {
  const validate = () => ({ issues: [{ message }] });
  return { "~standard": { version: 1, vendor: "test", validate } } as const;
}

const payer: Payer = {
  async pay() {
    log.info("at a method");
    log.with("a", 1).withGroup("g").log("warn", "at a child");
    SUG.infoln("at the sugar");
    helper("at a skip");
    outer("at two skips");
    await new Promise((resolve) => setTimeout(resolve, 1));
    log.error("at an await");
    soft(shop.parsePrice("at soft"));
    await soft(shop.fetchPrice("at async soft"));
    softHelper("at soft with a skip");
    json.decode("1", refusing("at soft JSON"));
    wrap(shop, "soft").parsePrice("at wrap");
    await wrap(shop.fetchPrice, "soft")("at async wrap");
    generated.parsePrice("at a generated function");
    await generated.fetchPrice("at an async generated function");
    new SoftTill(shop.till).add("at a generated method");
  },
};

await payer.pay();
log.info("at the top level");
console.log(sink.text().trimEnd());
