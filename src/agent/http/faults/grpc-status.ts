import type { GrpcStatus, Pair } from "../../../api/http/fault.js";
import { type EditedResponse, withEmptyBody } from "./edit.js";
import { type RequestHead, valuesOf } from "../wire/head.js";

/** gRPC, and gRPC-Web over HTTP/1, take a status in the headers of a response that has no body. */
export function grpcAnswer(request: RequestHead, { code, message }: GrpcStatus): EditedResponse {
  const headers: Pair[] = [
    ["Content-Type", valuesOf(request.headers, "content-type").join()],
    ["grpc-status", String(code)],
  ];
  // By way of UTF-8, which mends the lone surrogates that cannot be encoded.
  if (message) headers.push(["grpc-message", encodeURIComponent(Buffer.from(message).toString())]);
  return withEmptyBody({ status: 200, headers });
}
