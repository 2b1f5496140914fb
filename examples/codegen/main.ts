/**
 * One use of each generator.
 *
 * ```sh
 * deno task generate --config examples/codegen/codegen.json
 * deno run examples/codegen/main.ts
 * ```
 *
 * @module
 */
import { parsePort } from "./settings_must.gen.ts";
import { Stock } from "./stock.ts";
import { SoftStock } from "./stock_soft.gen.ts";
import { add, take } from "./warehouse.gen.ts";

// package, in must mode: a number, or it throws.
console.log("port:", parsePort("8080"));

// class, in soft mode: undefined, and a warning that names this line.
console.log("pears left:", new SoftStock(new Stock()).take("pear"));

// singleton, with no mode: plain functions that still give Results.
add("apple", 3);
console.log("apples left:", take("apple"));
