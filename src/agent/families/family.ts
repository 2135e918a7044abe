import { InputError } from "../../api/errors.js";
import type { FaultMessage } from "../../rpc/messages.js";
import { noCounts, type Counts, type Driver } from "../common/driver.js";

type FamilyName = keyof FaultMessage;

/** One member of the `Fault` oneof, and all that an agent needs to serve it. */
export interface Family<Name extends FamilyName = FamilyName, Rule = unknown> {
  name: Name;
  /** What it adds to `AgentInfo.features`. */
  features: string[];
  /** What it adds to `AgentInfo.volumes`. */
  volumes?: string[];
  /** Checks every field, and throws an `InputError` that names a bad one. */
  toRule(message: NonNullable<FaultMessage[Name]>): Rule;
  toMessage(rule: Rule): FaultMessage[Name];
  driver: Driver<Rule>;
}

/** A checked rule of any family. */
export interface FamilyRule<Rule = unknown> {
  family: FamilyName;
  rule: Rule;
}

interface Holder {
  driver: Driver<unknown>;
  /** What the id counted under other families. */
  earlier: Counts;
}

/** The families of one agent as a single driver, so that they share ids, limits and deadlines. */
export class Families implements Driver<FamilyRule> {
  readonly features: string[];
  readonly volumes: string[];
  private readonly holders = new Map<string, Holder>();
  /** Stands in while an id's last family is forgetting it. */
  private readonly leaving = new Map<string, Counts>();

  constructor(private readonly families: Family[]) {
    this.features = families.flatMap(({ features }) => features);
    this.volumes = families.flatMap(({ volumes = [] }) => volumes);
  }

  has(name: FamilyName): boolean {
    return this.names().includes(name);
  }

  toRule(fault: FaultMessage = {}): FamilyRule {
    for (const family of this.families) {
      const message = fault[family.name];
      if (message) return { family: family.name, rule: family.toRule(message) };
    }
    const known = this.names().join(", ") || "none";
    throw new InputError(`fault: it is missing, or of a kind that this agent does not know; it has ${known}`);
  }

  toMessage({ family, rule }: FamilyRule): FaultMessage {
    return { [family]: this.named(family).toMessage(rule) };
  }

  async apply(id: string, { family, rule }: FamilyRule): Promise<void> {
    const { driver } = this.named(family);
    const old = this.holders.get(id);
    // The new rule comes first, so that its refusal leaves the old one in force.
    await driver.apply(id, rule);
    if (old?.driver === driver) return;
    try {
      if (old) this.leaving.set(id, this.counts(id));
      this.holders.set(id, { driver, earlier: await this.recover(id) });
    } catch (error) {
      await driver.recover(id);
      throw error;
    } finally {
      this.leaving.delete(id);
    }
  }

  async recover(id: string): Promise<Counts> {
    const holder = this.holders.get(id);
    if (!holder) return noCounts;
    const counts = await holder.driver.recover(id);
    this.holders.delete(id);
    return sum(holder.earlier, counts);
  }

  counts(id: string): Counts {
    const holder = this.holders.get(id);
    return this.leaving.get(id) ?? (holder ? sum(holder.earlier, holder.driver.counts(id)) : noCounts);
  }

  warningsFor({ family, rule }: FamilyRule): string[] {
    return this.named(family).driver.warningsFor?.(rule) ?? [];
  }

  private names(): FamilyName[] {
    return this.families.map(({ name }) => name);
  }

  private named(name: FamilyName): Family {
    return this.families[this.names().indexOf(name)] as Family;
  }
}

function sum(a: Counts, b: Counts): Counts {
  return { ...a, ...b, matched: a.matched + b.matched, hits: a.hits + b.hits };
}
