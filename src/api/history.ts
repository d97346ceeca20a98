// What can become of an alert.
export const DELIVERY_STATUSES = ['held', 'batched', 'buffered', 'pending', 'sent', 'failed', 'dropped'] as const;
export type DeliveryStatus = (typeof DELIVERY_STATUSES)[number];

/** That of one of an alert's deliveries, or why it has none, or that duplicates of it were suppressed. */
export const HISTORY_STATUSES = [...DELIVERY_STATUSES, 'silenced', 'unrouted', 'deduplicated'] as const;
export type HistoryStatus = (typeof HISTORY_STATUSES)[number];
