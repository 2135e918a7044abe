// An address is `#/screen/part/part?namespace=shop`.
import { useEffect, useState } from "preact/hooks";

interface Address {
  path: string[];
  /** Absent until chosen, and empty for all namespaces. */
  namespace?: string;
}

function current(): Address {
  const [path = "", query] = location.hash.slice(1).split("?");
  const namespace = new URLSearchParams(query).get("namespace") ?? undefined;
  return { path: path.split("/").filter(Boolean).map(decoded), namespace };
}

function decoded(part: string): string {
  try {
    return decodeURIComponent(part);
  } catch {
    return part;
  }
}

export function format({ path, namespace }: Address): string {
  const query = namespace === undefined ? "" : `?namespace=${encodeURIComponent(namespace)}`;
  return `#/${path.map(encodeURIComponent).join("/")}${query}`;
}

/** A link to a screen, or to something in it, that keeps the chosen namespace. */
export function href(...path: string[]): string {
  return format({ ...current(), path });
}

/** Of the screen that shows one object. */
export function pathTo({ kind, namespace, name }: Record<"kind" | "namespace" | "name", string>): string[] {
  return kind === "Workflow" ? ["workflows", namespace, name] : ["experiments", kind, namespace, name];
}

export function go(...path: string[]): void {
  location.hash = href(...path);
}

export function useAddress(): Address {
  const [address, setAddress] = useState(current);
  useEffect(() => {
    const follow = (): void => setAddress(current());
    addEventListener("hashchange", follow);
    follow();
    return () => removeEventListener("hashchange", follow);
  }, []);
  return address;
}
