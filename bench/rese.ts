import * as neverthrow from "neverthrow";
import { err, ok, unwrap } from "@surekit/core/rese";
import { compare } from "./_harness.ts";

const COUNT = 200_000;
const failure = new Error("negative");

// Each Result is kept in a ring, so that the optimizer cannot remove it.
const ours = new Array(1024).fill(ok(0));
const theirs = new Array(1024).fill(neverthrow.ok(0));

await compare({
  title: "create and unwrap a Result",
  operations: COUNT,
  rounds: 301,
  contenders: {
    rese() {
      let sum = 0;
      for (let i = 0; i < COUNT; i++) {
        const result = i < 0 ? err(failure) : ok(i & 255);
        ours[i & 1023] = result;
        sum += unwrap(result);
      }
      return sum;
    },
    neverthrow() {
      let sum = 0;
      for (let i = 0; i < COUNT; i++) {
        const result = i < 0 ? neverthrow.err(failure) : neverthrow.ok(i & 255);
        theirs[i & 1023] = result;
        sum += result._unsafeUnwrap();
      }
      return sum;
    },
  },
  targets: [{ peer: "neverthrow", atLeast: 1 }],
});
