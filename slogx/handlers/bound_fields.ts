import type { Fields, LogRecord } from "../base/handler.ts";
import { hasFields } from "../values/fields.ts";
import { mergeFields } from "../values/merge_fields.ts";

interface Group {
  readonly name: string;
  readonly fields: Fields | undefined;
}

/** What `with` and `withGroup` have built up. It never changes. */
export class BoundFields {
  /** The fields outside any group. */
  readonly root: Fields | undefined;
  /** The open groups, innermost first. */
  readonly #groups: readonly Group[];

  constructor(root?: Fields, groups: readonly Group[] = []) {
    this.root = root;
    this.#groups = groups;
  }

  withFields(fields: Fields): BoundFields {
    const [inner, ...outer] = this.#groups;
    if (inner === undefined) {
      return new BoundFields(mergeFields(this.root, fields));
    }
    const grown = {
      name: inner.name,
      fields: mergeFields(inner.fields, fields),
    };
    return new BoundFields(this.root, [grown, ...outer]);
  }

  withGroup(name: string): BoundFields {
    if (name === "") return this;
    return new BoundFields(this.root, [
      { name, fields: undefined },
      ...this.#groups,
    ]);
  }

  /** A record's fields but for the root's: its context, then its groups. */
  own({ fields, context }: LogRecord): Fields | undefined {
    if (this.#groups.length > 0) fields = this.#nest(fields);
    return context === undefined ? fields : mergeFields(context, fields);
  }

  /** All of a record's fields. */
  all(record: LogRecord): Fields {
    return mergeFields(this.root, this.own(record));
  }

  #nest(fields: Fields | undefined): Fields | undefined {
    for (const group of this.#groups) {
      const inside = mergeFields(group.fields, fields);
      fields = hasFields(inside) ? { [group.name]: inside } : undefined;
    }
    return fields;
  }
}
