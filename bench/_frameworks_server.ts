/**
 * One server of the frameworks benchmark: `FRAMEWORK LIBRARY SETTING PORT_FILE`.
 * Each has a process of its own, since AsyncLocalStorage, once used, has a cost
 * for the whole process. Its standard output and error go to a file.
 *
 * @module
 */
import { AsyncLocalStorage } from "node:async_hooks";
import { writeFileSync, writeSync } from "node:fs";
import { createServer, type RequestListener } from "node:http";
import type { AddressInfo } from "node:net";
import process from "node:process";
import pino from "pino";
import { createLogger, fileSink, LOG } from "@surekit/core/slogx";
import { honoLogging, nodeLogging } from "@surekit/core/slogx/http";
import { bareCallSite } from "./_call_site.ts";
import { fastPino, logPath } from "./_records.ts";

const [framework, library, setting, portFile] = process.argv.slice(2);
const tuned = setting === "tuned";
const handlerLogs = setting !== "quiet";
const hostname = "127.0.0.1";

const log = tuned && library === "slogx"
  ? createLogger({ sink: fileSink(logPath()), source: false })
  : LOG;
const makePino = () => tuned ? fastPino(logPath()).log : pino();
const listening = (port: number) => writeFileSync(portFile!, `${port}\n`);

// The library "floor" does what slogx cannot avoid: it enters a context, finds
// the handler's line, and makes a system call for each record. It encodes nothing.
const line = new TextEncoder().encode(`${"x".repeat(219)}\n`);
const bareWrite = () => void writeSync(2, line);

function listen(listener: RequestListener): void {
  const server = createServer(listener).listen(
    0,
    hostname,
    () => listening((server.address() as AddressInfo).port),
  );
}

async function serveExpress(): Promise<void> {
  // @ts-types="@types/express"
  const { default: express } = await import("express");
  const app = express();
  if (library === "slogx") app.use(nodeLogging({ log }));
  if (library === "floor") {
    const storage = new AsyncLocalStorage();
    app.use((_, response, next) => {
      response.on("finish", bareWrite);
      storage.run({}, next);
    });
  }
  if (library === "pino") {
    const { pinoHttp } = await import("pino-http");
    app.use(pinoHttp({
      logger: makePino(),
      ...tuned && {
        wrapSerializers: false,
        serializers: {
          req: ({ id, method, url }) => ({ id, method, url }),
          res: ({ statusCode }) => ({ statusCode }),
        },
      },
    }));
  }
  app.get("/orders/:id", (request, response) => {
    const { id } = request.params;
    if (handlerLogs && library === "slogx") log.info("order found", { id });
    if (handlerLogs && library === "pino") {
      request.log.info({ id }, "order found");
    }
    if (handlerLogs && library === "floor") {
      bareCallSite();
      bareWrite();
    }
    response.json({ id });
  });
  listen(app);
}

async function serveHono(): Promise<void> {
  const { Hono } = await import("hono");
  const app = new Hono<{ Variables: { logger: pino.Logger } }>();
  if (library === "slogx") app.use(honoLogging({ log }));
  if (library === "pino") {
    const { pinoLogger } = await import("hono-pino");
    app.use(pinoLogger({
      pino: makePino(),
      ...tuned && {
        http: {
          onReqBindings: ({ req }) => ({ method: req.method, path: req.path }),
          onResBindings: ({ res }) => ({ status: res.status }),
        },
      },
    }));
  }
  app.get("/orders/:id", (c) => {
    const id = c.req.param("id");
    if (handlerLogs && library === "slogx") log.info("order found", { id });
    if (handlerLogs && library === "pino") {
      c.var.logger.info({ id }, "order found");
    }
    return c.json({ id });
  });
  const { Bun } = globalThis as {
    Bun?: { serve(options: object): { port: number } };
  };
  if (Bun) listening(Bun.serve({ hostname, port: 0, fetch: app.fetch }).port);
  else if ("Deno" in globalThis) {
    const options = { hostname, port: 0, onListen() {} };
    listening(Deno.serve(options, app.fetch).addr.port);
  } else {
    const { getRequestListener } = await import("@hono/node-server");
    listen(getRequestListener(app.fetch));
  }
}

// The pipe closes when the benchmark ends, in whatever way.
process.stdin.on("end", () => process.exit()).resume();
await (framework === "Express" ? serveExpress() : serveHono());
