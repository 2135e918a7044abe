import { toApplyRequest } from "../../src/client/request.js";

it.each([
  [{ mistake: {}, methods: ["write", "fsync"] }, "methods: mistake cannot affect fsync, only read and write"],
  [{ throttle: 9, methods: ["open"] }, "methods: throttle cannot affect open"],
  [{ attr: { size: 1 }, methods: ["read"] }, "methods: attr cannot affect read, only getattr"],
  [{ attr: { size: 1 }, mistake: {} }, "attr: it affects no call that mistake does"],
  [{ mistake: {}, errno: "EIO" }, "mistake: it cannot affect a call that the errno fails"],
  [{ mistake: { filling: "ones" } }, 'mistake: no filling "ones"'],
  [{ mistake: { maxOccurrences: 10_001 } }, "maxOccurrences: 10001 is not a whole number from 1 to 10000"],
  [{ mistake: { maxLenght: 1 } }, "did you mean maxLength?"],
  [{ attr: {} }, "attr: it overrides nothing"],
  [{ attr: { size: -1 } }, "attr: size: -1 is not a whole number"],
  [{ attr: { size: 2 ** 63 } }, "attr: size: 9223372036854776000 is not a whole number"],
  [{ attr: { perm: 0o100644 } }, "attr: perm: 33188 is not a whole number from 0 to 4095"],
  [{ attr: { mtime: { sec: 1, nsec: 1e9 } } }, "attr: mtime: nsec: 1000000000 is not"],
  [{ attr: { mtime: new Date() } }, "attr: mtime: give it as { sec, nsec }"],
  [{ attr: { kind: "dir" } }, 'attr: kind: no kind "dir"'],
  [{ attr: { kind: "socket", rdev: 1 } }, "attr: a socket has no rdev"],
  [{ attr: { kind: "socket" }, percent: 50 }, "cannot vary by call"],
  [{ throttle: 0 }, "throttle: 0 is not 1 or more bytes a second"],
  [{ throttle: "10m" }, 'throttle: "10m" is not 1 or more bytes a second'],
  [{ errno: "EIO", after: 1.5 }, "after: 1.5 is not a whole number"],
  [{ errno: "EIO", times: 0 }, "times: 0 is not a whole number from 1"],
  [{ errno: "EIO", pathRegex: "a{999}b{999}c{999}" }, "pathRegex: it is too complex"],
])("refuses %j", (io, cause) => {
  expect(() => toApplyRequest({ io } as never)).toThrow(cause);
});

it.each([
  [{ mistake: {}, throttle: 1, after: 1, times: 1 }, ["io.mistake", "io.throttle", "io.after", "io.times"]],
  [{ attr: { size: 0 }, pathRegex: "a", after: 0 }, ["io.pathRegex", "io.attr"]],
])("has an older agent refuse %j, not half obey it", (io, features) => {
  expect(toApplyRequest({ io }).requiredFeatures).toEqual(features);
});
