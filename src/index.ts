export { InputError } from "./api/errors.js";
export { connect } from "./client/connect.js";
export { AgentError, FaultError, type FaultReason } from "./client/errors.js";
export type * from "./client/types.js";
