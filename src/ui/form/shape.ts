// What a form shows of a schema. The page and the server both load this folder, so it imports nothing else.

export type FieldShape = ScalarShape | ListShape | MapShape | GroupShape | { type: "yaml" };

export interface ScalarShape {
  type: "scalar";
  /** What the typed text may stand for. */
  takes: ("text" | "number" | "boolean")[];
  choices?: string[];
  /** What holds if it is left empty. */
  fallback?: string;
  isMultiline?: boolean;
}

export interface ListShape {
  type: "list";
  item: FieldShape;
}

export interface MapShape {
  type: "map";
  value: FieldShape;
}

export interface GroupShape {
  type: "group";
  fields: Field[];
}

export interface Field {
  /** In the YAML. */
  name: string;
  /** In the draft. Two fields of one name, of which only one is ever shown, differ in it. */
  key: string;
  shape: FieldShape;
  help?: string;
  isRequired: boolean;
  isFolded: boolean;
  /** What a new form has in it. */
  start?: string;
  /** A field whose condition does not hold is neither shown nor sent. */
  when?: Condition;
}

/** On a scalar field beside or above. */
export type Condition = { field: string; among: string[] } | { field: string; isSet: boolean };

/** The forms of all that can be created. */
export interface FormShapes {
  /** `stepSpec` is the spec as a workflow takes it. */
  faults: { kind: string; spec: GroupShape; stepSpec: GroupShape }[];
  timing: GroupShape;
  steps: Record<StepType, GroupShape>;
  /** The fields of a workflow's outermost group. */
  workflow: GroupShape;
  guard: GroupShape;
}

export type StepType = "fault" | "pause" | "check" | "group";
