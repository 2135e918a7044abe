import { once } from "node:events";
import type { Socket } from "node:net";
import { destroySocket, type TcpSocket } from "../../kernel/connections.js";
import { missingInKernel } from "../../kernel/missing.js";
import { OwnedTable, Unsupported } from "../../kernel/nftables.js";
import { connectMarked, plainAddress, type Endpoint } from "../../kernel/sockets.js";
import type { Log } from "../../common/log.js";
import type { Accepted, Route } from "../proxy.js";
import { Entrance } from "./entrance.js";
import { escapes } from "./escapes.js";
import { proxyMark, ruleset, tableName } from "./ruleset.js";
import { covers, destinationOf, OwnAddresses, type Destination, type Flow, type Catchment } from "./catchment.js";

export interface RedirectOptions {
  /** Takes over a connection that was caught. */
  accept: (client: Socket, route: Route) => Accepted;
  log: Log;
  /** How the kernel is asked to abort a connection. */
  destroy?: (socket: TcpSocket) => boolean;
}

interface Entry {
  catchment: Catchment;
  /** Old connections that the kernel would not abort. */
  rejected: TcpSocket[];
}

/** The table, the proxy's ports and the connections that pass through them. Its calls must not overlap. */
export class Redirect {
  private entries = new Map<string, Entry>();
  private readonly entrances = new Map<number, Entrance>();
  private readonly caught = new Map<Accepted, Destination>();
  private readonly dialled = new Map<Socket, Endpoint>();
  private own = new OwnAddresses();
  private table: OwnedTable | undefined;
  private written = "";

  constructor(private readonly options: RedirectOptions) {}

  /** Catches the new connections of `catchment`, in place of those that `key` stood for. A failure changes nothing. */
  async set(key: string, catchment: Catchment): Promise<void> {
    try {
      await this.openEntrance(catchment.proxyPort);
      this.write(new Map(this.entries).set(key, { catchment, rejected: this.entries.get(key)?.rejected ?? [] }));
    } catch (error) {
      this.tidy();
      throw error;
    }
  }

  /** Resets the connections that escape `key`'s redirect by being older, and gives their number. */
  resetOld(key: string): number {
    const entry = this.entries.get(key);
    if (!entry) return 0;
    const { destroy = destroySocket } = this.options;
    const dialled = Array.from(this.dialled, ([{ localAddress = "::", localPort = 0 }, server]) => ({
      client: { address: plainAddress(localAddress), port: localPort },
      server,
    }));
    const old = escapes(entry.catchment, this.own, [...this.entrances.keys()], dialled);
    const rejected = old.filter((socket) => !destroy(socket));
    this.write(new Map(this.entries).set(key, { ...entry, rejected }));
    return old.length;
  }

  /** The connections that no other redirect wants are closed between two requests. `tidy` does the rest. */
  delete(key: string): void {
    const entries = new Map(this.entries);
    if (entries.delete(key)) this.write(entries);
  }

  /** Removes what no redirect or connection needs any more, and tells whether that was all there is to remove. */
  tidy(): boolean {
    const wanted = Array.from(this.entries.values(), ({ catchment }) => catchment.proxyPort);
    for (const [port, entrance] of this.entrances) {
      if (wanted.includes(port) || !entrance.isIdle()) continue;
      entrance.close();
      this.entrances.delete(port);
    }
    if (this.entrances.size === 0) {
      this.table?.close();
      [this.table, this.written] = [undefined, ""];
    }
    return [...this.entrances.keys()].every((port) => wanted.includes(port));
  }

  private async openEntrance(port: number): Promise<void> {
    if (this.entrances.has(port)) return;
    const entrance = new Entrance(port, (socket, flow) => this.take(socket, flow));
    await entrance.listen(this.options.log);
    this.entrances.set(port, entrance);
  }

  private write(entries: Map<string, Entry>): void {
    const own = new OwnAddresses();
    const rejected = [...entries.values()].flatMap((entry) => entry.rejected);
    const catchments = Array.from(entries.values(), ({ catchment }) => catchment);
    const text = ruleset(catchments, own, rejected);
    try {
      if (text !== this.written) (this.table ??= new OwnedTable(tableName)).run(text);
    } catch (error) {
      if (!(error instanceof Unsupported)) throw error;
      const reset = "ways to reset a connection (CONFIG_INET_DIAG_DESTROY or CONFIG_NFT_REJECT_INET)";
      const redirect = "redirect in nftables (CONFIG_NFT_REDIR, CONFIG_NFT_NAT, CONFIG_NFT_CT)";
      throw missingInKernel(rejected.length > 0 ? reset : redirect, error);
    }
    [this.entries, this.own, this.written] = [entries, own, text];
    for (const [accepted, destination] of this.caught) if (!this.wants(destination)) accepted.retire();
  }

  private wants(destination: Destination): boolean {
    return [...this.entries.values()].some(({ catchment }) => covers(catchment, destination));
  }

  private take(client: Socket, flow: Flow): void {
    const destination = destinationOf(flow, this.own);
    if (!destination) return void client.resetAndDestroy();
    const accepted = this.options.accept(client, {
      address: destination.address,
      applies: (rule) => covers(rule, destination),
      dial: () => this.dial(flow.server),
    });
    if (!this.wants(destination)) accepted.retire();
    this.caught.set(accepted, destination);
    client.once("close", () => this.caught.delete(accepted));
  }

  private async dial(server: Endpoint): Promise<Socket> {
    const socket = connectMarked(server, proxyMark);
    this.dialled.set(socket, server);
    socket.once("close", () => this.dialled.delete(socket));
    await once(socket, "connect");
    return socket;
  }
}
