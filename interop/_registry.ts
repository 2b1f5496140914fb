/** A JSR registry on loopback, which holds what `deno publish` would upload. */
import { createHash } from "node:crypto";
import { relative } from "node:path";
import { fileURLToPath } from "node:url";
import { ROOT } from "../_testing/process.ts";
import { command } from "./_commands.ts";
import { MANIFEST } from "./_package.ts";

/** The files that would be published, by their path from `/`. */
export async function publishedFiles(): Promise<Map<string, Uint8Array>> {
  const { stdout, stderr } = await command(
    ["deno", "publish", "--dry-run", "--allow-dirty", "--no-check"],
    { cwd: ROOT },
  );
  const listed = [...(stdout + stderr).matchAll(/^ +(file:\S+) \(/gm)];
  return new Map(
    listed.map(([, url]) => fileURLToPath(url!)).map((path) => [
      `/${relative(ROOT, path)}`,
      Deno.readFileSync(path),
    ]),
  );
}

/** Serves the files as the package's one version, and gives the `JSR_URL`. */
export function serveRegistry(files: Map<string, Uint8Array>): string {
  const { name, version, exports } = MANIFEST;
  const manifest = Object.fromEntries([...files].map(([path, bytes]) => [path, {
    size: bytes.length,
    checksum: `sha256-${createHash("sha256").update(bytes).digest("hex")}`,
  }]));
  const server = Deno.serve(
    { hostname: "127.0.0.1", port: 0, onListen() {} },
    ({ url }) => {
      const path = new URL(url).pathname.replace(`/${name}/`, "");
      if (path === "meta.json") {
        return Response.json({ latest: version, versions: { [version]: {} } });
      }
      if (path === `${version}_meta.json`) {
        return Response.json({ manifest, exports });
      }
      const bytes = files.get(path.replace(version, ""));
      if (!bytes) return new Response(null, { status: 404 });
      const type = path.endsWith(".ts")
        ? "text/typescript"
        : "application/json";
      return new Response(bytes as BodyInit, {
        headers: { "content-type": type },
      });
    },
  );
  server.unref();
  return `http://127.0.0.1:${server.addr.port}`;
}
