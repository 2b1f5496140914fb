import { Fragment, type Part } from "./_fragment.ts";
import { refusal } from "./_refuse.ts";

/**
 * How loosely a condition's text binds: one test, a chain of AND or of OR, or
 * the user's own SQL, which may be anything.
 */
type Shape = "test" | " AND " | " OR " | "raw";

export class ConditionNode extends Fragment {
  readonly shape: Shape;
  /** The answer for every row, if it comes of an empty `and()` or `or()`. */
  readonly constant: boolean | undefined;

  constructor(parts: Part[], shape: Shape = "test", constant?: boolean) {
    super(parts);
    this.shape = shape;
    this.constant = constant;
  }

  and(...others: unknown[]): ConditionNode {
    return combine(" AND ", [this, ...others]);
  }

  or(...others: unknown[]): ConditionNode {
    return combine(" OR ", [this, ...others]);
  }

  not(): ConditionNode {
    return this.constant === undefined
      ? new ConditionNode(["NOT (", this, ")"])
      : constant(!this.constant);
  }
}

/** Joins conditions, leaving out the undefined ones. */
export function combine(
  operator: " AND " | " OR ",
  items: readonly unknown[],
): ConditionNode {
  const neutral = operator === " AND ";
  const conditions: ConditionNode[] = [];
  for (const item of items) {
    if (item === undefined) continue;
    const condition = asCondition(item, "combine conditions");
    if (condition.constant !== neutral) conditions.push(condition);
  }
  if (conditions.length < 2) return conditions[0] ?? constant(neutral);
  const parts: Part[] = [];
  for (const condition of conditions) {
    if (condition.constant !== undefined) return condition;
    if (parts.length > 0) parts.push(operator);
    if (condition.shape === "test") parts.push(condition);
    else if (condition.shape !== operator) parts.push("(", condition, ")");
    // A chain built in a loop stays flat, however long it grows.
    else for (const part of condition.parts) parts.push(part);
  }
  return new ConditionNode(parts, operator);
}

/** Refuses anything but a condition. */
export function asCondition(value: unknown, action: string): ConditionNode {
  if (value instanceof ConditionNode) return value;
  const rule = "a condition must come from a column's method or the sql tag";
  throw refusal(action, rule, value);
}

function constant(answer: boolean): ConditionNode {
  return new ConditionNode([answer ? "1 = 1" : "1 = 0"], "test", answer);
}
