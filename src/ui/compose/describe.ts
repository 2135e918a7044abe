// From a JSON Schema to the shape of its form.
import { z } from "zod";
import { podSelector } from "../../selection/common/pod-schema.js";
import type { Condition, Field, GroupShape, ScalarShape, FieldShape } from "../form/shape.js";
import { hintAt } from "./hints.js";

type Schema = z.core.JSONSchema.JSONSchema;

/** The choices of the fields beside and above, on which a field may depend. */
type Choices = Record<string, string[]>;

const takenFor = { string: "text", integer: "number", number: "number", boolean: "boolean" } as const;

/** A group with no more optional fields than this is not worth a fold. */
const mostUnfolded = 3;

/** `root` begins the paths by which hints are found. */
export function describe(schema: z.ZodType, root: string): GroupShape {
  return groupOf(jsonSchemaOf(schema), [root], {});
}

function jsonSchemaOf(schema: z.ZodType): Schema {
  return z.toJSONSchema(schema, { io: "input", unrepresentable: "any" });
}

function shapeOf(schema: unknown, path: string[], choices: Choices): FieldShape {
  const known = (typeof schema === "object" ? schema : {}) as Schema;
  const { type, properties, additionalProperties, items } = known;
  if (properties) return groupOf(known, path, choices);
  if (type === "array" && !Array.isArray(items)) return { type: "list", item: shapeOf(items, path, choices) };
  if (type === "object") return { type: "map", value: shapeOf(additionalProperties, path, choices) };
  return scalarOf(known, path) ?? { type: "yaml" };
}

function scalarOf(schema: Schema, path: string[]): ScalarShape | undefined {
  const types = (schema.anyOf ?? [schema]).flatMap((variant) => variant.type ?? "any");
  if (!types.every((type): type is keyof typeof takenFor => type in takenFor)) return undefined;
  const takes = [...new Set(types.map((type) => takenFor[type]))];
  const fallback = schema.default as string | number | boolean | undefined;
  return {
    type: "scalar",
    // Where text comes first, as in `value: "50"`, a number is only another spelling.
    takes: takes.join() === "text,number" ? ["text"] : takes,
    // A box that is not ticked sends nothing, which would not turn off what is on by default.
    choices: fallback === true ? ["true", "false"] : schema.enum?.map(String).filter(Boolean),
    fallback: fallback?.toString(),
    isMultiline: hintAt(path).isMultiline,
  };
}

/** Required fields are in sight, and so is one that belongs to a choice, while that is chosen. The rest are folded. */
function groupOf({ properties = {}, required = [] }: Schema, path: string[], outer: Choices): GroupShape {
  const members = Object.entries(properties as Record<string, Schema>).filter(([, member]) => !member.not);
  const enums = members.flatMap(([name, { enum: values }]) => (values ? [[name, values.map(String)] as const] : []));
  const choices = { ...outer, ...Object.fromEntries(enums) };
  const isSmall = members.length <= mostUnfolded && required.length === 0;
  const fields = members.map(([name, member]): Field => {
    const hint = hintAt([...path, name]);
    const when = hint.when ?? conditionIn(member.description, choices);
    const isRequired = required.includes(name);
    return {
      name,
      key: name,
      shape: shapeOf(member, [...path, name], choices),
      help: member.description ?? hint.help,
      isRequired,
      isFolded: !isRequired && !(hint.isCommon ?? (isSmall || when !== undefined)),
      start: hint.start,
      when,
    };
  });
  return { type: "group", fields: "selectorName" in properties ? withSelection(fields, path) : fields };
}

/** A description such as "For latency: ..." or "For a Request: ..." names the choice that its field belongs to. */
function conditionIn(description: string | undefined, choices: Choices): Condition | undefined {
  const words = /^For ([^:.]+):/.exec(description ?? "")?.[1]?.split(/[ ,]+/) ?? [];
  return Object.entries(choices)
    .map(([field, values]) => ({ field, among: values.filter((value) => words.includes(value)) }))
    .find(({ among }) => among.length > 0);
}

/** The schema leaves `selector` open, since a plug-in may read it. With none, it has the fields of `podSelector`. */
function withSelection(fields: Field[], path: string[]): Field[] {
  return fields.flatMap((field): Field[] => {
    if (field.name === "value") {
      const when = { field: "mode", among: ["fixed", "fixed-percent", "random-max-percent"] };
      return [{ ...field, when, isFolded: false, isRequired: true }];
    }
    if (field.name !== "selector") return [field];
    const shape = groupOf(jsonSchemaOf(podSelector), [...path, "selector"], {});
    const when = (isSet: boolean): Condition => ({ field: "selectorName", isSet });
    return [
      { ...field, shape, help: "Which pods may be hit.", when: when(false) },
      { ...field, key: "pluginSelector", shape: { type: "yaml" }, help: "What the plug-in takes.", when: when(true) },
    ];
  });
}
