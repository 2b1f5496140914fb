import assert from "node:assert/strict";
import { memoryLogger } from "../../_testing/logs.ts";
import { createLogger, lazy, withFields } from "../mod.ts";

const R = "[Redacted]";

Deno.test("redact takes wildcards and patterns, and matches the last part of a dotted key", () => {
  for (
    const [entry, hidden, shown] of [
      ["x-api-*", ["X-Api-Key", "x-api-", "http.x-api-id"], ["ax-api-key"]],
      ["*secret", ["client_Secret", "secret"], ["secrets"]],
      ["a*b*b", ["abb", "a-b-b"], ["ab", "abba"]],
      ["headers.x-*", ["x-key"], ["headers"]],
      ["*", ["any", ""], []],
      [/token$/, ["accessToken", "token"], ["tokens"]],
      [/^pin$/gy, ["pin", "PIN", "card.pin"], ["pine"]],
      ["password", ["db.password", " Password"], ["password.length"]],
    ]
  ) {
    const { log, fields } = memoryLogger({ redact: [entry] });
    const all = (keys, value) => keys.map((key) => [key, value]);
    log.info("m", Object.fromEntries(all([...hidden, ...shown], 1)));
    assert.deepEqual(
      fields(),
      Object.fromEntries([...all(hidden, R), ...all(shown, 1)]),
    );
  }
});

Deno.test("an odd entry of redact hides what it can, and never throws", () => {
  for (
    const [entries, hidden, shown] of [
      [["a", "", " ", undefined, null, false], ["a"], ["", "b.", "null"]],
      [["Last, First"], ["last, first", "last", "First"], ["name"]],
      [["a,b.c, x-*,"], ["a", "c", "x-key"], ["b"]],
      [["/token$/i"], ["accessToken", "/token$/i"], ["tokens"]],
      [["/a(/", "/a/b"], ["/a(/", "/a/b"], ["a"]],
      [[7, ["a", /b/]], ["7", "a", "abc"], ["c"]],
    ]
  ) {
    const { log, fields } = memoryLogger({ redact: entries });
    const all = (keys, value) => keys.map((key) => [key, value]);
    log.info("m", Object.fromEntries(all([...hidden, ...shown], 1)));
    assert.deepEqual(
      fields(),
      Object.fromEntries([...all(hidden, R), ...all(shown, 1)]),
    );
  }
});

Deno.test("an entry of redact that is no key is reported", () => {
  const [{ error }, said] = [console, []];
  console.error = (text) => said.push(text);
  try {
    createLogger({ redact: [{ paths: ["a"] }] });
  } finally {
    console.error = error;
  }
  assert.match(said.join(), /^slogx: Ignored an entry of redact .* an object$/);
});

Deno.test("a bad option of redaction is refused by name", () => {
  for (
    const [options, message] of [
      [{ redact: "a" }, /"redact" must be an array of keys/],
      [{ redactText: ["sk_"] }, /"redactText\[0\]" .* is "sk_"$/],
      [{ redactText: [new RegExp("")] }, /"redactText\[0\]" .* not empty/],
      [{ redactText: /a/ }, /"redactText" must be true, false or an array/],
      [{ replace: 1 }, /"replace" must be a function/],
    ]
  ) assert.throws(() => createLogger(options), { name: "TypeError", message });
});

