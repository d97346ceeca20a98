// What one rule remembers of one subject, and how that is kept.
import type { BelfryEvent } from '../api/event.ts';
import type { ObjectKey } from '../api/resource.ts';
import { digest } from '../base/json.ts';
import type { Recipient } from '../store/alerts/deliveries.ts';
import { readMemories, writeMemories, type MemoryRow } from '../store/alerts/memory.ts';
import type { Database } from '../store/schema.ts';

const MAX_PLAIN_SUBJECT_LENGTH = 200;

/** What one lane has heard. */
export interface Told {
  /** The latest fingerprints, each with the time that it was told. */
  news: [fingerprint: string, time: number][];
  /** Set while, for all that the lane knows, the state is firing. It is how the end is to reach it. */
  open?: Recipient;
  /** The last thing that it heard is that the state is over. */
  isResolved?: boolean;
}

export interface Memory {
  told: Record<string, Told>;
  forgetAt: number;
  /** The alert that later duplicates are counted on. */
  alertId?: number;
  /** The time of the latest event of a state. */
  seenAt?: number;
  /** Since when the condition has held. Unset when it does not. */
  since?: number;
  isFiring?: boolean;
  /** The matching event was itself a failed look. */
  hasError?: boolean;
  /** The event to consider again when `for` or a silence has passed. */
  waiting?: { event: BelfryEvent; dueAt: number };
  /** How often it came back soon after it was announced as resolved. */
  flaps?: number;
  /** How many events in a row have not matched. */
  clearLooks?: number;
}

/** A state is followed by its subject, and an occurrence is known again by its fingerprint. */
export function subjectOf({ source, nature, subject, fingerprint }: BelfryEvent): string {
  const own = nature === 'occurrence' ? `${fingerprint} ${subject}` : subject;
  // PostgreSQL neither indexes long text nor stores a NUL.
  const short = own.length > MAX_PLAIN_SUBJECT_LENGTH || /[^ -~]/.test(own) ? `#${digest(own)}` : own;
  return `${source.namespace}/${source.name}/${source.kind}/${nature === 'occurrence' ? 'o' : 's'}/${short}`;
}

export function memoryOf({ content }: MemoryRow): Memory {
  return JSON.parse(content) as Memory;
}

interface Slot {
  rule: ObjectKey;
  memory: Memory;
  stored?: MemoryRow;
}

function rowOf(subject: string, { rule, memory }: Slot): MemoryRow {
  const active = memory.waiting ? 'waiting' : 'firing';
  return {
    subject,
    namespace: rule.namespace,
    rule: rule.name,
    phase: memory.since === undefined ? 'quiet' : active,
    due_at: memory.waiting?.dueAt ?? null,
    forget_at: memory.forgetAt,
    content: JSON.stringify(memory),
  };
}

/** The memories of some subjects, for the length of one transaction. Only those that changed are written back. */
export class Memories {
  readonly #slots = new Map<string, Slot[]>();
  readonly #now: number;

  private constructor(now: number) {
    this.#now = now;
  }

  static async read(db: Database, subjects: readonly string[], now: number): Promise<Memories> {
    const memories = new Memories(now);
    for (const stored of await readMemories(db, subjects)) {
      const rule = { namespace: stored.namespace, name: stored.rule };
      if (stored.forget_at > now) memories.#add(stored.subject, { rule, memory: memoryOf(stored), stored });
    }
    return memories;
  }

  rulesThatKnow(subject: string): ObjectKey[] {
    return this.#slots.get(subject)?.map(({ rule }) => rule) ?? [];
  }

  /** To be changed in place. Blank if the rule does not know the subject. */
  of(subject: string, rule: ObjectKey): Memory {
    const slot = this.#slots
      .get(subject)
      ?.find((known) => known.rule.name === rule.name && known.rule.namespace === rule.namespace);
    return (slot ?? this.#add(subject, { rule, memory: { told: {}, forgetAt: 0 } })).memory;
  }

  /** Returns the rules whose memories changed. */
  async write(db: Database): Promise<ObjectKey[]> {
    const rows: MemoryRow[] = [];
    const rules: ObjectKey[] = [];
    for (const [subject, slots] of this.#slots) {
      for (const slot of slots) {
        if (!slot.stored && slot.memory.forgetAt <= this.#now) continue;
        const row = rowOf(subject, slot);
        if (row.content === slot.stored?.content && row.due_at === slot.stored.due_at) continue;
        rows.push(row);
        if (row.phase !== (slot.stored?.phase ?? 'quiet')) rules.push(slot.rule);
      }
    }
    await writeMemories(db, rows);
    return rules;
  }

  #add(subject: string, slot: Slot): Slot {
    const slots = this.#slots.get(subject);
    if (slots) slots.push(slot);
    else this.#slots.set(subject, [slot]);
    return slot;
  }
}
