// Each direction of a connection is parsed for as long as it can be, and passes as bytes from there on.
import { messageOf } from "../../../api/errors.js";
import { beginsHttp2, relayHttp2 } from "../h2/relay.js";
import { type Conduit, stopped } from "./conduit.js";
import { type Connection, Link } from "./link.js";
import { Unreadable } from "./message.js";
import { relayRequests } from "./requests.js";
import { relayResponses } from "./responses.js";

export function relay(connection: Connection): void {
  const link = new Link(connection);
  const onError = (error: unknown): void => {
    if (error === stopped) return;
    connection.log.error(`a connection was reset after an error in the proxy: ${messageOf(error)}`);
    link.reset();
  };
  const startResponses = (): void => void runResponses(link, connection).catch(onError);
  runRequests(link, connection, startResponses).catch(onError);
  startResponses();
}

async function runRequests(link: Link, connection: Connection, onRedial: () => void): Promise<void> {
  const unreadable = await relayRequests(link, onRedial).catch(keepUnreadable);
  if (unreadable && link.requestsSeen === 0 && link.isParsing && beginsHttp2(link.requests.ahead)) {
    relayHttp2(connection, link.release());
    return;
  }
  if (unreadable) link.rules.markUnreadable(unreadable.reason);
  link.stopParsing();
  await passRest(link.requests);
  link.server.end();
}

async function runResponses(link: Link, { client }: Connection): Promise<void> {
  const { server, responses } = link;
  const unreadable = await relayResponses(link).catch(keepUnreadable);
  if (link.isServerIdle) return void server.destroy();
  if (unreadable) link.rules.markUnreadable(unreadable.reason);
  link.stopParsing();
  await passRest(responses);
  if (!server.readableEnded) {
    link.reset();
    return;
  }
  client.end();
  // A server that has closed altogether shows it only by refusing what the client goes on to send.
  if (server.errored) client.destroySoon();
  else server.once("error", () => client.destroySoon());
}

function keepUnreadable(error: unknown): Unreadable {
  if (error instanceof Unreadable) return error;
  throw error;
}

async function passRest(conduit: Conduit): Promise<void> {
  conduit.pass(conduit.size);
  while (!conduit.hasEnded) {
    await conduit.more();
    conduit.pass(conduit.size);
  }
  conduit.flush();
}
