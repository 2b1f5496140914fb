// Prints, for each fault of the table, its name and what went wrong, if anything.
import { Detective } from "@surekit/core/oops";
import { assertFault, FAULTS } from "../../../oops/testdata/faults.ts";

const failures: Record<string, string | null> = {};
for (const fault of FAULTS) {
  failures[fault.name] = await assertFault(Detective, fault)
    .then(() => null, (error) => error.message);
}
console.log(JSON.stringify(failures));