Deno.test("redactText hides credentials in a text, and leaves the rest", () => {
  const { log, records } = memoryLogger({ redactText: true });
  for (
    const [text, expected = text] of [
      ["sent Bearer ab.c-d_e==, twice", `sent Bearer ${R}, twice`],
      ["bearer 1|abc", `bearer ${R}`],
      ["jwt eyJhbGc.eyJzdWI.c2ln.", `jwt ${R}.`],
      ["redis://:p@ss@h:1/2", `redis://${R}@h:1/2`],
      ["postgres://ann:a/b#c@h/db", `postgres://${R}@h/db`],
      ["/a?page=2&api_key=k&key=k", `/a?page=2&api_key=${R}&key=${R}`],
      ["Server=h;Password=p;Db=d", `Server=h;Password=${R};Db=d`],
      ['{"a":"b","password": "p\\"q"}', `{"a":"b","password": "${R}"}`],
      ["Authorization: Basic YQ==\nA: b", `Authorization: Basic ${R}\nA: b`],
      ['{\\"token\\":\\"t\\"}', `{\\"token\\":\\"${R}\\"}`],
      ["{ apiKey: 'k', a: 'b' }", `{ apiKey: '${R}', a: 'b' }`],
      ['DB_PASSWORD="p q" A=b', `DB_PASSWORD="${R}" A=b`],
      ["X-Api-Key: k sent", `X-Api-Key: ${R} sent`],
      ["Authorization: t0k", `Authorization: ${R}`],
      ["no authorization: Unexpected token '<'"],
      ["a=Bearer%20t0k&b=Bearer+t0k", `a=Bearer%20${R}&b=Bearer+${R}`],
      ["Bearer+t0k", `Bearer+${R}`],
      [
        'Bearer "abc" or Bearer \\"abc\\"',
        `Bearer "${R}" or Bearer \\"${R}\\"`,
      ],
      ["authorization=Basic YQ", `authorization=Basic ${R}`],
      ["Authorization: ApiKey abc", `Authorization: ApiKey ${R}`],
      ["db password: hunter22 failed", `db password: ${R} failed`],
      ["CREATE USER a IDENTIFIED BY 'p'", `CREATE USER a IDENTIFIED BY '${R}'`],
      ["E\n    at a.js:1:2\nBearer t0k", `E\n    at a.js:1:2\nBearer ${R}`],
      ["E\n    at http://a:b@h/a.js", `E\n    at http://${R}@h/a.js`],
      ["E\n    at a.js:1:2 Bearer t0k", `E\n    at a.js:1:2 Bearer ${R}`],
      ["E: Bearer t0k\n    at a.js:1:2", `E: Bearer ${R}\n    at a.js:1:2`],
      ["mysql --password hunter22 db", `mysql --password ${R} db`],
      ["the --token option is missing"],
      [
        "deploy --token \"t\" --db-secret 's'",
        `deploy --token "${R}" --db-secret '${R}'`,
      ],
      ["run --db-password hunter22 x", `run --db-password ${R} x`],
      ["Authorization:Basic YQ", `Authorization:Basic ${R}`],
      [
        "host:h\nx-amz-security-token:t\n",
        `host:h\nx-amz-security-token:${R}\n`,
      ],
      ["u[password]=p&u%5Btoken%5D=t", `u[password]=${R}&u%5Btoken%5D=${R}`],
      ['{"password_confirmation":"p"}', `{"password_confirmation":"${R}"}`],
      ["DB_PASS=p pass=3", `DB_PASS=${R} pass=3`],
      ["password = hunter22", `password = ${R}`],
      ["'password' => 'p'", `'password' => '${R}'`],
      [
        "set `password` = 'it''s', a = 'b'",
        `set \`password\` = '${R}', a = 'b'`,
      ],
      ["alter role a with password 'p'", `alter role a with password '${R}'`],
      ["IDENTIFIED WITH sha2 BY 'p'", `IDENTIFIED WITH sha2 BY '${R}'`],
      ["<a><Password>p</Password></a>", `<a><Password>${R}</Password></a>`],
      ["curl -u ann:pw -s", `curl -u ann:${R} -s`],
      [
        "Incorrect API key provided: sk-abc123",
        `Incorrect API key provided: ${R}`,
      ],
      [
        "-----BEGIN RSA PRIVATE KEY-----\nMII\n-----END",
        `-----BEGIN RSA PRIVATE KEY-----${R}-----END`,
      ],
      ["Unknown column 'password' in 'field list'"],
      ["arn:aws:secretsmanager:eu-west-1:123456789012:secret:shop-db-a1b2c3"],
      ["E\n    at f (/srv/bin/token:120:1345)"],
      ["http://jwt:8080/verify, x-token:8080/a and authorization:8080/check"],
      ["docker run -u 1000:1000 ghcr.io/shop/jwt:v1.2.3-alpine"],
      ["token:123456789:AAH", `token:${R}`],
      ["Unexpected token: '}'. Expected Bearer but got Basic"],
      ["authorization: 403 (using password: YES), token: undefined"],
      ['{"scheme":"Bearer ","a":"b"}'],
      ["Cookie: a=b; c=d", `Cookie: ${R}`],
      ["the bearer of a Bearer token wrote to ann@example.com"],
      ["https://example.com?to=ann@example.com http://[::1]:80/@me"],
    ]
  ) {
    log.info(text, { text });
    log.with({ text }).info(expected);
    for (const record of records().slice(-2)) {
      assert.deepEqual([record.msg, record.text], [expected, expected]);
    }
  }
});

