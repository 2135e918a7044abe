// SVG as plain data, so that a report can write it and the dashboard can draw it without parsing markup.
import { markup, type Markup } from "./markup.js";

export interface SvgNode {
  tag: "svg" | "g" | "path" | "rect" | "text" | "title";
  attributes: Record<string, string | number>;
  /** A string is text. */
  children: (SvgNode | string)[];
}

type Child = SvgNode | string | false | undefined;

export function svgNode(
  tag: SvgNode["tag"],
  attributes: SvgNode["attributes"],
  ...children: (Child | Child[])[]
): SvgNode {
  return { tag, attributes, children: children.flat().filter((child) => child !== false && child !== undefined) };
}

export function markupOf({ tag, attributes, children }: SvgNode): Markup {
  const written = Object.entries(attributes).map(([name, value]) => markup` ${name}="${value}"`);
  const inner = children.map((child) => (typeof child === "string" ? child : markupOf(child)));
  return markup`<${tag}${written}>${inner}</${tag}>`;
}
