import { TemplateError } from "../common/errors.js";
import type { Token } from "./lexer.js";

/** The variables in scope at one point of a definition. Each declaration gets a slot of its own. */
export class Variables {
  private readonly visible = [{ name: "$", slot: 0 }];
  private lastSlot = 0;

  declare({ text }: Token): number {
    this.visible.push({ name: text, slot: ++this.lastSlot });
    return this.lastSlot;
  }

  resolve(token: Token): number {
    const variable = this.visible.findLast(({ name }) => name === token.text);
    if (!variable) throw new TemplateError(`undefined variable ${token.text}; declare it with :=`, token);
    return variable.slot;
  }

  /** What `parse` declares goes out of scope when it returns. */
  scoped<T>(parse: () => T): T {
    const { length } = this.visible;
    const result = parse();
    this.visible.length = length;
    return result;
  }
}
