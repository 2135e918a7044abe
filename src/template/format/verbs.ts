import type { WorkBudget } from "../common/limits.js";
import {
  Absent,
  floatOf,
  isInt,
  isMap,
  kindOf,
  sortedEntries,
  type Data,
  type DataMap,
  type ValueKind,
} from "../common/values.js";
import { directiveOf, formatInteger, formatReal, formatString, pad, type Directive } from "./scalars.js";

const goTypes: Record<ValueKind, string> = {
  nil: "<nil>",
  bool: "bool",
  int: "int",
  float: "float64",
  string: "string",
  list: "[]interface {}",
  map: "map[string]interface {}",
};

const plainly = directiveOf("");

/** What Go's `%v` prints. */
export function show(value: Data, budget: WorkBudget): string {
  if (typeof value === "string") return value;
  return isInt(value) ? value.toString() : format(value, plainly, budget);
}

/** `type=value`, as fmt's complaints have it. */
export function showTyped(value: Data, budget: WorkBudget, directive = plainly): string {
  return value === null
    ? goTypes.nil
    : `${goTypes[kindOf(value)]}=${format(value, { ...directive, verb: "v" }, budget)}`;
}

export function format(value: Data, directive: Directive, budget: WorkBudget, depth = 0): string {
  if (value instanceof Absent) throw value.failure();
  const { verb, width = 0, precision = 0 } = directive;
  budget.visit(depth);
  budget.spend((width + precision) / 4);
  if (value === null && depth > 0) return directive.goSyntax ? "interface {}(nil)" : goTypes.nil;
  if (verb === "T") return formatString(goTypes[kindOf(value)], { ...directive, verb: "s" }, budget) ?? "";
  return formatKind(value, directive, budget, depth) ?? `%!${verb}(${showTyped(value, budget, directive)})`;
}

function formatKind(value: Data, directive: Directive, budget: WorkBudget, depth: number): string | undefined {
  const { verb } = directive;
  if (verb === "w" || verb === "p") return undefined;
  if (typeof value === "string") return formatString(value, directive, budget);
  if (typeof value === "boolean") return verb === "v" || verb === "t" ? pad(String(value), directive) : undefined;
  if (isInt(value)) return formatInteger(value, directive, budget);
  if (Array.isArray(value) || isMap(value)) return formatCollection(value, directive, budget, depth);
  const float = floatOf(value);
  if (float !== undefined) return formatReal(float, directive, budget);
  return verb === "v" ? pad(goTypes.nil, directive) : undefined;
}

/** The verb applies to each item. */
function formatCollection(value: Data[] | DataMap, directive: Directive, budget: WorkBudget, depth: number): string {
  const item = (inner: Data): string => format(inner, directive, budget, depth + 1);
  budget.spend(6);
  const items = Array.isArray(value)
    ? value.map(item)
    : sortedEntries(value, budget).map(([key, inner]) => `${item(key)}:${item(inner)}`);
  if (directive.goSyntax) return `${goTypes[kindOf(value)]}{${budget.join(items, ", ")}}`;
  return `${Array.isArray(value) ? "" : "map"}[${budget.join(items, " ")}]`;
}
