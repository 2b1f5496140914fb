import { refusal } from "../../_internal/misuse.ts";
import { checkValue, SIGNAL } from "../../_internal/options.ts";
import { asCondition, type ConditionNode } from "../syntax/condition.ts";
import { OrderNode } from "../expressions/expression.ts";
import { Fragment, list, Node, Param, type Part } from "../syntax/fragment.ts";
import type { TableNode } from "../expressions/table.ts";
import { RawNode } from "../expressions/template.ts";
import type { Dialect } from "../statement.ts";

/** The options of a search, checked. */
export interface Search {
  where: ConditionNode | undefined;
  orderBy: Node[];
  limit: number | undefined;
  offset: number | undefined;
  signal: AbortSignal | undefined;
}

const OPTIONS = ["where", "orderBy", "limit", "offset", "signal"];

/** Checks a condition, or an options object, that may come from a request. */
export function toSearch(input: unknown, action: string): Search {
  const options = input instanceof Node ? { where: input } : input ?? {};
  // An array, a Map or a promise has no keys, and would match every row.
  const type = Object.prototype.toString.call(options);
  if (input === null || type !== "[object Object]") {
    throw refusal(action, "it takes a condition or an options object", input);
  }
  // `{ id: 7 }` is not a filter, and must not quietly match every row.
  // An unknown key is refused even if undefined, as `{ id }` would match every row.
  for (const key of Object.keys(options)) {
    if (OPTIONS.includes(key)) continue;
    throw refusal(action, `the options are ${OPTIONS.join(", ")}`, key);
  }
  const { where, orderBy = [], limit, offset, signal } = options as Record<
    string,
    unknown
  >;
  return {
    where: where === undefined ? undefined : asCondition(where, action),
    orderBy: [orderBy].flat().map((order) => {
      if (order instanceof OrderNode || order instanceof RawNode) return order;
      const rule = '"orderBy" must come from a column\'s asc, desc or order';
      throw refusal(action, rule, order);
    }),
    limit: toCount(limit, "limit", action),
    offset: toCount(offset, "offset", action),
    signal: signal === undefined
      ? undefined
      : checkValue(action, "signal", signal as AbortSignal, SIGNAL),
  };
}

function toCount(
  value: unknown,
  name: string,
  action: string,
): number | undefined {
  if (value === undefined) return undefined;
  const isNumber = typeof value === "number";
  if (isNumber && Number.isSafeInteger(value) && value >= 0) return value;
  const rule = `"${name}" must be a non-negative integer`;
  throw refusal(action, rule, value, isNumber ? RangeError : TypeError);
}

/** The SELECT for a search. */
export function selectFrom(
  table: TableNode,
  results: Part,
  { where, orderBy = [], limit, offset }: Partial<Search>,
  dialect: Dialect,
): Fragment {
  const parts: Part[] = ["SELECT ", results, " FROM ", table];
  if (where !== undefined) parts.push(" WHERE ", where);
  if (orderBy.length > 0) parts.push(" ORDER BY ", list(orderBy));
  // MySQL refuses a double here, which is how mysql2 may send a number.
  const param = (n: number) => new Param(dialect === "mysql" ? `${n}` : n);
  // Only PostgreSQL takes an offset without a limit.
  if (limit !== undefined || offset) {
    parts.push(" LIMIT ", param(limit ?? Number.MAX_SAFE_INTEGER));
  }
  if (offset) parts.push(" OFFSET ", param(offset));
  return new Fragment(parts);
}
