import { promisify } from "node:util";
import { credentials, makeClientConstructor } from "@grpc/grpc-js";
import { closing } from "./agent.js";

/** A client that checks nothing, as one generated from a .proto file would be. It is closed when the test ends. */
export function rawClient(service, address: string) {
  const Stub = makeClientConstructor(service, "");
  const stub = closing(new Stub(address, credentials.createInsecure(), { "grpc.enable_http_proxy": 0 }));
  return { stub, call: (name: string, request = {}) => promisify(stub[name].bind(stub))(request) };
}
