import assert from "node:assert/strict";
import { forSeeds } from "../_testing/random.ts";
import { assertCompiles } from "../_testing/types.ts";
import { createEnums } from "./mod.ts";

const statuses = () =>
  createEnums([
    { code: "unknown", desc: "Unknown" },
    { code: "paid", name: "PAID", meta: { http: 200 } },
    { code: "sent", hans: "已发货" },
  ]);

Deno.test("createEnums() fills in and freezes each entry", () => {
  const entries = [...statuses()];
  assert.deepEqual(entries, [
    { code: "unknown", name: "unknown", desc: "Unknown", meta: undefined },
    { code: "paid", name: "PAID", desc: "", meta: { http: 200 } },
    { code: "sent", name: "sent", desc: "已发货", meta: undefined },
  ]);
  assert.deepEqual(entries.map(({ hans }) => hans), ["Unknown", "", "已发货"]);
  assert.ok(entries.every(Object.isFrozen));
});

Deno.test("lookupByName() and lookupByDesc() give undefined, never the default", () => {
  const { lookupByName, lookupByDesc } = statuses();
  assert.equal(lookupByName("PAID").code, "paid");
  assert.equal(lookupByDesc("已发货").code, "sent");
  for (const miss of ["paid", "", "constructor", undefined]) {
    assert.equal(lookupByName(miss), undefined);
    assert.equal(lookupByDesc(miss), undefined);
  }
});

Deno.test("a registry finds an entry by code, name and description, unbound", () => {
  const { lookup, get, getByName, getByDesc, getByHans, ...rest } = statuses();
  const sent = lookup("sent");
  assert.equal(sent.desc, "已发货");
  for (const find of [get, getByName, rest.mustGet, rest.mustGetByName]) {
    assert.equal(find("sent"), sent);
  }
  for (
    const find of [getByDesc, getByHans, rest.mustGetByDesc, rest.mustGetByHans]
  ) {
    assert.equal(find("已发货"), sent);
  }
  assert.deepEqual(["paid", "PAID", 1, null].filter(rest.has), ["paid"]);
  assert.equal(rest.size, 3);
});

Deno.test("a miss gives undefined, the default, or an error that lists the choices", () => {
  const Status = statuses();
  for (const miss of ["", "lost", "constructor", "__proto__", undefined, {}]) {
    assert.equal(Status.lookup(miss), undefined);
    assert.equal(Status.has(miss), false);
    for (const find of [Status.get, Status.getByName, Status.getByDesc]) {
      assert.equal(find(miss).code, "unknown");
    }
  }
  assert.throws(() => Status.mustGet("lost"), {
    name: "RangeError",
    message:
      'Cannot get entry as "code" must be one of "unknown", "paid", "sent": current value is "lost"',
  });
  assert.throws(
    () => Status.mustGetByName("paid"),
    /"unknown", "PAID", "sent"/,
  );
  assert.throws(() => Status.mustGetByDesc(""), /"Unknown", "已发货":/);
});

Deno.test("an error stays short for a large registry and a long input", () => {
  const Big = createEnums(Array.from({ length: 1e5 }, (_, code) => ({ code })));
  assert.throws(
    () => Big.mustGet("x\n".repeat(1e5)),
    ({ message }) =>
      /^.{0,400}$/.test(message) && /19 and 99980 more/.test(message),
  );
});

Deno.test("the default is set, unset and declared valid", () => {
  const Status = statuses();
  assert.equal(Status.getDefault(), Status.get("unknown"));
  assert.deepEqual(Status.listValid(), ["paid", "sent"]);
  assert.throws(() => Status.setDefault("paid"), /already "unknown"/);

  Status.unsetDefault();
  assert.deepEqual(Status.listValid(), Status.list());
  for (
    const call of [
      "unsetDefault",
      "getDefault",
      "getDefaultCode",
      "get",
      "getByName",
      "getByDesc",
    ]
  ) {
    assert.throws(() => Status[call]("lost"), /no default/);
  }
  assert.throws(() => Status.setDefault("lost"), RangeError);

  Status.setDefault("paid");
  assert.equal(Status.getDefaultCode(), "paid");
  assert.deepEqual(Status.listValid(), ["unknown", "sent"]);
  Status.setDefaultValid(true);
  assert.deepEqual(Status.listValid(), ["unknown", "paid", "sent"]);
  assert.throws(() => Status.setDefaultValid("no"), TypeError);
});

