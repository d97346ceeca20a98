import type { SummaryScheduleResource, SummaryScheduleSpec } from '../../api/kinds/summary-schedule.ts';
import { keyOf, type ObjectKey } from '../../api/resource.ts';
import { compileSummary, type Summary } from './schedule.ts';
import { parseZone, type Zone } from './times.ts';

/** The SummarySchedules. One is compiled when it is needed, which is seldom, and kept only as its spec. */
export class Schedules {
  readonly #specs = new Map<string, SummaryScheduleSpec>();
  /** A zone is costly to make, and there are only some hundreds. */
  readonly #zones = new Map<string, Zone>();

  set(key: ObjectKey, resource: SummaryScheduleResource | undefined): void {
    if (resource) this.#specs.set(keyOf(key), resource.spec);
    else this.#specs.delete(keyOf(key));
  }

  /** Undefined if it is missing or invalid. */
  get(key: ObjectKey): Summary | undefined {
    const spec = this.#specs.get(keyOf(key));
    return spec && this.compile(spec).summary;
  }

  compile(spec: SummaryScheduleSpec): ReturnType<typeof compileSummary> {
    return compileSummary(spec, (name) => {
      const zone = this.#zones.get(name.toLowerCase()) ?? parseZone(name);
      this.#zones.set(name.toLowerCase(), zone);
      return zone;
    });
  }
}
