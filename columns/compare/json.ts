// Equal JSON values may differ in spaces, escapes and the order of their keys.
import type { ColumnFacts } from "../values/column_facts.ts";
import type { Dialect } from "../statement.ts";
import { list, type Node, Param, type Writer } from "../syntax/fragment.ts";
import { spellings } from "../values/json.ts";
import { type Comparator, type Subject, text } from "./comparator.ts";

/** The comparator of JSON, for tests of equality. */
export function jsonComparator(
  subject: Subject,
  dialect: Dialect,
  facts: ColumnFacts | undefined,
): Comparator | undefined {
  if (dialect === "sqlite") return { key: flatten, operand: flatten };
  if (dialect === "postgres") {
    if (facts && facts.type !== "json" && facts.family !== "text") return;
    return { key: (cell) => text`CAST(${cell} AS jsonb)` };
  }
  // JSON_NORMALIZE leaves escapes as they are.
  const among = (values: unknown[]) => {
    const texts = (values as string[]).flatMap(spellings);
    const items = texts.map((it) => normalize(new Param(it)));
    // MySQL's IN would compare them as text.
    return text`${
      normalize(subject)
    } /*M! IN */ /*!80017 MEMBER OF (JSON_ARRAY*/(${list(items)})/*!80017 )*/`;
  };
  return {
    key: normalize,
    operand: normalize,
    test: (_operator, value) => among([value]),
    among,
  };
}

/** A JSON cell as text. */
export function jsonText(subject: Subject, { dialect }: Writer): Node {
  return text`CAST(${subject} AS ${dialect === "mysql" ? "CHAR" : "text"})`;
}

/** MariaDB, from 10.7, runs the first comment, and MySQL the others. */
function normalize(json: Node): Node {
  return text`/*M!100700 JSON_NORMALIZE*/(/*!80017 CAST(*/ CONVERT(${json} USING utf8mb4) /*!80017 AS JSON)*/)`;
}

/** Every path in a document with its value, in the order of the paths. */
function flatten(json: Node): Node {
  const inside = "CASE WHEN type IN ('object', 'array') THEN value END";
  const leaf =
    "CASE WHEN type IN ('integer', 'real') THEN value + 0.0 WHEN type = 'text' THEN quote(value) ELSE type END";
  // The document is wrapped in an array, so that a lone number is walked too.
  return text`(WITH RECURSIVE surekit_json(path, inside, leaf) AS (SELECT '', '[' || ${json} || ']', NULL UNION ALL SELECT surekit_json.path || '/' || quote(key), ${inside}, quote(${leaf}) FROM surekit_json, json_each(inside)) SELECT group_concat(path || leaf) FROM (SELECT * FROM surekit_json ORDER BY path))`;
}
