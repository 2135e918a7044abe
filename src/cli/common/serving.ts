// The flags of a command that serves admission over HTTPS.
import { Option, type Command } from "commander";
import { parseDuration } from "../../api/duration.js";
import { InputError } from "../../api/errors.js";
import { parseAddress } from "../../rpc/address.js";
import type { ListenAddress } from "../../webhook/server/server.js";
import { flagValue } from "./options.js";

export interface ServingOptions {
  listen?: ListenAddress;
  certDir?: string;
  shutdownDelay?: number;
  logLevel: string;
}

/** What holds in a cluster. The certificate is then managed. */
export const servingDefaults = { listen: { port: 8443 }, shutdownDelay: 10_000 };

/** `local` tells of the defaults of a command that can also run with no cluster. */
export function withServingOptions(
  command: Command,
  local?: Record<"listen" | "certDir" | "shutdownDelay", string>,
): Command {
  const fallback = (usual: string, other?: string): string => `(default: ${usual}${other ? `, or ${other}` : ""})`;
  return command
    .option("--listen <host:port>", `where to serve ${fallback(":8443", local?.listen)}`, flagValue(parseListen))
    .option(
      "--cert-dir <folder>",
      `has tls.crt and tls.key, or gets them ${fallback("managed in a Secret", local?.certDir)}`,
    )
    .option(
      "--shutdown-delay <duration>",
      `how long to keep answering after SIGTERM ${fallback("10s", local?.shutdownDelay)}`,
      flagValue(parseDelay),
    )
    .addOption(
      new Option("--log-level <level>", "the mildest lines to log")
        .choices(["debug", "info", "warn", "error"])
        .default("info"),
    );
}

function parseDelay(text: string): number {
  const ms = parseDuration(text);
  // Node's timers take a far longer one for none at all.
  if (ms > 24 * 3_600_000) throw new InputError("the delay may be 24h at most");
  return ms;
}

function parseListen(text: string): ListenAddress {
  const { host, port } = parseAddress(text, servingDefaults.listen.port);
  return { host: host || undefined, port };
}
