import { once } from "node:events";
import { createServer, type AddressInfo, type Socket } from "node:net";
import { Writable } from "node:stream";
import type { KubeConfig } from "@kubernetes/client-node";
import { PortForward } from "@kubernetes/client-node/dist/portforward.js";
import type { KubeClient } from "./client.js";

interface Forward {
  /** On loopback. */
  address: string;
  /** Why the latest connection failed, if it did. The local end sees only that it was closed. */
  failure(): string | undefined;
  close(): void;
}

/** The part of a `ws` socket that is used here. */
interface Tunnel {
  on(event: "close", listener: () => void): void;
  terminate(): void;
}

/** As `kubectl port-forward` does: each connection to a free local port gets a tunnel of its own to the pod's port. */
export async function forwardPort(
  client: KubeClient,
  { namespace, name, port }: { namespace: string; name: string; port: number },
): Promise<Forward> {
  const forwarder = new PortForward(configOf(client));
  const sockets = new Set<Socket>();
  let failure: string | undefined;

  async function carry(socket: Socket): Promise<void> {
    const complaints = new Writable({
      write(chunk: Buffer, _encoding, done) {
        if (chunk.length > 0) {
          failure = explainComplaint(chunk.toString(), port);
          socket.destroy();
        }
        done();
      },
    });
    const tunnel = (await forwarder.portForward(namespace, name, [port], socket, complaints, socket)) as Tunnel;
    failure = undefined;
    tunnel.on("close", () => socket.destroy());
    if (socket.destroyed) tunnel.terminate();
    else socket.on("close", () => tunnel.terminate());
  }

  const listener = createServer({ noDelay: true }, (socket) => {
    sockets.add(socket);
    socket.on("close", () => sockets.delete(socket)).on("error", () => socket.destroy());
    // The library rejects with an Error, or with a WebSocket event that has a message too.
    carry(socket).catch((error: unknown) => {
      failure = explainRefusal((error as { message: string }).message, namespace);
      socket.destroy();
    });
  });
  await once(listener.listen(0, "127.0.0.1"), "listening");
  return {
    address: `127.0.0.1:${(listener.address() as AddressInfo).port}`,
    failure: () => failure,
    close() {
      listener.close();
      for (const socket of sockets) socket.destroy();
    },
  };
}

/** The two methods that a port-forward calls. A real KubeConfig takes half a second to load. */
function configOf(client: KubeClient): KubeConfig {
  const config: Pick<KubeConfig, "getCurrentCluster" | "applyToHTTPSOptions"> = {
    getCurrentCluster: () => ({ name: "", server: client.server, skipTLSVerify: false }),
    async applyToHTTPSOptions(options) {
      Object.assign(options, await client.requestOptions());
    },
  };
  return config as KubeConfig;
}

function explainRefusal(message: string, namespace: string): string {
  if (message.endsWith(": 403"))
    return `a port-forward needs get and create on pods/portforward in namespace ${namespace}`;
  return message.endsWith(": 404") ? "the pod is gone" : `the port-forward failed (${message})`;
}

function explainComplaint(text: string, port: number): string {
  return text.includes("connection refused") ? `nothing listens on its port ${port}` : text.trim();
}
