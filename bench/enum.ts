/** Registry lookups from 10 to 100,000 entries. */
import { createEnums } from "@surekit/core/enum";
import { compare, type Contender } from "./_harness.ts";

const LOOKUPS = 1_000_000;

type Field = "code" | "name" | "desc";

function entries(size: number) {
  return Array.from({ length: size }, (_, i) => ({
    code: i * 7,
    name: `NAME_${i}`,
    desc: `Entry number ${i}`,
  }));
}

/** Asks for `distinct` keys, spread over the whole list, in a scattered order. */
function lookups(
  list: ReturnType<typeof entries>,
  field: Field,
  distinct: number,
  find: (key: never) => { code: number } | undefined,
): Contender {
  const picked = Array.from(
    { length: distinct },
    (_, i) => list[(i * 7919 % distinct + 1) * (list.length / distinct) - 1]!,
  );
  const keys = picked.map((entry) => entry[field] as never);
  const expected = picked.reduce((sum, { code }) => sum + code, 0);
  return () => {
    for (let done = 0; done < LOOKUPS; done += distinct) {
      let sum = 0;
      for (const key of keys) sum += find(key)!.code;
      if (sum !== expected) throw new Error("A lookup gave the wrong entry");
    }
  };
}

for (
  const [field, method] of [
    ["code", "get"],
    ["name", "getByName"],
    ["desc", "getByDesc"],
  ] as const
) {
  // The same number of keys at each size, so that the processor's cache is out
  // of it. Flat means within a factor of two, for 10,000 times the entries.
  await compare({
    title: `${method}, 10 keys in use`,
    operations: LOOKUPS,
    contenders: Object.fromEntries([100_000, 1000, 10].map((size) => {
      const list = entries(size);
      return [
        `${size.toLocaleString("en")} entries`,
        lookups(list, field, 10, createEnums(list)[method]),
      ];
    })),
    targets: [{ peer: "10 entries", atLeast: 0.5 }],
  });
}

// With every key in use, cache misses slow any table down, so a Map is the peer.
const list = entries(100_000);
const registry = createEnums(list);
const map = new Map([...registry].map((entry) => [entry.name, entry]));
await compare({
  title: "getByName, all of 100,000 keys in use",
  operations: LOOKUPS,
  contenders: {
    registry: lookups(list, "name", list.length, registry.getByName),
    "a bare Map": lookups(list, "name", list.length, (name) => map.get(name)),
  },
});
