import { loadSync, type ServiceDefinition } from "@grpc/proto-loader";
import { shipped } from "../api/release.js";

function load(file: string, service: string): ServiceDefinition {
  return loadSync(shipped(`proto/${file}`), { longs: Number, enums: String })[service] as ServiceDefinition;
}

export const agentServiceName = "pillion.v1.Agent";
export const agentService = load("pillion/v1/agent.proto", agentServiceName);
export const healthService = load("grpc/health/v1/health.proto", "grpc.health.v1.Health");
