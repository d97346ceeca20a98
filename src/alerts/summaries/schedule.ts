import type { Alert } from '../../api/event.ts';
import type { SummaryScheduleSpec } from '../../api/kinds/summary-schedule.ts';
import { durationMs } from '../../base/duration.ts';
import { messageOf, type FieldPath, type Problem } from '../../base/errors.ts';
import { truncate } from '../../base/text.ts';
import { Budget } from '../../messages/budget.ts';
import type { RenderContext } from '../../messages/context.ts';
import { compileTemplate } from '../../messages/handlebars.ts';
import { variablesOf } from '../../messages/variables/dispatch.ts';
import { nextTime, parseTimes, parseZone } from './times.ts';

const MAX_GROUP_LENGTH = 200;

/** A SummarySchedule, ready for use. */
export interface Summary {
  spec: SummaryScheduleSpec;
  maxAgeMs: number;
  groupOf(alert: Alert, context: RenderContext): string;
  nextAfter: (time: number) => number | undefined;
  nextReportAfter: (time: number) => number | undefined;
}

/** There is a summary unless there are problems. */
export function compileSummary(
  spec: SummaryScheduleSpec,
  zoneNamed = parseZone,
): { summary?: Summary; problems: Problem[] } {
  const problems: Problem[] = [];
  const attempt = <T>(path: FieldPath, compile: () => T): T | undefined => {
    try {
      return compile();
    } catch (error) {
      problems.push({ path: ['spec', ...path], message: messageOf(error) });
      return undefined;
    }
  };
  const cronsOf = (times: readonly string[], ...path: FieldPath): string[] =>
    times.flatMap((text, index) => attempt([...path, index], () => parseTimes(text)) ?? []);

  const times = cronsOf(spec.times, 'times');
  const reportTimes = cronsOf(spec.report?.times ?? [], 'report', 'times');
  const zone = attempt(['timeZone'], () => zoneNamed(spec.timeZone));
  const groupBy = attempt(['groupBy'], () => compileTemplate(spec.groupBy));
  if (!zone || !groupBy || problems.length > 0) return { problems };

  const summary: Summary = {
    spec,
    maxAgeMs: durationMs(spec.maxAge),
    nextAfter: (time) => nextTime(times, zone, time),
    nextReportAfter: (time) => nextTime(reportTimes, zone, time),
    groupOf(alert, context) {
      try {
        const options = { ...context.messages, budget: new Budget() };
        const variables = variablesOf({ kind: 'alert', key: '', alert }, context, options);
        return truncate(groupBy.render(variables, options).trim(), MAX_GROUP_LENGTH) || alert.rule.name;
      } catch {
        // The alert must go, in whichever group.
        return alert.rule.name;
      }
    },
  };
  return { summary, problems };
}