Deno.test("redactText with patterns hides every match, in keys too, and only once", () => {
  const { log, records } = memoryLogger({ redactText: [/sk_\w+/y, /d*/] });
  const sessions = new Map([["sk_1", "x"]]);
  log.with({ a: "d" }).info("sk_1 sk_2 Bearer t0k", { sessions });
  const [{ msg, a, sessions: shown }] = records();
  assert.equal(a, R);
  assert.match(msg, /^(\[\S+\] ){2}Bearer \[Redacted\]$/);
  assert.doesNotMatch(JSON.stringify(shown), /sk_/);
});

Deno.test("a cut leaves no half of a secret behind", () => {
  const { log, sink } = memoryLogger({ redactText: [/x+/] });
  const text = `${"x".repeat(2 ** 20 - 15)} eyJhbGc.s3cret00000000.sig`;
  log.info(text, { text });
  assert.doesNotMatch(sink.text(), /s3cret/);
  assert.match(sink.text(), /Truncated/);
});

Deno.test("replace sees each field once, with its own type and its path", () => {
  const seen = [];
  const { log, fields } = memoryLogger({
    replace(key, value, path) {
      seen.push([...path, key].join("."));
      if (key === "drop") return undefined;
      if (value instanceof Date) return value.getTime();
      return typeof value === "number" ? value + 1 : value;
    },
  });
  const child = log.with({ at: new Date(5) }).withGroup("g").with({ n: 1 });
  withFields({ user: lazy(() => 1) }, () => {
    child.info("m", { rows: [{ id: 1, drop: 1 }], none: undefined });
  });
  assert.deepEqual(fields(), {
    at: 5,
    user: 2,
    g: { n: 2, rows: [{ id: 2 }] },
  });
  assert.equal(seen.join(), "at,user,g,g.n,g.rows,g.rows.id,g.rows.drop");
});

Deno.test("what replace gives is redacted, and a hook that throws or logs shows no value", () => {
  const { log, records } = memoryLogger({
    redact: ["pin"],
    redactText: true,
    replace(key, value) {
      if (key === "throws") throw new Error("no");
      if (key === "logs") return log.info("inner", { logs: "s3cret" });
      return key === "card" ? { pin: value, via: "Bearer t0k" } : value;
    },
  });
  log.info("m", { card: 1, throws: "s3cret", logs: 1 });
  const [inner, { card, throws }] = records();
  assert.deepEqual([inner.logs, card, throws], [
    R,
    { pin: R, via: `Bearer ${R}` },
    "[Threw Error: no]",
  ]);
});

Deno.test("redact finds a header in a list of headers", () => {
  const { log, fields } = memoryLogger({ redact: ["x-partner"] });
  log.info("m", { headers: [["X-Partner", "a"], ["Accept", "b"]] });
  assert.deepEqual(fields().headers, [["X-Partner", R], ["Accept", "b"]]);
});
