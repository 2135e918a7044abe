import { setTimeout as sleep } from "node:timers/promises";
import { InputError, messageOf } from "../../../api/errors.js";
import { defaultProxyPort, type HttpRule } from "../../../api/http/fault.js";
import type { Counts, Driver } from "../../common/driver.js";
import { Line } from "../../common/line.js";
import { HttpProxy } from "../proxy.js";
import { addressesOf } from "./host.js";
import { Redirect, type RedirectOptions } from "./redirect.js";
import { findDevice, loopbackDevice, type Catchment } from "./catchment.js";

interface RedirectDriverOptions extends Omit<RedirectOptions, "accept"> {
  /** Of the pod's agents. */
  controlPorts: number[];
}

interface Held {
  rule: HttpRule;
  catchment: Catchment;
  resets: number;
}

/** Between two looks at the pod's addresses and at what names stand for. CoreDNS gives its answers 5 s by default. */
const refreshMs = 5000;
/** How long a recovery waits for the table to go. The proxy closes a connection after a second of quiet. */
const recoveryPatienceMs = 1500;
/** An attached agent is stopped together with the application, which may still be answering. */
const closePatienceMs = 5000;

/** HTTP faults in a pod: the proxy, and a redirect to it for each fault. */
export class RedirectDriver implements Driver<HttpRule> {
  private readonly proxy: HttpProxy;
  private readonly redirect: Redirect;
  private readonly faults = new Map<string, Held>();
  /** By a key that no fault's id can be. */
  private readonly kept = new Map<string, Catchment>();
  /** All faults share the table. */
  private readonly line = new Line();
  private tidying: Promise<void> | undefined;

  constructor(private readonly options: RedirectDriverOptions) {
    this.proxy = new HttpProxy(options.log);
    this.redirect = new Redirect({ ...options, accept: (client, route) => this.proxy.accept(client, route) });
    setInterval(() => this.refresh(), refreshMs).unref();
  }

  /** Redirects an inbound port until the agent stops. */
  async keep(port: number): Promise<void> {
    const [key, catchment] = [`\0${port}`, this.catchmentOf({ port, direction: "inbound" })];
    await this.line.run(() => this.redirect.set(key, catchment));
    this.kept.set(key, catchment);
  }

  async apply(id: string, rule: HttpRule): Promise<void> {
    const catchment = this.catchmentOf(rule);
    if (rule.host !== undefined) catchment.servers = await addressesOf(rule.host);
    await this.line
      .run(async () => {
        const old = this.faults.get(id);
        await this.redirect.set(id, catchment);
        try {
          const resets = (old?.resets ?? 0) + (rule.keepConnections ? 0 : this.redirect.resetOld(id));
          await this.proxy.apply(id, rule);
          this.faults.set(id, { rule, catchment, resets });
        } catch (error) {
          if (old) await this.redirect.set(id, old.catchment);
          else this.redirect.delete(id);
          throw error;
        }
      })
      .finally(() => void this.tidy());
  }

  async recover(id: string): Promise<Counts> {
    const counts = await this.line.run(async () => {
      this.redirect.delete(id);
      const resets = this.faults.get(id)?.resets;
      this.faults.delete(id);
      return { ...(await this.proxy.recover(id)), resets };
    });
    await Promise.race([this.tidy(), sleep(recoveryPatienceMs, undefined, { ref: false })]);
    return counts;
  }

  counts(id: string): Counts {
    return { ...this.proxy.counts(id), resets: this.faults.get(id)?.resets };
  }

  async close(): Promise<void> {
    await this.line.run(() => {
      for (const key of this.kept.keys()) this.redirect.delete(key);
      this.kept.clear();
    });
    await Promise.race([this.tidy(), sleep(closePatienceMs, undefined, { ref: false })]);
    this.proxy.close();
  }

  private catchmentOf(rule: Pick<HttpRule, "port" | "direction" | "device" | "proxyPort">): Catchment {
    const { port, direction, device, proxyPort = defaultProxyPort } = rule;
    if (port === undefined) throw new InputError("port: it is missing; give the port that the server listens on");
    for (const [field, value] of Object.entries({ port, proxyPort })) {
      if (!this.options.controlPorts.includes(value)) continue;
      throw new InputError(`${field}: ${value} is an agent's control port; choose another`);
    }
    if (port === proxyPort) throw new InputError(`proxyPort: ${port} is the port to catch; choose another`);
    if (device === loopbackDevice && direction === "outbound") {
      throw new InputError(`device: a call over ${device} goes to the pod itself; make the direction inbound`);
    }
    return { port, direction, proxyPort, device, deviceIndex: device === undefined ? undefined : findDevice(device) };
  }

  private refresh(): void {
    const report = (error: unknown): void => this.options.log.error(`the redirect is out of date: ${messageOf(error)}`);
    for (const [id, held] of this.faults) this.refreshFault(id, held).catch(report);
    this.line
      .run(async () => {
        for (const [key, catchment] of this.kept) await this.redirect.set(key, catchment);
      })
      .catch(report);
  }

  /** A name that no longer resolves keeps its addresses, as the application's connections do. */
  private async refreshFault(id: string, held: Held): Promise<void> {
    const { host, keepConnections } = held.rule;
    const known = held.catchment.servers;
    const servers = host === undefined ? known : await addressesOf(host, known).catch(() => known);
    await this.line.run(async () => {
      if (this.faults.get(id) !== held) return;
      await this.redirect.set(id, { ...held.catchment, servers });
      held.catchment.servers = servers;
      const hasGrown = servers?.some((address) => !known?.includes(address));
      if (hasGrown && !keepConnections) held.resets += this.redirect.resetOld(id);
    });
  }

  /** Resolves once nothing is left that no redirect needs. */
  private tidy(): Promise<void> {
    return (this.tidying ??= this.keepTidying().catch((error: unknown) => {
      this.tidying = undefined;
      this.options.log.error(`the redirect's table stays: ${messageOf(error)}`);
    }));
  }

  private async keepTidying(): Promise<void> {
    const isDone = (): boolean => {
      const isTidy = this.redirect.tidy();
      // In this same turn, so that no later change counts on a loop that is ending.
      if (isTidy) this.tidying = undefined;
      return isTidy;
    };
    for (let sleepMs = 5; !(await this.line.run(isDone)); sleepMs = Math.min(sleepMs * 2, 200)) await sleep(sleepMs);
  }
}
