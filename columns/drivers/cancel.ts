// Neither pg nor mysql2 has a public way to cancel a statement, so this reaches into
// their clients. Where a member is missing, the statement runs on and is rolled back.
import { settlesWithin } from "./lend.ts";

/** How long a request to cancel a statement may take. */
const CANCEL_WAIT_MS = 2000;

/** pg's `Connection`, which speaks the protocol. */
interface Wire {
  constructor: new (config: object) => Wire;
  stream: { remotePort?: number; destroy(): void };
  on(event: string, listener: () => void): void;
  connect(portOrPath: number | string, host?: string): void;
  requestSsl(): void;
  cancel?(processID: unknown, secretKey: unknown): void;
}

/** What pg's clients and pools have, but do not all document. */
export interface PgInternals {
  binary?: boolean;
  options?: { binary?: boolean; max?: unknown };
  on?(event: "error", listener: () => void): unknown;
  _connected?: boolean;
  _connecting?: boolean;
  readyForQuery?: boolean;
  connectionParameters?: { query_timeout?: unknown };
  connection?: Wire;
  _activeQuery?: { text?: string } | null;
  activeQuery?: { text?: string } | null;
  host?: string;
  port?: number;
  ssl?: unknown;
  sslNegotiation?: string;
  processID?: unknown;
  secretKey?: unknown;
}

/**
 * Sends a CancelRequest if the statement with this text is the one that runs.
 * The request needs no login, so it also works when the pool or the server is full.
 */
export async function cancelPostgres(
  client: PgInternals,
  text: string | undefined,
): Promise<void> {
  const { connection, host = "", port, ssl, sslNegotiation } = client;
  // Newer versions warn about the second name.
  const active =
    client["_activeQuery" in client ? "_activeQuery" : "activeQuery"];
  if (!connection?.cancel || !active || active.text !== text) return;
  const isSocketFile = host.startsWith("/");
  // With a `stream` of the user's own, the host and port may be another server's.
  if (!isSocketFile && connection.stream.remotePort !== port) return;

  const wire = new connection.constructor({ ssl, sslNegotiation });
  const send = () => wire.cancel!(client.processID, client.secretKey);
  const closed = new Promise<void>((resolve) => {
    wire.on("end", resolve);
    wire.on("error", resolve);
  });
  wire.on("sslconnect", send);
  wire.on("connect", () => {
    if (!ssl) send();
    else if (sslNegotiation !== "direct") wire.requestSsl();
  });
  if (isSocketFile) wire.connect(`${host}/.s.PGSQL.${port}`);
  else wire.connect(port!, host);
  await settlesWithin(closed, CANCEL_WAIT_MS);
  wire.stream.destroy();
}

/** The callback connection inside mysql2's promise connection. */
interface Core {
  constructor: new (...args: unknown[]) => Core;
  config: { stream?: unknown };
  threadId: unknown;
  on(event: "error", listener: () => void): void;
  query(sql: string, done: () => void): void;
  destroy(): void;
}

/** Sends KILL QUERY on a new connection, since a pool may have none free. */
export async function cancelMysql(client: object): Promise<void> {
  const core = (client as { connection?: Core }).connection;
  if (typeof core?.threadId !== "number") return;
  const { config } = core;
  // A stream that is not made by a function serves one connection.
  if (typeof config.stream === "object" && config.stream !== null) return;
  const other = "_pool" in core
    ? new core.constructor(null, { config })
    : new core.constructor({ config });
  const answered = new Promise<void>((resolve) => {
    other.on("error", resolve);
    other.query(`KILL QUERY ${core.threadId}`, resolve);
  });
  await settlesWithin(answered, CANCEL_WAIT_MS);
  other.destroy();
}
