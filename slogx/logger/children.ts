// What `with`, `withGroup` and `named` change in a logger's settings.
import type { Fields, Handler } from "../base/handler.ts";
import { scoped } from "../handlers/merging_handler.ts";
import { freezeFields } from "../handlers/freeze_fields.ts";
import { copyFields } from "../values/copy_fields.ts";
import { merge } from "../values/fields.ts";
import type { Binding, Change, Core } from "./core.ts";

/** The binding of a child that adds these fields, as they are now. */
export function addFields(binding: Binding, fields: Fields): Binding {
  return binding.derive(
    adding(fields),
    () => adding(freezeFields(fields)),
  );
}

function adding(fields: Fields): Change {
  return (core) => {
    // A user's handler that merges for itself may keep the objects it is given.
    const given = core.target === core.handler ? copyFields(fields) : fields;
    const bound = core.grouped ? core.bound : merge(core.bound, fields);
    return { ...through(core, core.target.withFields(given)), bound };
  };
}

/** The binding of a child that nests all later fields. */
export function openGroup(binding: Binding, name: string): Binding {
  return binding.derive((core) => ({
    ...through(core, core.target.withGroup(name)),
    grouped: true,
  }));
}

/** The binding of a child with one more part in its name. */
export function addName(binding: Binding, part: string): Binding {
  return binding.derive((core) => {
    const name = core.name === "" ? part : `${core.name}.${part}`;
    const fields = { logger: name };
    return {
      ...core.grouped ? { ungrouped: fields } : adding(fields)(core),
      name,
      threshold: core.levels.named(name),
    };
  });
}

function through(core: Core, handler: Handler): Partial<Core> {
  return { handler: core.handler && handler, target: scoped(handler) };
}
