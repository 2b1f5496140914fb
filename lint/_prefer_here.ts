import { type Fixer, type Node, type Rule, rule, stringOf } from "./_ast.ts";
import { Kinds } from "./_kinds.ts";

const MESSAGE =
  "Write the message as here`…`, so that its source line is found once and not at each call.";
const NOT_IMPORTED = '`here` is not imported from "@surekit/core/slogx".';
const LOG_METHOD = /^Logger\.(trace|debug|info|warn|error|fatal|log)$/;

/** Reports, and fixes, a log call whose literal message has no `here`. */
export const preferHere: Rule = rule({
  type: "suggestion",
  fixable: "code",
}, (context) => {
  const kinds = new Kinds(context);
  const { text } = context.sourceCode;
  // Fixes that overlap are dropped, so only one of them may add the import.
  let isImported = false;

  /** The name of `here` at a node, and the fix that imports it if need be. */
  function tagAt(node: Node): [string, ((fixer: Fixer) => unknown)?] {
    const bindings = kinds.scopes.bindings();
    const known = bindings.find((it) =>
      it.declaration.type !== "VariableDeclarator" || it.keys.length > 0
        ? kinds.ofBinding(it) === "@slogx.here" &&
          kinds.scopes.resolve(it.id.name, node) === it
        : false
    );
    if (known) return [known.id.name];
    let name = "here";
    while (bindings.some(({ id }) => id.name === name)) {
      name = name === "here" ? "logHere" : `${name}_`;
    }
    if (isImported) return [name];
    isImported = true;
    return [name, (fixer) => addImport(node, name, kinds, text, fixer)];
  }

  return kinds.visitors({
    CallExpression(call) {
      const method = LOG_METHOD.exec(kinds.of(call.callee) ?? "")?.[1];
      const node = method && call.arguments[method === "log" ? 1 : 0];
      if (!node) return;
      // The fix that would have added the import may have been left out.
      if (node.tag?.name === "here" && !kinds.scopes.resolve("here", node)) {
        const [name, importIt] = tagAt(node);
        if (name !== "here" || !importIt) return;
        return context.report({
          node,
          message: NOT_IMPORTED,
          fix: (fixer) => [importIt(fixer)],
        });
      }
      const template = asTemplate(node, text);
      if (template === undefined) return;
      const [name, importIt] = tagAt(node);
      context.report({
        node,
        message: MESSAGE,
        fix: (fixer) => [
          ...importIt ? [importIt(fixer)] : [],
          fixer.replaceTextRange(node.range, name + template),
        ],
      });
    },
  });
});

/** A literal message, written as a template with the same value. */
function asTemplate(node: Node, text: string): string | undefined {
  const source = text.slice(...node.range);
  if (node.type === "TemplateLiteral") return source;
  // A template has no octal escapes.
  if (stringOf(node) === undefined || /\\(?:[1-9]|0\d)/.test(source)) {
    return undefined;
  }
  const inner = source.slice(1, -1).replace(
    /\\?\$\\?\{|\\[^]|`/g,
    (found) =>
      found.endsWith("{") && found.includes("$")
        ? "\\${"
        : found === "`"
        ? "\\`"
        : found.replace(/^\\(?=["'])/, ""),
  );
  return `\`${inner}\``;
}

/** Adds `here` to the file's import of slogx, or adds such an import. */
function addImport(
  node: Node,
  name: string,
  kinds: Kinds,
  text: string,
  fixer: Fixer,
): unknown {
  const insert = (at: number, what: string) =>
    fixer.replaceTextRange([at, at], what);
  let program = node;
  while (program.parent) program = program.parent;
  const body = program.body as unknown as Node[];
  const imports = body.filter(({ type }) => type === "ImportDeclaration");
  const item = name === "here" ? name : `here as ${name}`;

  const sibling = imports.filter((it) => it.importKind !== "type")
    .flatMap(({ specifiers }) => specifiers)
    .findLast((it) =>
      it.type === "ImportSpecifier" &&
      /\/slogx(\/mod\.[jt]s)?$/.test(stringOf(it.parent.source)!)
    );
  if (sibling) return insert(sibling.range[1], `, ${item}`);

  // An import such as "jsr:@surekit/core@1/rese" shows how the file names the package.
  const root = /["']([^"']*(?:@surekit\/core|surekit__core)(?:@[^/"']+)?)[/"']/
    .exec(text)?.[1];
  const from = JSON.stringify(`${root ?? "@surekit/core"}/slogx`);
  const isCommonJs = imports.length === 0 &&
    kinds.scopes.bindings().some(({ declaration }) =>
      declaration.init?.callee?.name === "require"
    );
  const line = isCommonJs
    ? `const { ${item.replace(" as", ":")} } = require(${from});`
    : `import { ${item} } from ${from};`;
  const newline = text.includes("\r\n") ? "\r\n" : "\n";
  // After the imports, or after directives such as "use strict", if it is not too late.
  const before = body.filter((it, i) =>
    it.range[1] <= node.range[0] &&
    (it.type === "ImportDeclaration" ||
      i === 0 && stringOf(it.expression) !== undefined)
  ).at(-1);
  if (before) return insert(before.range[1], newline + line);
  return insert(/^\ufeff?(?:#!.*\r?\n)?/.exec(text)![0].length, line + newline);
}
