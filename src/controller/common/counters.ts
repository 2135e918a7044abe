import { Counter, type Registry } from "prom-client";

/** A counter for a loop, with each of its label's values at 0 to begin with. The registry outlives a term. */
export function counter(registry: Registry, suffix: string, help: string, label: string, values: string[]): Counter {
  const name = `pillion_controller_${suffix}_total`;
  const known = registry.getSingleMetric(name);
  const made: Counter =
    known instanceof Counter ? known : new Counter({ name, help, labelNames: [label], registers: [registry] });
  for (const value of values) made.inc({ [label]: value }, 0);
  return made;
}
