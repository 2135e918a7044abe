import { readFileSync } from "node:fs";
import { join } from "node:path";
import { skipReasons, unmetReasons } from "../../src/api/reasons.js";
import { pillion, root } from "../support/cli.js";

const page = (name) => readFileSync(join(root, "docs", name), "utf8");

/** Every command that has no commands beneath it, with its help. */
function leaves(path = []) {
  const help = pillion([...path, "--help"]).stdout;
  const names = [...(help.split("\nCommands:\n")[1]?.split("\n\n")[0] ?? "").matchAll(/^ {2}(?!help)(\w+)/gm)];
  return names.length > 0 ? names.flatMap(([, name]) => leaves([...path, name])) : [[path.join(" "), help]];
}

describe.each(leaves())("pillion %s", (command, help) => {
  it("ends its help with an example", () => {
    expect(help).toMatch(new RegExp(`Examples?:\\n[^]*pillion ${command}`));
  });

  it("is in the command reference with every flag", () => {
    const flags = [...help.matchAll(/^ {2}(?:-\w, )?(--(?!help)[\w-]+)/gm)].map(([, flag]) => flag);
    expect([`pillion ${command}`, ...flags].filter((text) => !page("commands.md").includes(text))).toEqual([]);
  });
});

it("explains every reason in the troubleshooting guide", () => {
  expect(
    [...skipReasons, ...unmetReasons].filter((reason) => !page("troubleshooting.md").includes(`\`${reason}\``)),
  ).toEqual([]);
});
