import type { Socket } from "node:net";
import { createServer, type Server, type TLSSocket } from "node:tls";
import { throwawayCertificate } from "../../pki/throwaway.js";
import type { Log } from "../common/log.js";

/** Connections that have proved nothing yet. Each holds 40 KB in mid-handshake, and a controller needs one. */
export const maxStrangers = 64;
/** For the whole handshake, however its bytes are spread. A controller gives up sooner. */
export const handshakeMs = 10_000;
/** Anyone can cause a refusal, and must not fill the log with them. */
const quietMs = 60_000;

/** Lets through only the connections that show a client certificate from one CA. */
export class TlsGate {
  private readonly tls: Server;
  /** By `peerOf`, oldest first. */
  private readonly strangers = new Map<string, { socket: Socket; host?: string; timer: NodeJS.Timeout }>();
  private quietUntil = 0;

  constructor(
    ca: string,
    admit: (socket: Socket) => void,
    private readonly log: Log,
  ) {
    this.tls = createServer({
      ...throwawayCertificate("Pillion agent"),
      ca,
      requestCert: true,
      rejectUnauthorized: true,
      minVersion: "TLSv1.3",
      ALPNProtocols: ["h2"],
    });
    this.tls.on("secureConnection", (socket) => {
      this.forget(peerOf(socket));
      admit(socket.on("error", () => socket.destroy()));
    });
    this.tls.on("tlsClientError", (error, socket) => this.noteRefusal(error, socket));
  }

  take(socket: Socket): void {
    if (this.strangers.size >= maxStrangers) this.makeRoom();
    const peer = peerOf(socket);
    this.drop(peer);
    const timer = setTimeout(() => this.drop(peer), handshakeMs);
    this.strangers.set(peer, { socket, host: socket.remoteAddress, timer });
    socket.on("close", () => this.strangers.get(peer)?.socket === socket && this.forget(peer));
    this.tls.emit("connection", socket);
  }

  close(): void {
    for (const peer of this.strangers.keys()) this.drop(peer);
  }

  /** Drops the oldest connection of the host that has the most, so that a flood pushes out only itself. */
  private makeRoom(): void {
    const byHost = new Map<string | undefined, string[]>();
    for (const [peer, { host }] of this.strangers) byHost.set(host, [...(byHost.get(host) ?? []), peer]);
    const [oldest = ""] = [...byHost.values()].reduce((most, peers) => (peers.length > most.length ? peers : most));
    this.drop(oldest);
  }

  private drop(peer: string): void {
    this.strangers.get(peer)?.socket.destroy();
    this.forget(peer);
  }

  private forget(peer: string): void {
    clearTimeout(this.strangers.get(peer)?.timer);
    this.strangers.delete(peer);
  }

  private noteRefusal(error: NodeJS.ErrnoException, socket: TLSSocket): void {
    // Node has it as a code, and as null if the handshake did not get that far.
    const cause = (socket.authorizationError as unknown as string | null) ?? error.code;
    // One that hangs up without a word, as a TCP probe does, was not refused.
    if (cause === "ECONNRESET" || performance.now() < this.quietUntil) return;
    this.quietUntil = performance.now() + quietMs;
    this.log.info(`refused a connection with no valid certificate from the control CA (${cause ?? error.message})`);
  }
}

function peerOf({ remoteAddress = "", remotePort = 0 }: Socket): string {
  return `${remoteAddress} ${remotePort}`;
}
