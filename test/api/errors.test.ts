import { InputError } from "../../src/api/errors.js";

it("gives an InputError its name, which the library's users see", () => {
  expect(String(new InputError("no such field"))).toBe("InputError: no such field");
});
