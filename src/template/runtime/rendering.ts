import { own } from "../../api/json.js";
import { excerpt, Failure, Runaway } from "../common/errors.js";
import type { Block } from "./handlebars.js";
import { WorkBudget, checkLength, limits } from "../common/limits.js";
import { printedOf, type Segment } from "../common/segment.js";
import { Spliced } from "../common/spliced.js";
import type { Site } from "../syntax/tree.js";
import { Absent, type Data, type DataMap, type Value } from "../common/values.js";

export interface Executable {
  /** What the helpers work on, by the number that each is given. */
  nodes: unknown[];
  sites: Site[];
  routines: Block<BlockContext>[];
  /** The routine of the template itself, and those of its definitions. */
  entry: number;
  named: Map<string, number>;
}

/** The Handlebars context. */
export interface BlockContext {
  rendering: Rendering;
  dot: Value;
  variables: Value[];
}

/** The state of one rendering. */
export class Rendering extends WorkBudget {
  /** Where it has got to. */
  site: Site = { line: 1, column: 1, action: "" };
  /** Set from a `break` or `continue` until its loop sees it. */
  jump: "break" | "continue" | undefined;
  /** The value of the last statement that printed nothing. */
  kept: Value = null;
  output: Segment[] = [];
  private length = 0;
  private depth = 0;

  constructor(
    private readonly executable: Executable,
    private readonly data: DataMap,
  ) {
    super(data);
  }

  render(): Segment[] {
    this.routine(this.executable.entry, { rendering: this, dot: this.data, variables: [this.data] });
    return this.output;
  }

  /** Takes the step to a node. */
  reach(id: number): unknown {
    this.site = this.executable.sites[id] ?? this.site;
    this.spend(1);
    return this.executable.nodes[id];
  }

  emit(segment: Segment): void {
    this.spend(2);
    checkLength((this.length += printedOf(segment).length));
    this.output.push(segment);
  }

  enter(block: Block<BlockContext>, context: BlockContext): void {
    if (++this.depth > limits.depth) {
      throw new Runaway(`blocks and templates are open more than ${limits.depth} deep; look for an endless recursion`);
    }
    this.spend(2);
    block(context);
    this.depth--;
  }

  routine(id: number, context: BlockContext): void {
    const block = this.executable.routines[id];
    if (block) this.enter(block, context);
  }

  invoke(name: string, dot: Value): void {
    const id = this.executable.named.get(name);
    if (id === undefined) throw new Failure(`template ${JSON.stringify(excerpt(name))} not defined`);
    this.routine(id, { rendering: this, dot, variables: [dot] });
  }

  /** What a definition renders, as a string. */
  include(name: string, dot: Value): Spliced {
    const { output, length, site } = this;
    this.output = [];
    this.length = 0;
    this.invoke(name, dot);
    const included = new Spliced(this.output);
    this.output = output;
    this.length = length;
    this.site = site;
    return included;
  }

  /** Null where nothing is found, unless the key is an argument's name, which the Absent then keeps. */
  member(map: DataMap, key: string): Data {
    return own(map, key) ?? (map === this.data ? new Absent(`.${key}`, key) : null);
  }
}
