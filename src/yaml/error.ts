/** Its message has no place in it: the caller knows the file or template, and adds both. */
export class YamlError extends Error {
  constructor(
    message: string,
    readonly line: number,
  ) {
    super(message);
  }
}
