// What the tests against the stand-in API server and against the real one share.
import { manageCertificates } from "../../src/pki/managed.js";

export const day = 86_400_000;
export const decoded = (base64 = "") => Buffer.from(base64, "base64").toString();

/** Replicas that share a clock, which a test can move on. */
export class Replicas {
  sources = [];
  errors = [];
  aheadMs = 0;
  #stopping = new AbortController();

  constructor(
    private connect,
    private options,
  ) {}

  async start(count = 1, { timing = {}, ...more } = {}) {
    const options = {
      ...this.options,
      now: () => Date.now() + this.aheadMs,
      onError: (error) => this.errors.push(error.message),
      signal: this.#stopping.signal,
      timing: { settleMs: 100, checkMs: 200, ...timing },
      ...more,
    };
    const starting = Array.from({ length: count }, () => manageCertificates(this.connect(), options));
    this.sources.push(...(await Promise.all(starting)));
  }

  /** The distinct certificates that they serve. */
  serving() {
    return [...new Set(this.sources.map((source) => source.current().cert))];
  }

  kill(index) {
    this.sources.splice(index, 1)[0].stop();
  }

  stop() {
    this.#stopping.abort();
  }
}
