/**
 * The type of a field: `string`, `boolean`, `int32`, `int64`, `quantity`, `intOrString` or `any`; choices, each after
 * a `|`; the name of a shape; or any of these followed by `[]` for a list or `{}` for a map.
 */
export type FieldType = string;

export interface Shape {
  fields: Record<string, FieldType>;
  required?: string[];
  /** Pillion defines it, so an unknown field is a mistake and not a newer Kubernetes. */
  closed?: boolean;
}

export type Shapes = Record<string, Shape>;
