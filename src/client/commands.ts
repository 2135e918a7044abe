export { commandLine, Commands } from "../kube/commands.js";
