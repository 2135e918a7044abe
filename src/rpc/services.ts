import { loadSync, type MethodDefinition } from "@grpc/proto-loader";
import { shipped } from "../api/release.js";
import type { AgentCalls } from "./messages.js";

type Service<Call extends string> = Record<Call, MethodDefinition<object, object>>;

function load<Call extends string>(file: string, service: string): Service<Call> {
  return loadSync(file, { longs: Number, enums: String })[service] as Service<Call>;
}

export const agentProto = shipped("proto/pillion/v1/agent.proto");
export const agentServiceName = "pillion.v1.Agent";
export const agentService = load<keyof AgentCalls>(agentProto, agentServiceName);

export const injureProto = shipped("proto/injure/injure.proto");
export const injureServiceName = "injure.Injure";
export const injureService = load(injureProto, injureServiceName);
