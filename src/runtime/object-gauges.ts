import { Gauge, type Registry } from 'prom-client';
import { keyOf, splitKey, type ObjectKey } from '../api/resource.ts';

export interface GaugeDefinition {
  help: string;
  /** Besides `namespace` and `name`. */
  labels?: string[];
}

export interface Sample<Name extends string = string> {
  gauge: Name;
  labels?: Record<string, string>;
  value: number;
}

/** Gauges whose series belong to objects. Setting an object's samples replaces them, so no stale series is left. */
export class ObjectGauges<Name extends string> {
  readonly #samples = new Map<string, readonly Sample<Name>[]>();

  constructor(registry: Registry, definitions: Readonly<Record<Name, GaugeDefinition>>) {
    const samples = this.#samples;
    for (const [name, { help, labels = [] }] of Object.entries<GaugeDefinition>(definitions)) {
      const gauge = new Gauge({
        name,
        help,
        labelNames: ['namespace', 'name', ...labels],
        registers: [],
        collect() {
          this.reset();
          for (const [key, ofObject] of samples) {
            for (const sample of ofObject)
              if (sample.gauge === name) this.set({ ...splitKey(key), ...sample.labels }, sample.value);
          }
        },
      });
      registry.registerMetric(gauge);
    }
  }

  set(key: ObjectKey, samples: readonly Sample<Name>[]): void {
    this.#samples.set(keyOf(key), samples);
  }

  delete(key: ObjectKey): void {
    this.#samples.delete(keyOf(key));
  }
}
