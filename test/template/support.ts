import { compile, printed, TemplateError } from "../../src/template/index.js";

export function print(template: string, data = {}): string {
  return printed(compile(template).render(data));
}

export function failureOf(template: string, data = {}): TemplateError {
  try {
    compile(template).render(data);
  } catch (error) {
    if (error instanceof TemplateError) return error;
    throw error;
  }
  throw new Error(`${template} did not fail`);
}
