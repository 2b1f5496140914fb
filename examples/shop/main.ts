// Starts a shop and its payment service, places three orders, and shows the
// logs. Each healthy request writes one line, and the one that fails writes its
// whole story. `--color` and `--width=N` go to the log viewer.
import { Detective } from "@surekit/core/oops";
import { matchError } from "@surekit/core/rese";
import { ShopErrors } from "./errors.ts";

const folder = Deno.makeTempDirSync({ prefix: "surekit_demo_" });

function run(file: string, args: string[], options?: Deno.CommandOptions) {
  const flags = ["--allow-net=127.0.0.1", "--allow-read=.", "--allow-write=."];
  return new Deno.Command(Deno.execPath(), {
    args: ["run", "--quiet", ...flags, import.meta.resolve(file), ...args],
    cwd: folder,
    ...options,
  }).spawn();
}

async function start(file: string, ...args: string[]) {
  const child = run(file, args, { stdin: "piped", stdout: "piped" });
  const { value } = await child.stdout.getReader().read();
  const stop = () => child.stdin.close().then(() => child.status);
  return { url: new TextDecoder().decode(value).trim(), stop };
}

const payments = await start("./payments.ts");
const shop = await start("./shop.ts", payments.url);

const api = new Detective({ baseUrl: shop.url, errors: ShopErrors });
for (const [id, card] of [[1232, "good"], [1233, "good"], [1234, "empty"]]) {
  const json = { id, sku: "tea", card };
  const order = await api.json("orders", { method: "POST", json });
  const outcome = order.ok ? "paid" : matchError(order.error, {
    Declined: ({ data }) => `Declined (${data.reason}): try another card`,
    OutOfStock: ({ data }) => `OutOfStock: no more ${data.sku}`,
    BankBusy: () => "BankBusy: try again later",
    other: (oops) => oops.message,
  });
  console.log(`order ${id}: ${outcome}`);
}
await shop.stop();
await payments.stop();

for (const view of ["--where status=200", "--tree --where orderId=1234"]) {
  console.log(`\n$ surekit logs ${view} log/`);
  await run("@surekit/core/slogx/cli", [
    ...view.split(" "),
    ...Deno.args,
    "log/",
  ])
    .status;
}
Deno.removeSync(folder, { recursive: true });
