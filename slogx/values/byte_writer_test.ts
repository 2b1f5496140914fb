import assert from "node:assert/strict";
import { Random } from "../../_testing/random.ts";
import { Escapes, Writer } from "./byte_writer.ts";

function written(pieces: string[], escapes: Escapes): string {
  const out = new Writer();
  for (const piece of pieces) out.text(piece, escapes);
  return new TextDecoder().decode(out.view());
}

Deno.test("a long text is escaped as its characters are, one at a time", () => {
  for (let seed = 0; seed < 400; seed++) {
    const random = new Random(seed);
    const escapes = new Escapes(random.pick(["", '"', "|", '"|']));
    const share = random.pick([0.02, 0.3, 1]);
    const highest = random.pick([31, 127, 127, 300]);
    const characters = Array.from(
      { length: random.pick([random.int(50, 400), random.int(4088, 4100)]) },
      () =>
        random.chance(share)
          ? String.fromCharCode(random.int(0, highest))
          : "a",
    );
    assert.equal(
      written(["x", characters.join("")], escapes),
      written(["x", ...characters], escapes),
      `seed ${seed}`,
    );
  }
});

Deno.test("a long text fits if each character takes the longest escape", () => {
  const text = "\x01".repeat(10_000);
  assert.equal(written([text], new Escapes('"')), "\\u0001".repeat(10_000));
});
