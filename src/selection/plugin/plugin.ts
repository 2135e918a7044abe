// A selector that another process serves. Nothing that it answers is trusted.
import { Client, status as codes, type ServiceError } from "@grpc/grpc-js";
import { loadSync, type MethodDefinition } from "@grpc/proto-loader";
import { messageOf } from "../../api/errors.js";
import { stringify, type JsonObject } from "../../api/json.js";
import { Obstacle } from "../../api/obstacle.js";
import { shipped } from "../../api/release.js";
import type { Problem } from "../../api/schema.js";
import type { SelectorSpec } from "../common/selector-object.js";
import type { Selector, Subject } from "../common/selector.js";
import { plain, readIds, readProblems, readSelector, type Answers } from "./answers.js";
import { PlainText } from "./plain-text.js";
import type { PluginRoute, Router } from "./route.js";

const service = loadSync(shipped("proto/pillion/v1/selector.proto"), { defaults: true })[
  "pillion.v1.Selector"
] as Record<keyof Answers, MethodDefinition<object, object>>;

const channelOptions = {
  "grpc.enable_http_proxy": 0,
  "grpc.service_config_disable_resolution": 1,
  // A shared connection would carry an earlier failure's back-off over to this one.
  "grpc.use_local_subchannel_pool": 1,
  // Room for 5,000 ids of the greatest length, twice over.
  "grpc.max_receive_message_length": 4 << 20,
};

/** One conversation with a plug-in, on a connection of its own and under one deadline. Each failure is an `Obstacle`. */
export class Plugin implements Selector {
  readonly #deadline: number;
  readonly #credentials = new PlainText();
  #link?: { route: PluginRoute; client: Client };

  constructor(
    private readonly name: string,
    private readonly spec: SelectorSpec,
    private readonly router: Router,
    private readonly timeoutMs: number,
  ) {
    this.#deadline = Date.now() + timeoutMs;
  }

  async default(selector: JsonObject, subject: Subject): Promise<JsonObject> {
    try {
      return (await this.#ask("Default", selector, subject, readSelector)) ?? selector;
    } catch (error) {
      if (((error as Error).cause as Partial<ServiceError>).code === codes.UNIMPLEMENTED) return selector;
      throw error;
    }
  }

  validate(selector: JsonObject, subject: Subject): Promise<Problem[]> {
    return this.#ask("Validate", selector, subject, readProblems);
  }

  select(selector: JsonObject, subject: Subject): Promise<string[]> {
    return this.#ask("Select", selector, subject, (answer) => readIds(answer, this.spec.type));
  }

  close(): void {
    this.#link?.client.close();
    this.#credentials.cut();
    this.#link?.route.close?.();
  }

  async #ask<Call extends keyof Answers, T>(
    call: Call,
    selector: JsonObject,
    { namespace, namespaces, spec }: Subject,
    read: (answer: Answers[Call]) => T,
  ): Promise<T> {
    const experiment = { namespace, namespaces, specJson: stringify(spec) };
    try {
      return read((await this.#send(call, { selectorJson: stringify(selector), experiment })) as Answers[Call]);
    } catch (cause) {
      const plugin = `the plug-in of Selector ${this.name}, at ${this.spec.serviceName ?? this.spec.localPath ?? ""},`;
      throw new Obstacle("SelectorFailed", `${plugin} ${this.#explain(call, cause)}`, { cause });
    }
  }

  async #send(call: keyof Answers, request: object): Promise<unknown> {
    if (!this.#link) {
      const route = await this.router(this.spec, this.timeoutMs);
      this.#link = { route, client: new Client(route.target, this.#credentials, channelOptions) };
    }
    const { client } = this.#link;
    const { path, requestSerialize, responseDeserialize } = service[call];
    const options = { deadline: this.#deadline };
    return new Promise((resolve, reject) => {
      client.makeUnaryRequest(path, requestSerialize, responseDeserialize, request, options, (error, answer) => {
        if (error) reject(error);
        else resolve(answer);
      });
    });
  }

  #explain(call: string, error: unknown): string {
    if (!this.#link) return `cannot be reached: ${messageOf(error)}`;
    const { code, details = messageOf(error) } = error as Partial<ServiceError>;
    switch (code) {
      case undefined:
        return `answered ${call} with ${details}; fix the plug-in`;
      case codes.DEADLINE_EXCEEDED:
        return `did not answer ${call} within ${this.timeoutMs / 1000}s; look at its log`;
      case codes.UNIMPLEMENTED:
        return `failed ${call}: ${plain(details)}; check that it serves pillion.v1.Selector`;
      case codes.UNAVAILABLE: {
        const gist = /ECONNREFUSED|ENOENT/.test(details) ? "nothing listens there" : plain(details);
        return `cannot be reached: ${this.#link.route.failure?.() ?? gist}; check that it runs`;
      }
      default:
        return `failed ${call}: ${plain(details)}; look at its log`;
    }
  }
}
