// The export against the OpenTelemetry Collector's own receiver, which otel-tui
// embeds. It needs tmux, and the program on PATH or named by OTEL_TUI.
import assert from "node:assert/strict";
import { execFileSync, spawnSync } from "node:child_process";
import process from "node:process";
import { freePorts, tempDir } from "../../_testing/process.ts";
import { until } from "../testdata/otlp/collector.ts";
import { serveOrder } from "../testdata/otlp/order.ts";

const OTEL_TUI = process.env.OTEL_TUI || "otel-tui";
const runs = (program, flag) => spawnSync(program, [flag]).status === 0;

Deno.test({
  name: "the Collector's receiver takes a request's spans and records",
  ignore: !runs(OTEL_TUI, "--version") || !runs("tmux", "-V"),
}, async () => {
  using folder = tempDir();
  const tmux = (...args) =>
    execFileSync("tmux", [
      "-S",
      folder.join("tmux"),
      "-f",
      "/dev/null",
      ...args,
    ], { encoding: "utf8" });
  const shows = async (pattern) => {
    let screen;
    await until(() => pattern.test(screen = tmux("capture-pane", "-p")))
      .catch(() => assert.match(screen, pattern));
  };
  const [http, grpc] = freePorts(2);
  const pid = tmux(
    ...[
      "new-session",
      "-dPF",
      "#{pane_pid}",
      "-x",
      "220",
      "-y",
      "70",
      OTEL_TUI,
    ],
    ...`--host 127.0.0.1 --http ${http} --grpc ${grpc}`.split(" "),
    "--disable-internal-metrics",
  );
  try {
    const errors = [];
    // The exporter retries until the receiver listens.
    await serveOrder(`http://127.0.0.1:${http}`, {
      retryWaitMs: 50,
      flushTimeoutMs: 60_000,
      onError: (error) => /retrying$/.test(error.message) || errors.push(error),
    });
    assert.deepEqual(errors, []);
    await shows(/shop .* POST/);
    tmux("send-keys", "Enter");
    await shows(/SELECT orders[^]*INSERT orders[^]*charge[^]*GET[^]*GET/);
    await shows(/kind: Server[^]*url.path: \/orders[^]*1 logs found/);
  } finally {
    // It outlives its terminal. tmux ends with it.
    process.kill(Number(pid), "SIGKILL");
  }
});
