import { randomBytes } from "node:crypto";
import { isDeepStrictEqual } from "node:util";
import type { Experiment, ExperimentStatus } from "../../api/stored/experiment.js";
import { delayAfter } from "../../kube/backoff.js";
import { hasStatus } from "../../kube/errors.js";
import { keyWithKind } from "../common/place.js";
import type { Address, Ports } from "./ports.js";

/** A conflict is usually a person's edit, and the next try succeeds. */
const promptRetries = 2;

/** The newest version of an experiment that is known, and the writes to it, one at a time. */
export class Stored {
  readonly key: string;
  /** The object no longer exists. */
  isGone = false;
  /** Someone else has written its status or changed its spec, so what was worked out from it is void. */
  isOverruled = false;
  /** The last write failed, and for more than a passing conflict. */
  isFailing = false;
  retryAt = 0;
  writing: Promise<void> | undefined;
  #failures = 0;
  readonly #writer = randomBytes(6).toString("base64url");

  constructor(
    public object: Experiment,
    private readonly address: Address,
    private readonly ports: Ports,
  ) {
    this.key = keyWithKind(address.kind.kind, object);
  }

  /** Takes what the watch or a reading shows under this name. */
  observe(next: Experiment | undefined): void {
    if (!next || next.metadata?.uid !== this.object.metadata?.uid) this.isGone = true;
    else if (versionOf(next) > versionOf(this.object)) {
      const isOurs = next.status?.writer === this.#writer || isDeepStrictEqual(next.status, this.object.status);
      this.isOverruled ||= !isOurs || !isDeepStrictEqual(next.spec, this.object.spec);
      this.object = next;
    }
  }

  setFinalizers(finalizers: string[]): void {
    this.writing = this.#write(async () => {
      this.observe(await this.ports.store.setFinalizers(this.address, this.object, finalizers));
      if (finalizers.length === 0 && this.object.metadata?.deletionTimestamp) this.isGone = true;
    });
  }

  setStatus(status: ExperimentStatus, onSaved?: () => void): void {
    this.writing = this.#write(async () => {
      this.observe(await this.ports.store.setStatus(this.address, this.object, { ...status, writer: this.#writer }));
      onSaved?.();
    });
  }

  async #write(write: () => Promise<void>): Promise<void> {
    try {
      await write();
      this.#failures = 0;
      this.isFailing = false;
    } catch (error) {
      this.isFailing = ++this.#failures > promptRetries || !hasStatus(error, 409, 404);
      if (this.isFailing) {
        this.ports.onError(error, this.key);
        this.retryAt = this.ports.clock.now() + delayAfter(this.#failures, error);
      }
      await this.#readAgain();
    }
    this.writing = undefined;
    this.ports.wake(this.key);
  }

  /** The watch may be why we were behind. */
  async #readAgain(): Promise<void> {
    try {
      this.observe(await this.ports.store.read(this.address));
    } catch (error) {
      this.ports.onError(error, this.key);
    }
  }
}

/** The versions of one resource are integers that only grow. */
function versionOf({ metadata }: Experiment): bigint {
  return BigInt(metadata?.resourceVersion ?? 0);
}
