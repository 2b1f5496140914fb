import { type Equal, exact } from "../../_testing/exact.ts";
import {
  type CodeOf,
  createEnums,
  type EnumEntry,
  type EnumInit,
  type Enums,
  enumsFrom,
} from "../mod.ts";
import { Color, Level, Mixed } from "./native.ts";
import * as es from "./protobuf_es.ts";
import * as tsProto from "./ts_proto.ts";
import * as literals from "./ts_proto_literals.ts";
import * as strings from "./ts_proto_strings.ts";
import protobuf from "protobufjs";
import type { z } from "zod";

declare const text: string;
declare const number: number;
declare const input: unknown;

// Literal types are inferred, entry by entry.
const Status = createEnums([
  { code: "unknown", desc: "Unknown" },
  { code: "paid", name: "PAID", meta: { http: 200 } },
]);
type Status = CodeOf<typeof Status>;
declare const status: Status;
exact<("unknown" | "paid")[]>()(Status.list());
exact<200>()(Status.get("paid").meta.http);
exact<"paid">()(Status.mustGetByName("PAID").code);
exact<"unknown" | "PAID">()(Status.get(text).name);
exact<Status>()(Status.get("typo").code);
exact<Status>()(Status.mustGet(input).code);
exact<Status | undefined>()(Status.lookup(text)?.code);
exact<Status | undefined>()(Status.lookupByName(text)?.code);
exact<Status | undefined>()(Status.lookupByDesc(text)?.code);
exact<200 | undefined>()(Status.get(status).meta?.http);
exact<Status[]>()([text].filter(Status.has));
exact<Status[]>()([...Status.withDefault("paid")].map(({ code }) => code));
if (Status.has(input)) exact<Status>()(input);
// @ts-expect-error No such code.
Status.setDefault("lost");
// @ts-expect-error Entries are frozen.
Status.get("paid").desc = "";

// Code can be generic over registries, and each is a Standard Schema.
const label = <E extends EnumEntry>(enums: Enums<E>, code: E["code"]): string =>
  enums.get(code).desc;
label(Status, "paid");
type Standard = z.ZodType<Status, Status>["~standard"];
export const schema: Pick<
  Standard,
  "version" | "vendor" | "validate" | "types"
> = Status["~standard"];
exact<Status>()(
  input as NonNullable<typeof Status["~standard"]["types"]>["output"],
);

// A match is exhaustive, by code or by name, and each case gets its own entry.
exact<200 | null>()(
  Status.match(status, { unknown: null, paid: (entry) => entry.meta.http }),
);
exact<string>()(
  Status.match(status, { unknown: (e) => e.desc, PAID: (e) => e.desc }),
);
// @ts-expect-error A case is missing.
Status.match(status, { paid: 1 });
// @ts-expect-error Any string is not a code.
Status.match(text, { unknown: 0, paid: 1 });

// Entries that are only known at run time.
declare const rows: EnumInit[];
exact<string | number>()(createEnums(rows).get("a").code);
exact<string>()(createEnums(rows).get("a").name);
exact<"1" | "2">()(createEnums([{ code: 1 }, { code: 2 }]).get(number).name);

/** Compiles if the codes are all the members of enum `E`, and no other. */
declare function members<E extends string | number>(): <Code extends E>(
  codes: Code[],
  ...mismatch: Equal<`${Code}`, `${E}`> extends true ? [] : [never]
) => void;

// TypeScript's enums.
const Levels = enumsFrom(Level, { High: { desc: "Up", meta: { alarm: 1 } } });
members<Level>()(Levels.list());
exact<keyof typeof Level>()(Levels.get(number).name);
exact<1>()(Levels.get(Level.High).meta.alarm);
exact<undefined>()(Levels.get(Level.Low).meta);
exact<number>()(Levels.match(Level.Low, { High: 1, Low: 2, Half: 3, None: 4 }));
const Colors = enumsFrom(Color);
members<Color>()(Colors.list());
members<Color>()([Colors.get("red").code]);
Colors.match(Color.Red, { [Color.Red]: 1, [Color.Green]: 2 });
exact<"No" | "Yes">()(enumsFrom(Mixed).get(input).name);
// @ts-expect-error No such member.
enumsFrom(Color, { Red: "Red", Blue: "Blue" });

// Objects, with or without `as const`.
exact<(1 | 2)[]>()(enumsFrom({ A: 1, B: 2 }).list());
exact<"404">()(enumsFrom({ 404: "gone" }, { 404: "Gone" }).get(text).name);
exact<number[]>()(enumsFrom({} as Record<string, number>).list());

// Generated enums.
members<es.OrderStatus>()(enumsFrom(es.OrderStatus).list());
members<es.OrderStatus>()(enumsFrom(es.OrderStatusSchema).list());
exact<number[]>()(enumsFrom(new protobuf.Enum("E", { A: 0 })).list());
members<Exclude<tsProto.OrderStatus, tsProto.OrderStatus.UNRECOGNIZED>>()(
  enumsFrom(tsProto.OrderStatus).list(),
);
members<tsProto.OrderStatus>()(
  enumsFrom(tsProto.OrderStatus, { UNRECOGNIZED: "Other" }).list(),
);
members<Exclude<strings.OrderStatus, strings.OrderStatus.UNRECOGNIZED>>()(
  enumsFrom(strings.OrderStatus).list(),
);
exact<(0 | 5 | 2 | -2)[]>()(enumsFrom(literals.OrderStatus).list());
exact<(0 | 1 | -1)[]>()(enumsFrom(literals.Job).list());

// An alias gives the canonical entry, whose name is not the alias.
exact<"STARTED" | "RUNNING">()(
  enumsFrom(literals.Job).getByName("RUNNING").name,
);
exact<1>()(enumsFrom(literals.Job, { RUNNING: { meta: 1 } }).get(1).meta);
exact<"STARTED" | "RUNNING">()(enumsFrom(es.Job).get(es.Job.STARTED).name);
