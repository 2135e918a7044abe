import { randomBytes } from "node:crypto";
import { eventually } from "../node/shell.js";
import { documents, kubectl, tryKubectl } from "./kubectl.js";
import { unscheduledPod } from "./objects.js";
import { runId, runLabel } from "./settings.js";

export const optedIn = { "admission-webhook": "enabled" };

const suffix = () => randomBytes(3).toString("hex");

/** A namespace that no other test uses, and kubectl aimed at it. */
export class TestNamespace {
  readonly name: string;
  readonly manifest: object;

  constructor(purpose: string, labels = {}) {
    this.name = `${purpose}-${suffix()}`;
    const metadata = { name: this.name, labels: { [runLabel]: runId, ...labels } };
    this.manifest = { apiVersion: "v1", kind: "Namespace", metadata };
  }

  async create() {
    await this.apply(this.manifest);
    // Until it is there, the API server refuses every pod.
    await eventually(() => this.get("serviceaccount/default"));
    return this;
  }

  kubectl(...args: string[]) {
    return kubectl(["-n", this.name, ...args]);
  }

  apply(...items: (object | string)[]) {
    return kubectl(["-n", this.name, "apply", "-f", "-"], documents(...items));
  }

  /** Gives the exit status and the warnings, where `apply` would throw. */
  tryApply(...items: (object | string)[]) {
    return tryKubectl(["-n", this.name, "apply", "-f", "-"], documents(...items));
  }

  /** Creates a pod that is never started. Gives it as it was stored, and the warnings that its creator saw. */
  async admit(request?: string, spec = {}) {
    const sent = JSON.stringify(unscheduledPod(`pod-${suffix()}`, request, spec));
    const { status, stdout, stderr } = await tryKubectl(["-n", this.name, "create", "-f", "-", "-o", "json"], sent);
    if (status !== 0) throw new Error(stderr);
    return { pod: JSON.parse(stdout), warnings: stderr };
  }

  async get(...what: string[]) {
    return JSON.parse(await this.kubectl("get", ...what, "-o", "json"));
  }

  /** Waits for a pod that the label selector matches to be ready, and gives it. */
  async readyPod(selector: string) {
    await eventually(() => this.kubectl("wait", "pod", "-l", selector, "--for=condition=Ready", "--timeout=10s"));
    return (await this.get("pods", "-l", selector)).items[0];
  }

  /** Runs a shell script in a pod's default container. */
  exec(pod: string, script: string) {
    return tryKubectl(["-n", this.name, "exec", "--quiet", pod, "--", "sh", "-c", script]);
  }

  async remove() {
    await this.kubectl("delete", "namespace", this.name, "--ignore-not-found", "--wait=false");
  }
}

const ofThisTest: TestNamespace[] = [];
afterEach(() => Promise.all(ofThisTest.splice(0).map((namespace) => namespace.remove())));

/** A namespace that is yet to be created, and is removed when the current test ends. */
export function plannedNamespace(labels: object = optedIn) {
  const namespace = new TestNamespace("test", labels);
  ofThisTest.push(namespace);
  return namespace;
}

export const newNamespace = (labels: object = optedIn) => plannedNamespace(labels).create();
