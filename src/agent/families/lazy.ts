import { noCounts, type Counts, type Driver } from "../common/driver.js";

/** Loads a driver at its first fault, so that an agent pays no memory for a family that it never serves. */
export class LazyDriver<Rule, Loaded extends Driver<Rule> = Driver<Rule>> implements Driver<Rule> {
  loaded: Loaded | undefined;
  private loading: Promise<Loaded> | undefined;

  constructor(private readonly make: () => Promise<Loaded>) {}

  load(): Promise<Loaded> {
    return (this.loading ??= this.make().then((driver) => (this.loaded = driver)));
  }

  async apply(id: string, rule: Rule): Promise<void> {
    await (await this.load()).apply(id, rule);
  }

  recover(id: string): Promise<Counts> {
    return this.loaded?.recover(id) ?? Promise.resolve(this.counts(id));
  }

  counts(id: string): Counts {
    return this.loaded?.counts(id) ?? noCounts;
  }
}
