import { once } from "node:events";
import { createServer, type Server, type Socket } from "node:net";
import { InputError, messageOf } from "../../../api/errors.js";
import { tcpSockets, tcpState } from "../../kernel/connections.js";
import { originalDestination, plainAddress } from "../../kernel/sockets.js";
import type { Log } from "../../common/log.js";
import type { Flow } from "./catchment.js";

/** In these, the client has acknowledged all that we sent. */
const quietStates = [tcpState.listen, tcpState.finWait2, tcpState.timeWait];

/** A port that connections are redirected to. */
export class Entrance {
  private open = 0;
  private readonly listener: Server;

  constructor(
    readonly port: number,
    private readonly take: (socket: Socket, flow: Flow) => void,
  ) {
    this.listener = createServer({ allowHalfOpen: true }, (socket) => this.admit(socket));
  }

  /** On every address, since the kernel redirects to the one by which a connection came. */
  async listen(log: Log): Promise<void> {
    try {
      // As long a queue as the kernel allows: the application's own may be that long.
      await once(this.listener.listen({ port: this.port, backlog: 65535 }), "listening");
    } catch (error) {
      const isTaken = (error as NodeJS.ErrnoException).code === "EADDRINUSE";
      const flaw = isTaken ? `port ${this.port} is in use in the pod` : messageOf(error);
      throw new InputError(`proxyPort: ${flaw}; choose another`, { cause: error });
    }
    this.listener.on("error", (error) => log.error(`the proxy could not accept a connection: ${error.message}`));
  }

  /** The kernel has connections before we accept them, and goes on sending after we close them. */
  isIdle(): boolean {
    if (this.open > 0) return false;
    return tcpSockets([this.port]).every(({ local, state }) => local.port !== this.port || quietStates.includes(state));
  }

  close(): void {
    this.listener.close();
  }

  /** The client has no say in where its connection goes on to, and one that dials this port itself goes nowhere. */
  private admit(socket: Socket): void {
    socket.on("error", () => undefined);
    const server = originalDestination(socket);
    const { remoteAddress, remotePort = 0 } = socket;
    if (!server || !remoteAddress || server.port === this.port) return void socket.resetAndDestroy();
    this.open++;
    socket.once("close", () => this.open--);
    this.take(socket, { client: { address: plainAddress(remoteAddress), port: remotePort }, server });
  }
}
