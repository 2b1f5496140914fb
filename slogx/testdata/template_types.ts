import { exact } from "../../_testing/exact.ts";
import { registerTemplates } from "../mod.ts";

const templates = registerTemplates({
  pair: "%s of %s",
  percent: "100%%s",
  loaded: "%s" as string,
});

exact<string>()(templates.pair(1, "two"));
templates.percent();
templates.loaded(1, 2, 3);
// @ts-expect-error One argument is missing.
templates.pair(1);
// @ts-expect-error "%%s" takes none.
templates.percent(1);
// @ts-expect-error There is no such template.
templates.other();
