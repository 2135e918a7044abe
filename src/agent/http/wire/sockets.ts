import { once } from "node:events";
import { connect, type Socket } from "node:net";

const lastReadMs = 5000;

export async function dialTcp(host: string, port: number): Promise<Socket> {
  const socket = connect({ host, port, allowHalfOpen: true });
  await once(socket, "connect");
  return socket;
}

/** Closes with a TCP RST. A Unix socket has none, and is just closed. */
export function reset(socket: Socket): void {
  // libuv refuses to reset a socket whose FIN is still queued, and Node would then never close it.
  const isEnding = socket.writableEnded && !socket.writableFinished;
  if (socket.destroyed || isEnding || socket.localPort === undefined) socket.destroy();
  else socket.resetAndDestroy();
}

/** `reset`, once all that was written has reached the kernel. */
export function resetSoon(socket: Socket): void {
  if (socket.writable && socket.writableLength > 0) socket.write("", () => reset(socket));
  else reset(socket);
}

/** Sends a FIN, and reads on for a while: to close with bytes unread would send a reset instead. */
export function hangUp(socket: Socket): void {
  socket.resume().end(() => {
    const timer = setTimeout(() => socket.destroy(), lastReadMs).unref();
    socket.once("close", () => clearTimeout(timer));
  });
}
