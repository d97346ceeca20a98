// The names are controller-runtime's, so that existing dashboards and alerts work.
import { Counter, Gauge, Histogram, type Registry } from 'prom-client';
import type { QueueObserver, WorkQueue } from './work-queue.ts';

export type RunLabel = 'success' | 'error' | 'requeue' | 'requeue_after';

export interface ControllerMetrics extends QueueObserver {
  watchQueue(queue: WorkQueue, concurrency: number): void;
  count(result: RunLabel): void;
  countError(kind: { terminal: boolean; unexpected: boolean; timedOut: boolean }): void;
}

const BUCKETS = [0.001, 0.005, 0.025, 0.1, 0.5, 1, 5, 15, 60, 300];

/** Registers the series, and returns the function that gives one controller its view of them. */
export function runtimeMetrics(registry: Registry): (controller: string) => ControllerMetrics {
  const registers = [registry];
  const queues = new Map<string, WorkQueue>();
  const counter = (name: string, help: string, ...more: string[]): Counter =>
    new Counter({ name, help, labelNames: ['controller', ...more], registers });
  const histogram = (name: string, help: string, ...more: string[]): Histogram =>
    new Histogram({ name, help, labelNames: ['controller', ...more], buckets: BUCKETS, registers });
  const queueGauge = (name: string, help: string, read: (queue: WorkQueue) => number): Gauge => {
    const isOfQueue = name.startsWith('workqueue_');
    return new Gauge({
      name,
      help,
      labelNames: isOfQueue ? ['controller', 'name'] : ['controller'],
      registers,
      collect() {
        for (const [controller, queue] of queues)
          this.set(isOfQueue ? { controller, name: controller } : { controller }, read(queue));
      },
    });
  };

  const runs = counter('controller_runtime_reconcile_total', 'Reconciles, by result.', 'result');
  const errors = counter('controller_runtime_reconcile_errors_total', 'Reconciles that failed.');
  const terminal = counter(
    'controller_runtime_terminal_reconcile_errors_total',
    'Reconciles that stalled their object.',
  );
  const panics = counter('controller_runtime_reconcile_panics_total', 'Reconciles that failed in an unforeseen way.');
  const timeouts = counter('controller_runtime_reconcile_timeouts_total', 'Reconciles that ran out of time.');
  const runTime = histogram('controller_runtime_reconcile_time_seconds', 'Length of a reconcile.');
  const maxWorkers = new Gauge({
    name: 'controller_runtime_max_concurrent_reconciles',
    help: 'Most reconciles that may run at once.',
    labelNames: ['controller'],
    registers,
  });
  const adds = counter('workqueue_adds_total', 'Keys added to the queue.', 'name');
  const retries = counter('workqueue_retries_total', 'Keys put back after a failure.', 'name');
  const waitTime = histogram('workqueue_queue_duration_seconds', 'Time that a key waited.', 'name');
  const workTime = histogram('workqueue_work_duration_seconds', 'Time that a key was worked on.', 'name');
  queueGauge('controller_runtime_active_workers', 'Reconciles running now.', (queue) => queue.runningForMs.length);
  queueGauge('workqueue_depth', 'Keys waiting.', (queue) => queue.depth);
  queueGauge(
    'workqueue_unfinished_work_seconds',
    'Summed age of the running reconciles.',
    (queue) => queue.runningForMs.reduce((total, ms) => total + ms, 0) / 1000,
  );
  queueGauge(
    'workqueue_longest_running_processor_seconds',
    'Age of the oldest running reconcile.',
    (queue) => Math.max(0, ...queue.runningForMs) / 1000,
  );

  return (controller) => {
    const labels = { controller };
    const queueLabels = { controller, name: controller };
    return {
      watchQueue(queue, concurrency) {
        queues.set(controller, queue);
        maxWorkers.set(labels, concurrency);
        // A series that starts at zero lets rate() see the first failure.
        for (const series of [errors, terminal, panics, timeouts]) series.inc(labels, 0);
        retries.inc(queueLabels, 0);
      },
      added: () => adds.inc(queueLabels),
      retried: () => retries.inc(queueLabels),
      started: (waitedMs) => waitTime.observe(queueLabels, waitedMs / 1000),
      finished(tookMs) {
        workTime.observe(queueLabels, tookMs / 1000);
        runTime.observe(labels, tookMs / 1000);
      },
      count: (result) => runs.inc({ controller, result }),
      countError(kind) {
        errors.inc(labels);
        if (kind.terminal) terminal.inc(labels);
        if (kind.unexpected) panics.inc(labels);
        if (kind.timedOut) timeouts.inc(labels);
      },
    };
  };
}
