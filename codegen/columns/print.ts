import type { ColumnsTarget } from "../base/config.ts";
import { key } from "../base/names.ts";
import type { Job } from "../emit/generator.ts";
import { runtimeUrl } from "../emit/runtime.ts";
import { SELECTED } from "../source/check_fields.ts";
import type { Comment } from "./comments.ts";
import type { Column, Group, Layout } from "./table_mapping.ts";

type Field = Group["fields"][number];

/** Adds the constant that holds a model's columns. */
export function printTable(
  { file, root, target }: Job<ColumnsTarget>,
  layout: Layout,
  exportName: string,
): void {
  const runtime = runtimeUrl(root, target.runtime ?? "@surekit/core/columns");
  const { model, path, keys, assigned, fixed } = layout;
  const { subject } = model;
  const text = (value: string) => file.verbatim(JSON.stringify(value));
  const list = (values: string[]) => `[${values.map(text).join(", ")}]`;
  const union = (values: string[]) => values.map(text).join(" | ") || "never";
  const label = (name: string) => file.verbatim(key(name));
  const table = text(path.join("."));
  const typeOf = (type: string, { field, selected }: Field) => {
    const written = `${type}[${text(field)}]`;
    if (!selected) return written;
    const helper = file.helper(
      "Selected",
      "Selected",
      (it) => `type ${it}<T> = ${SELECTED};`,
    );
    return `${helper}<${written}>`;
  };
  const inside = (type: string, it: Field) =>
    it.nullable || it.optional
      ? `NonNullable<${typeOf(type, it)}>`
      : typeOf(type, it);

  const row = (type: string, { fields }: Group): string => {
    const whole = fields.filter((it) => !differs(it));
    const members = fields.filter(differs).map((it) =>
      `${label(it.field)}${it.optional ? "?" : ""}: ${
        "fields" in it
          ? `${row(inside(type, it), it)}${it.nullable ? " | null" : ""}`
          : typeOf(type, it)
      }`
    );
    const picked = `Pick<${type}, ${union(whole.map((it) => it.field))}>`;
    return members.length ? `${picked} & { ${members.join("; ")} }` : picked;
  };

  const columns = (type: string, group: Group, orNull: boolean): string => {
    const members = group.fields.flatMap((it) => {
      const [summary, value] = "column" in it
        ? [
          `Column ${code(it.column)}.`,
          `${
            file.importType(runtime, it.readonly ? "ReadonlyColumn" : "Column")
          }<${typeOf(type, it)}${orNull ? " | null" : ""}, ${table}>`,
        ]
        : [
          "Embedded.",
          columns(inside(type, it), it, orNull || it.nullable || it.optional),
        ];
      const doc = file.verbatim(docComment(it.comment, summary));
      return it.names.map((name) =>
        `${doc}\nreadonly ${label(name)}: ${value};`
      );
    });
    return `{\n${members.join("\n")}\n}`;
  };

  /** A codec for another type than the field's does not compile. */
  const codec = (type: string, it: Column) => {
    const name = file.importValue(it.codec!.url, it.codec!.name);
    if (it.array) return name;
    const stored = `ReturnType<typeof ${name}.encode>`;
    return `${name} satisfies ${file.importType(runtime, "Codec")}<${
      inside(type, it)
    }, ${stored}>`;
  };

  /** Rows hold a plain Uint8Array, which lacks a Buffer's methods. */
  const bufferCodec = () => {
    const name = file.importValue("node:buffer", "Buffer");
    return `{ encode: (it) => it, decode: (it) => ${name}.from(it as Uint8Array) }`;
  };

  const specs = (type: string, { fields }: Group): string => {
    const items = fields.map((it) => {
      const entries = [
        `field: ${text(it.field)}`,
        "column" in it && `column: ${text(it.column)}, kind: ${text(it.kind)}`,
        "column" in it && keys.includes(it) && "primaryKey: true",
        it.nullable && "nullable: true",
        it.optional && "optional: true",
        "column" in it && it.readonly && "readonly: true",
        ..."column" in it ? it.flags.map((flag) => `${flag}: true`) : [],
        "column" in it && it.array && "array: true",
        "column" in it && it.date && `date: ${text(it.date)}`,
        "column" in it && it.codec && `codec: ${codec(type, it)}`,
        "column" in it && it.isBuffer && `codec: ${bufferCodec()}`,
        it.names.some((name) => name !== it.field) &&
        `names: ${list(it.names)}`,
        "fields" in it && `fields: ${specs(inside(type, it), it)}`,
      ];
      return `{ ${entries.filter(Boolean).join(", ")} }`;
    });
    return `[\n${items.join(",\n")}\n]`;
  };

  const type = subject.type(
    file.importType(subject.url, subject.name, model.label),
  );
  const summary = `The columns of ${code(path.join("."))}.`;
  file.export(
    exportName,
    (local, lead) =>
      `${file.verbatim(docComment(model.comment, summary))}
      ${lead}const ${local}: ${file.importType(runtime, "Table")}<${
        row(type, layout)
      }, ${table}, ${union(assigned)}${
        fixed.length > 0 ? `, ${union(fixed)}` : ""
      }> & ${columns(type, layout, false)} = ${
        file.importValue(runtime, "defineTable")
      }(${path.length > 1 ? list(path) : table}, ${specs(type, layout)});`,
  );
}

/** Whether rows hold something else for a field than its type says. */
function differs(it: Field): boolean {
  return it.selected ||
    ("fields" in it && (it.partial || it.fields.some(differs)));
}

function code(name: string): string {
  return name.includes("`") ? JSON.stringify(name) : `\`${name}\``;
}

function docComment({ text, deprecated }: Comment, summary: string): string {
  const isSentence = /^.*[.!?。！？]$/.test(text);
  const paragraphs = isSentence ? [`${text} ${summary}`] : [text, summary];
  const lines = [...paragraphs, deprecated].filter(Boolean).join("\n\n")
    .replaceAll("*/", "*\\/")
    // The source's examples would otherwise run as this file's tests.
    .replace(/^\s*```(?:[cm]?[jt]sx?|\w+script)$/gm, "$& ignore")
    .split("\n");
  if (lines.length === 1) return `/** ${lines[0]} */`;
  return `/**\n${lines.map((line) => ` * ${line}`.trimEnd()).join("\n")}\n */`;
}
