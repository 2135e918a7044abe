import { randomUUID } from "node:crypto";
import { once } from "node:events";
import { createServer, type AddressInfo, type Socket } from "node:net";
import type { RequestHead } from "../agent/http/wire/head.js";
import { InputError, messageOf } from "../api/errors.js";
import { joinAddress } from "../rpc/address.js";
import { Answers, type Answer } from "./answers.js";
import type { PlanClock } from "./clock.js";
import { converse, type Responder } from "./connection.js";
import type { Count } from "./count.js";
import type { MockPlan } from "./plan.js";

interface MockOptions {
  plan: MockPlan;
  clock: PlanClock;
  /** A request for it gets the count, and is no hit. So the mock needs no second port. */
  hitsPath?: string;
  onError: (error: unknown) => void;
}

/** Longer than the pools of Go, Java and browsers keep an idle connection, so that the client is the one to close. */
const idleMs = 6 * 60_000;

/** A server that answers from a plan, and counts. */
export class Mock implements Responder {
  readonly count: Count = { epoch: randomUUID(), hits: 0, unplanned: 0 };
  isLeaving = false;
  readonly #answers: Answers;
  readonly #sockets = new Set<Socket>();
  readonly #server = createServer({ allowHalfOpen: true, noDelay: true }, (socket) => this.#accept(socket));

  constructor(private readonly options: MockOptions) {
    this.#answers = new Answers(options.plan);
  }

  /** An empty host is every address, of IPv4 and IPv6. */
  async listen({ host, port }: { host: string; port: number }): Promise<AddressInfo> {
    try {
      await once(this.#server.listen({ host: host || undefined, port }), "listening");
    } catch (cause) {
      throw new InputError(
        `cannot listen on ${joinAddress(host, port)} (${messageOf(cause)}); give --listen another address`,
        {
          cause,
        },
      );
    }
    this.#server.on("error", this.options.onError);
    return this.#server.address() as AddressInfo;
  }

  answer({ method, target }: RequestHead): Answer {
    if (target !== this.options.hitsPath) return this.counted(this.#answers.to(method, target, this.options.clock()));
    const body = Buffer.from(`${JSON.stringify(this.count)}\n`);
    return { status: 200, headers: { "Content-Type": "application/json" }, body, isPlanned: true };
  }

  counted(answer: Answer): Answer {
    this.count.hits++;
    if (!answer.isPlanned) this.count.unplanned++;
    return answer;
  }

  async close(): Promise<void> {
    for (const socket of this.#sockets) socket.destroy();
    await once(this.#server.close(), "close");
  }

  #accept(socket: Socket): void {
    const drop = (): void => void socket.destroy();
    this.#sockets.add(socket);
    socket.setTimeout(idleMs, drop).on("error", drop);
    socket.on("close", () => this.#sockets.delete(socket));
    converse(socket, this).catch(this.options.onError);
  }
}
