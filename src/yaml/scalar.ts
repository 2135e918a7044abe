export type ScalarValue = null | boolean | number | bigint | string;

const words = new Map<string, boolean | null>([
  ...spellings("y", "yes", "true", "on").map((word) => [word, true] as const),
  ...spellings("n", "no", "false", "off").map((word) => [word, false] as const),
  ...["", "~", ...spellings("null")].map((word) => [word, null] as const),
]);

function spellings(...lower: string[]): string[] {
  return lower.flatMap((word) => [word, word.toUpperCase(), word.charAt(0).toUpperCase() + word.slice(1)]);
}

const integer = /^([-+]?)(0x[\da-f]+|0b[01]+|0o[0-7]+|0[0-7]*|[1-9]\d*)$/i;
const float = /^[-+]?(\.\d+|\d+(\.\d*)?)(e[-+]?\d+)?$/i;

/** What an unquoted scalar means to kubectl: YAML 1.1's booleans and octals, but neither its dates nor its base 60. */
export function resolvePlain(text: string): ScalarValue {
  const word = words.get(text);
  if (word !== undefined) return word;
  if (!/^[-+.\d]/.test(text)) return text;
  const bare = text.replaceAll("_", "");
  const [, sign, digits] = integer.exec(bare) ?? [];
  if (digits !== undefined) {
    const value = BigInt(digits.replace(/^0(?=\d)/, "0o")) * (sign === "-" ? -1n : 1n);
    return Number.isSafeInteger(Number(value)) ? Number(value) : value;
  }
  return float.test(bare) && Number.isFinite(Number(bare)) ? Number(bare) : text;
}

/** Whether kubectl, or another reader of YAML 1.1, could take this string for something else if it had no quotes. */
export function looksTyped(text: string): boolean {
  return (
    resolvePlain(text) !== text || /^(<<|=|[-+]?\.(inf|nan)|\d{4}-\d.*|[-+]?\d[\d_]*(:\d\d?)+(\.\d*)?)$/i.test(text)
  );
}
