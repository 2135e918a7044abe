const form = /^([+-]?(?:\d+(?:\.\d*)?|\.\d+))(?:([KMGTPE])i|([numkMGTPE])|[eE]([+-]?\d+))?$/;

/** The amount that a Kubernetes quantity such as `100m` or `64Mi` stands for, or undefined if it is not one. */
export function parseQuantity(text: string): number | undefined {
  const [, amount, binary, decimal, exponent = "0"] = form.exec(text) ?? [];
  if (amount === undefined) return undefined;
  if (binary) return Number(amount) * 1024 ** ("KMGTPE".indexOf(binary) + 1);
  return Number(`${amount}e${decimal ? 3 * ("num kMGTPE".indexOf(decimal) - 3) : exponent}`);
}
