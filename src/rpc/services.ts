import { loadSync, type MethodDefinition } from "@grpc/proto-loader";
import { shipped } from "../api/release.js";
import type { AgentCalls } from "./messages.js";

type Service<Call extends string> = Record<Call, MethodDefinition<object, object>>;

function load<Call extends string>(file: string, service: string): Service<Call> {
  return loadSync(shipped(`proto/${file}`), { longs: Number, enums: String })[service] as Service<Call>;
}

export const agentServiceName = "pillion.v1.Agent";
export const agentService = load<keyof AgentCalls>("pillion/v1/agent.proto", agentServiceName);
export const healthService = load<"Check">("grpc/health/v1/health.proto", "grpc.health.v1.Health");
