import type { Routes } from "../../server/routes/index.js";
import { token } from "./token.js";

export type RouteName = keyof Routes;
export type Input<Name extends RouteName> = NonNullable<Routes[Name]["input"]>;
export type Result<Name extends RouteName> = Awaited<ReturnType<Routes[Name]["answer"]>>;

/** Asks a route once. A failure is an Error whose message is fit to show. */
export async function call<Name extends RouteName>(name: Name, input: Input<Name>): Promise<Result<Name>> {
  return (await (await send(name, JSON.stringify(input))).json()) as Result<Name>;
}

/** The answer is an empty 204 if its ETag would be `known`. */
export async function send(name: RouteName, body: string, signal?: AbortSignal, known = ""): Promise<Response> {
  const headers = { Authorization: `Bearer ${token()}`, "Content-Type": "application/json", "Pillion-Known": known };
  const response = await fetch(`/api/${name}`, { method: "POST", headers, body, signal }).catch((cause: unknown) => {
    throw new Error("pillion ui does not answer; start it again, and open the URL that it prints", { cause });
  });
  if (response.ok) return response;
  throw new Error(((await response.json()) as { message: string }).message);
}
