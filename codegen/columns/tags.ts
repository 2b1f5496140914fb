import type { ColumnsTarget } from "../base/config.ts";
import { failOnAny, nearest, type Place, suggest } from "../base/problems.ts";
import type { Job } from "../emit/generator.ts";
import type { Module } from "../source/module.ts";
import type { Item } from "../source/syntax/items.ts";
import { type Comment, parseComment, TAGS } from "./comments.ts";
import { type Decorated, readDecorators } from "./decorators.ts";

/** Where a model or a field is written. */
export interface Written {
  module: Module;
  item: Item;
}

/** All that is said of a model or a field. */
export interface Annotation extends Comment {
  decorated: Decorated;
}

/**
 * Gathers the tags of one target's models and fields. The `tags` option takes
 * precedence over a doc comment, and a doc comment over a decorator.
 */
export class TagSource {
  #job: Job<ColumnsTarget>;
  #options = new Map<string, Comment>();
  #seen = new Map<string, Annotation>();

  constructor(job: Job<ColumnsTarget>) {
    this.#job = job;
    const { tags = {}, aliasTag = "alias" } = job.target;
    failOnAny(
      Object.entries(tags).flatMap(([label, text]) => {
        const parsed = parseComment([`/** ${text} */`], aliasTag);
        this.#options.set(label, parsed);
        const [unknown] = parsed.others;
        if (unknown === undefined && parsed.tags.size > 0) return [];
        const remedy = unknown === undefined
          ? `write a tag, as in "@json"`
          : suggest(`@${unknown}`, [...TAGS, aliasTag].map((it) => `@${it}`));
        return [{
          ...job.locate("tags", label),
          message: `Cannot use ${
            JSON.stringify(text)
          } as the tags of ${label}: ${remedy}`,
        }];
      }),
    );
  }

  /** Whether the `tags` option names a model, or one of its fields. */
  mentions(model: string): boolean {
    return this.#options.keys().some((it) => it.split(".")[0] === model);
  }

  /**
   * The tags of `User` or `User.name`. A field that overrides others is written
   * in several places, and the first with a comment or a decorator counts.
   */
  of(label: string, places: Written[]): Annotation {
    if (!this.#seen.has(label)) {
      this.#seen.set(label, this.#read(label, places));
    }
    return this.#seen.get(label)!;
  }

  #read(label: string, places: Written[]): Annotation {
    const comments = places.map(({ module, item }) =>
      module.outline.docComments(item)
    );
    const comment = parseComment(
      comments.find((it) => it.length > 0) ?? [],
      this.#job.target.aliasTag,
    );
    const owner = places.find(({ item }) => item.decorators.length > 0);
    const decorated = readDecorators(
      owner?.module,
      owner?.item.decorators ?? [],
    );
    const own = new Map([
      ...comment.tags,
      ...this.#options.get(label)?.tags ?? [],
    ]);
    if (own.has("embedded")) decorated.tags.delete("column");
    const isStored = (["column", "json", "embedded", "codec"] as const).some((
      it,
    ) => own.has(it));
    if (isStored && decorated.tags.delete("ignore")) decorated.doubts = [];
    const tags = new Map([...decorated.tags, ...own]);
    decorated.doubts = decorated.doubts.filter(({ settledBy }) =>
      !own.has(settledBy)
    );
    return { ...comment, tags, decorated };
  }

  /** Notes what may have been misread. */
  report({ others, doubts, decorated }: Annotation, place: Place): void {
    const { note, target } = this.#job;
    // Too many common tags, such as @name, @code and @inner, are near to these.
    const known = TAGS.filter((it) => !/^(?:date|codec|index)$/.test(it));
    for (const tag of others) {
      const meant = nearest(tag, [...known, target.aliasTag ?? "alias"]);
      if (meant) {
        note(`Found the unknown tag @${tag}: did you mean @${meant}?`, place);
      }
    }
    for (const doubt of doubts) note(doubt, place);
    for (const { message } of decorated.doubts) note(message, place);
  }

  /** Fails for a key of `tags` that names no field of these models. */
  refuseUnused(models: string[]): void {
    const { locate, target: { include, exclude } } = this.#job;
    failOnAny([...this.#options.keys()].flatMap((label) => {
      const [model] = label.split(".") as [string];
      const isLeftOut = exclude?.includes(model) ||
        include?.includes(model) === false;
      if (this.#seen.has(label) || isLeftOut) return [];
      const choices = [...this.#seen.keys()].filter((it) =>
        models.includes(model)
          ? it.startsWith(`${model}.`)
          : models.includes(it)
      );
      return [{
        ...locate("tags", label),
        message: `Cannot tag ${
          JSON.stringify(label)
        } as there is no such model or field: ${
          suggest(models.includes(model) ? label : model, choices)
        }`,
      }];
    }));
  }
}
