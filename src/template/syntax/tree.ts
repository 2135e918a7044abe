import type { Position } from "../common/errors.js";
import type { SegmentOrigin } from "../common/spliced.js";
import type { Value } from "../common/values.js";

export interface Site extends Position, SegmentOrigin {}

interface Node<Type extends string> {
  type: Type;
  site: Site;
}

export interface Constant extends Node<"constant"> {
  value: Value;
}

export interface Variable extends Node<"variable"> {
  name: string;
  /** Variables are numbered within their definition, from 0 for `$`. */
  slot: number;
}

export interface Field extends Node<"field"> {
  receiver: Expression;
  names: string[];
  source: string;
}

export interface Call extends Node<"call"> {
  name: string;
  args: Expression[];
  /** The stage before it in a pipeline: evaluated first, and passed last. */
  piped?: Expression;
  source: string;
}

export interface Assignment extends Node<"assignment"> {
  slots: number[];
  /** `:=` rather than `=`. */
  declares: boolean;
  /** In parentheses it is a value like any other: it is printed, and a range does not set it. */
  parenthesized?: true;
  value: Expression;
}

export type Expression = Constant | Node<"dot"> | Variable | Field | Call | Assignment;

export interface Text extends Node<"text"> {
  text: string;
}

interface Action extends Node<"action"> {
  value: Expression;
}

export interface Control extends Node<"if" | "with" | "range"> {
  value: Expression;
  body: Statement[];
  otherwise: Statement[];
}

export interface Invocation extends Node<"template"> {
  name: string;
  value: Expression;
}

export type Jump = Node<"break" | "continue">;

export type Statement = Text | Action | Control | Invocation | Jump;

export interface Tree {
  main: Statement[];
  definitions: Map<string, Statement[]>;
}
