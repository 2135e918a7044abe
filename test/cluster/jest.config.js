import { common } from "../../jest.config.js";

export default {
  ...common,
  rootDir: "../..",
  roots: ["<rootDir>/test/cluster"],
  testMatch: ["**/*.test.ts"],
  testEnvironment: "<rootDir>/test/cluster/support/environment.js",
  // Some tests restart the API server, and several install Pillion, of which a cluster holds one.
  maxWorkers: 1,
  verbose: true,
  testTimeout: 300_000,
};
