import { Gauge, type GaugeConfiguration, type MetricValue, type Registry } from 'prom-client';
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

/** Lists its series on each scrape. A plain gauge would hash every one, and keep a second copy until the next. */
class ListedGauge extends Gauge {
  readonly #list: () => MetricValue<string>[];

  constructor(configuration: GaugeConfiguration<string>, list: () => MetricValue<string>[]) {
    super(configuration);
    this.#list = list;
  }

  override async get(): ReturnType<Gauge['get']> {
    // With many objects a scrape is long, so other work gets a turn between its gauges.
    await new Promise(setImmediate);
    return { ...(await super.get()), values: this.#list() };
  }
}

/** Gauges whose series belong to objects. Setting an object's samples replaces them, so no stale series is left. */
export class ObjectGauges<Name extends string> {
  readonly #samples = new Map<string, readonly Sample<Name>[]>();

  constructor(registry: Registry, definitions: Readonly<Record<Name, GaugeDefinition>>) {
    for (const [name, { help, labels = [] }] of Object.entries<GaugeDefinition>(definitions)) {
      const labelNames = ['namespace', 'name', ...labels];
      new ListedGauge({ name, help, labelNames, registers: [registry] }, () => this.#seriesOf(name));
    }
  }

  set(key: ObjectKey, samples: readonly Sample<Name>[]): void {
    this.#samples.set(keyOf(key), samples);
  }

  delete(key: ObjectKey): void {
    this.#samples.delete(keyOf(key));
  }

  #seriesOf(gauge: string): MetricValue<string>[] {
    const series = [];
    for (const [key, samples] of this.#samples) {
      const own = samples.filter((sample) => sample.gauge === gauge);
      // Prometheus refuses a series that comes twice.
      const distinct =
        own.length > 1 ? new Map(own.map((sample) => [JSON.stringify(sample.labels), sample])).values() : own;
      for (const { labels, value } of distinct) series.push({ labels: { ...splitKey(key), ...labels }, value });
    }
    return series;
  }
}
