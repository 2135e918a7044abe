import { execSync, spawn } from "node:child_process";
import { once } from "node:events";
import { connect, createServer } from "node:net";
import { root, scratch } from "./support/cli.js";
import { untilTrue } from "./support/until.js";

it("npm start shows an injection though its port is busy, serves its own curl line, and ends on Ctrl-C", async () => {
  // If something else has the port, it is just as busy.
  const squatter = createServer()
    .on("error", () => undefined)
    .listen(8443, "127.0.0.1")
    .unref();
  // A group of its own, as a terminal gives it.
  const npm = spawn("npm", ["start", "--", "--cert-dir", scratch()], { cwd: root, detached: true });
  const closed = once(npm, "close");
  let output = "";
  for (const stream of [npm.stdout, npm.stderr]) stream.on("data", (chunk) => (output += chunk));
  try {
    await untilTrue(() => output.includes("Ctrl-C") || npm.exitCode !== null);
    expect(output).toContain("Port 8443 is busy");
    expect(output).toMatch(/^\+.*name: chaosfs$/m);
    expect(output).not.toContain("Warning");
    const { response } = JSON.parse(execSync(/curl [^]*'$/m.exec(output)![0], { stdio: "pipe" }).toString());
    expect(atob(response.patch)).toContain('"name":"log-shipper"');
  } finally {
    if (npm.exitCode === null) process.kill(-npm.pid!, "SIGINT");
    squatter.close();
  }
  // The pipes close only when every process that holds them has gone.
  await closed;
  const port = Number(/127\.0\.0\.1:(\d+)/.exec(output)![1]);
  await expect(once(connect(port, "127.0.0.1"), "connect")).rejects.toMatchObject({ code: "ECONNREFUSED" });
});
