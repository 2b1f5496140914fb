// `deno task demo` runs the shop, and `deno task demo FILE` the link checker.
if (Deno.args.length === 0) await import("./shop/main.ts");
else await import("./link_checker/main.ts");
