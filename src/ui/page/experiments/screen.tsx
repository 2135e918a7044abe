import type { VNode } from "preact";
import type { ScreenProps } from "../common/screen.js";
import { Detail } from "./detail.js";
import { List } from "./list.js";

export function Experiments({ namespace, path }: ScreenProps): VNode {
  const [kind, own, name] = path;
  return kind && own && name ? (
    <Detail key={path.join("/")} kind={kind} namespace={own} name={name} />
  ) : (
    <List namespace={namespace} />
  );
}
