import { isAlias, isCollection, isMap, isNode, isPair, isScalar, isSeq, Pair, visit } from "yaml";
import type { Document, Node, YAMLMap, YAMLSeq } from "yaml";
import { toNode, writeNode } from "./write.js";

/** A JSON Patch operation, with its pointer taken apart. */
interface Edit {
  op: string;
  path: string[];
  value?: unknown;
}

/** What stands above a document's contents is no part of their text. */
const outside = { commentBefore: undefined, spaceBefore: false };

/** The text that replaces `source`, the document's contents. Comments, key order and spellings are kept. */
export function editDocument(document: Document, edits: Edit[], source: string): string {
  for (const edit of edits) {
    if (touchesShared(document, edit)) document.contents = writtenOut(document.contents, new Map()) as Node;
    const parent = nodesAlong(document, edit.path).at(-2);
    if (!isCollection(parent)) throw new Error(`the document has nothing to edit at /${edit.path.join("/")}`);
    if (parent.items.length === 0) parent.flow = false;
    apply(parent, edit);
  }
  const indentSeq = !/^( *)[^\s#-].*:\n\1- /m.test(source);
  const contents = Object.assign(document.contents as Node, outside, { tag: undefined, anchor: undefined });
  const [first] = isMap(contents) && !contents.flow ? contents.items : [];
  if (isNode(first?.key)) Object.assign(first.key, outside);
  return writeNode(contents, indentSeq);
}

function apply(parent: YAMLMap | YAMLSeq, { op, path, value }: Edit): void {
  const key = path.at(-1) ?? "";
  if (isSeq(parent)) {
    const index = key === "-" ? parent.items.length : Number(key);
    const node = toNode(value);
    const [old] = parent.items.splice(index, op === "add" ? 0 : 1, ...(op === "remove" ? [] : [node]));
    moveComments(old, op === "remove" ? parent : node);
    return;
  }
  const pair = pairOf(parent, key);
  if (op === "remove") {
    moveComments(pair, parent);
    parent.items = parent.items.filter((item) => keyOf(item) !== key);
  } else if (pair) {
    moveComments(pair.value, pair.key);
    pair.value = toNode(value);
  } else {
    parent.items.push(new Pair(toNode(key), toNode(value)));
  }
}

/** Takes every comment out of a node or a pair, and puts them above `heir`, if there is one. */
function moveComments(from: unknown, heir?: unknown): void {
  const comments: unknown[] = [];
  for (const part of (isPair(from) ? [from.key, from.value] : [from]).filter(isNode)) {
    visit(part, {
      Node(_, node) {
        comments.push(node.commentBefore, node.comment);
        node.commentBefore = node.comment = undefined;
      },
    });
  }
  if (isNode(heir)) heir.commentBefore = [heir.commentBefore, ...comments].filter(Boolean).join("\n");
}

/** The root, and what each step of the path leads to. */
function nodesAlong(document: Document, path: string[]): unknown[] {
  const nodes: unknown[] = [document.contents];
  for (const key of path) {
    const parent = nodes.at(-1);
    nodes.push(isMap(parent) ? pairOf(parent, key)?.value : isSeq(parent) ? parent.items[Number(key)] : undefined);
  }
  return nodes;
}

/** Whether the edit would, through an anchor, an alias or a merge key, change another place or miss its own. */
function touchesShared(document: Document, { path }: Edit): boolean {
  const nodes = nodesAlong(document, path).filter(isNode);
  let shared = nodes.some((node) => isAlias(node) || node.anchor || (isMap(node) && node.items.some(isMerge)));
  const old = nodes[path.length];
  if (old) visit(old, { Value: (_, node) => void (shared ||= node.anchor !== undefined) });
  return shared;
}

/** The node with every alias and merge key replaced by what it stands for. The parser has bounded their size. */
function writtenOut(node: unknown, anchors: Map<string, Node>): unknown {
  if (isAlias(node)) {
    const copy = anchors.get(node.source)?.clone();
    moveComments(copy);
    moveComments(node, copy);
    return copy;
  }
  if (!isNode(node)) return node;
  if (isSeq(node)) node.items = node.items.map((item) => writtenOut(item, anchors));
  if (isMap(node)) {
    const pairs = node.items.flatMap(({ key, value }) => {
      const pair = new Pair(writtenOut(key, anchors), writtenOut(value, anchors));
      if (!isMerge(pair)) return [pair];
      const sources = isSeq(pair.value) ? pair.value.items.toReversed() : [pair.value];
      moveComments(pair, node);
      return sources.filter(isMap).flatMap((source) => source.items);
    });
    node.items = [...new Map(pairs.map((pair) => [keyOf(pair), pair])).values()];
  }
  if (node.anchor) anchors.set(node.anchor, node);
  delete node.anchor;
  return node;
}

function keyOf({ key }: Pair): unknown {
  return isScalar(key) ? key.value : key;
}

function pairOf(map: YAMLMap, key: string): Pair | undefined {
  return map.items.findLast((pair) => keyOf(pair) === key);
}

function isMerge({ key }: Pair): boolean {
  return isScalar(key) && key.type === "PLAIN" && key.value === "<<";
}
