import { execFileSync } from "node:child_process";
import { compile } from "../../src/template/index.js";
import { data, valid } from "./cases.js";
import { print } from "./support.js";

function frozen(value) {
  if (typeof value === "object" && value !== null) Object.values(Object.freeze(value)).forEach(frozen);
  return value;
}

describe("what a template can reach", () => {
  it.each(["constructor", "__proto__", "toString", "hasOwnProperty"])("finds no %s on a map", (name) => {
    const maps = `list . .M (dict) (fromJson "{}")`;
    const template = `{{range ${maps}}}{{or .${name} (index . "${name}") (hasKey . "${name}")}} {{end}}`;
    expect(print(template, data)).toBe("false false false false ");
  });

  it.each(['dict "__proto__" (dict "a" 1)', 'fromJson `{"__proto__":{"a":1}}`'])(
    "keeps __proto__ a key in %s",
    (map) => {
      expect(print(`{{$m := ${map}}}{{$m}} {{hasKey $m "a"}}`)).toBe("map[__proto__:map[a:1]] false");
      expect(JSON.stringify(compile(`{{toJson (${map})}}`).render({})[0].alone)).toBe('{"__proto__":{"a":1}}');
    },
  );

  it.each(Object.entries(valid))("changes no data, and renders alike twice, for %s", (_, templates) => {
    for (const template of templates.map(compile)) {
      const first = frozen(template.render(frozen(data)));
      expect(template.render(data)).toEqual(first);
    }
  });

  it.each(["", "it's", "a b", "$(echo no) `echo no` $HOME", "a\nb\\", "'; echo no; '"])(
    "gives a shell %j as one word with shellquote",
    (A) => {
      expect(execFileSync("sh", ["-c", print("printf '[%s]' {{shellquote .A}}", { A })]).toString()).toBe(`[${A}]`);
    },
  );
});
