/** Reads the `Link` header of RFC 8288. */

/**
 * The target of the first link with the relation `next`, as it is written. It
 * throws if the header is broken before one is found: a list must not end there.
 */
export function nextLink(header: string, page: URL): string | undefined {
  const target = /[\s,]*(?:<([^>]*)>|$)/y;
  const parameter =
    /\s*;\s*([^\s;,=]*)(?:\s*=\s*(?:"((?:[^"\\]|\\.)*)"|([^;,"]*)))?/y;
  while (true) {
    const link = target.exec(header);
    if (link === null) {
      throw new SyntaxError("the Link header does not follow RFC 8288");
    }
    if (link[1] === undefined) return undefined;
    const parameters = new Map<string, string>();
    parameter.lastIndex = target.lastIndex;
    for (let found; (found = parameter.exec(header));) {
      target.lastIndex = parameter.lastIndex;
      const name = found[1]!.toLowerCase();
      const value = found[2]?.replace(/\\(.)/g, "$1") ?? found[3] ?? "";
      // Of a parameter that is given twice, the first counts.
      if (!parameters.has(name)) parameters.set(name, value.trim());
    }
    const anchor = parameters.get("anchor") ?? "";
    if (
      /(^|\s)next(\s|$)/i.test(parameters.get("rel") ?? "") &&
      // With another anchor, it is the next page of something else.
      new URL(anchor, page).href === page.href
    ) return link[1].trim();
  }
}
