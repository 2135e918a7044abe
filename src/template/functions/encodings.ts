import { createHash } from "node:crypto";
import { own } from "../../api/json.js";
import { jsonOf, jsonText, parseJson } from "../format/json.js";
import { codeOf, hex, isPrintable } from "../format/quote.js";
import { yamlSegments } from "../format/yaml.js";
import { Spliced } from "../common/spliced.js";
import { printParts } from "./printing.js";
import { data, fixed, string, variadic, type Library, type TemplateFunction } from "./signature.js";

const entities = { '"': "&#34;", "'": "&#39;", "&": "&amp;", "<": "&lt;", ">": "&gt;" };

export const encodings: Library = {
  html: escaper(/["'&<>\0]/g, (character) => own(entities, character) ?? "\ufffd"),
  js: escaper(/[\\'"<>&=]|[^ -\x7f]/gu, (character) => {
    if ("\\'\"".includes(character)) return `\\${character}`;
    const code = codeOf(character);
    return code > 0x7f && isPrintable(character) ? character : `\\u${hex(code, 4).toUpperCase()}`;
  }),
  urlquery: escaper(/[^\w.~-]/gu, (character) => {
    const code = codeOf(character);
    if (code < 0x80) return character === " " ? "+" : `%${hex(code, 2).toUpperCase()}`;
    return encodeURIComponent(/\p{Cs}/u.test(character) ? "\ufffd" : character);
  }),

  toYaml: fixed([data], (value, rendering) => new Spliced(yamlSegments(value, rendering.site, rendering))),
  toJson: fixed([data], (value, rendering) => {
    const { line, action } = rendering.site;
    return new Spliced([{ kind: "value", text: jsonText(value, rendering), alone: jsonOf(value), line, action }]);
  }),
  fromJson: fixed([string], parseJson),
  b64enc: fixed([string], (text, rendering) => {
    rendering.spend(10 + text.length / 8);
    return Buffer.from(text).toString("base64");
  }),
  sha256sum: fixed([string], (text, rendering) => {
    rendering.spend(100 + text.length / 4);
    return createHash("sha256").update(text).digest("hex");
  }),
};

function escaper(pattern: RegExp, replace: (character: string) => string): TemplateFunction {
  return variadic([], data, (values, rendering) => {
    // Here Go takes nil for the string that it prints for it.
    const parts = printParts(
      values.map((value) => value ?? "<no value>"),
      rendering,
    );
    return rendering.escape(rendering.join(parts.map(string)), pattern, replace);
  });
}