Deno.test("the with forms leave the original as it was", () => {
  const Status = statuses();
  const Sent = Status.withDefaultValid(true).withDefault("sent");
  assert.equal(Sent.get("lost").code, "sent");
  assert.equal(Sent.listValid().length, 3);
  assert.throws(() => Status.withUnsetDefault().get("lost"), /no default/);
  Sent.unsetDefault();
  Status.list().pop();
  assert.equal(Status.getDefaultCode(), "unknown");
  assert.deepEqual(Status.listValid(), ["paid", "sent"]);
});

Deno.test("an empty registry has no default", () => {
  assert.throws(() => createEnums([]).get(1), /no default .* one of none/);
});

Deno.test("createEnums() refuses duplicates, and names both entries", () => {
  assert.throws(
    () => createEnums([{ code: 1, name: "A" }, { code: 1, name: "B" }]),
    /"code" must be unique: 1 is a duplicate, in entries "A" and "B"/,
  );
  assert.throws(() => createEnums([{ code: 1 }, { code: "1" }]), /"name"/);
  assert.throws(
    () => createEnums([{ code: 1, desc: "x" }, { code: 2, hans: "x" }]),
    /"desc" must be unique/,
  );
});

Deno.test("createEnums() names the place of a malformed entry", () => {
  for (
    const [entries, place] of [
      [{ a: 1 }, '"entries"'],
      [["a"], '"entries[0]"'],
      [[{ code: 1 }, {}], '"entries[1].code"'],
      [[{ code: NaN }], '"entries[0].code"'],
      [[{ code: 1, name: 1 }], '"entries[0].name"'],
      [[{ code: 1, desc: null }], '"entries[0].desc"'],
    ]
  ) {
    assert.throws(
      () => createEnums(entries),
      (error) => error instanceof TypeError && error.message.includes(place),
    );
  }
});

Deno.test("match() takes cases by code or by name, as functions or values", () => {
  const { match } = statuses();
  assert.equal(match("paid", { paid: ({ meta }) => meta.http }), 200);
  assert.equal(match("paid", { PAID: 0 }), 0);
  assert.equal(match("sent", { sent: undefined }), undefined);
  assert.throws(() => match("lost", { lost: 1 }), RangeError);
  assert.throws(() => match("sent", { paid: 1 }), /no case for "sent"/);
  assert.throws(() => match("sent"), /"cases" must be an object/);
  const Odd = createEnums([{ code: "toString" }]);
  assert.throws(() => Odd.match("toString", {}), /no case/);
});

Deno.test("match() is not misled where a name is another entry's code", () => {
  const { match } = createEnums([{ code: "b", name: "a" }, {
    code: "c",
    name: "b",
  }]);
  assert.equal(match("b", { a: "first", b: "second" }), "first");
  assert.equal(match("b", { b: "first", c: "second" }), "first");
});

Deno.test("a registry is a Standard Schema for its codes", () => {
  const { version, validate } = statuses()["~standard"];
  assert.equal(version, 1);
  assert.deepEqual(validate("unknown"), { value: "unknown" });
  assert.match(validate("PAID").issues[0].message, /one of "unknown", "paid"/);
});

Deno.test("lookups agree with a search of the list", () =>
  forSeeds(200, (random) => {
    const key = () => random.chance(0.3) ? random.int(-3, 3) : random.text(2);
    const list = [...new Set(random.array(20, key))]
      .map((code, i) => ({ code, name: `N${i}` }));
    const Enum = createEnums(list);
    assert.deepEqual(Enum.list(), list.map(({ code }) => code));
    for (const probe of random.array(30, key)) {
      const expected = list.find(({ code }) => code === probe);
      assert.equal(Enum.lookup(probe)?.name, expected?.name);
    }
  }));

Deno.test("registries infer their literal types", () =>
  assertCompiles(new URL("testdata/types.ts", import.meta.url)));
