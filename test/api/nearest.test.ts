import { nearest } from "../../src/api/nearest.js";

it.each([
  ["contianers", "containers"],
  ["volume", "volumes"],
  ["VOLUMEMOUNTS", "volumeMounts"],
  ["evn", "env"],
  ["sidecars", undefined],
  ["", undefined],
])("the name nearest to %j is %s", (name, expected) => {
  expect(nearest(name, ["containers", "volumeMounts", "volumes", "env"])).toBe(expected);
});
