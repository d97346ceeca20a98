import type { BelfryEvent } from '../../api/event.ts';
import { alertsOf, type Dispatch } from '../dispatch.ts';
import { numberOf } from '../values.ts';
import type { Entry, MessageSet } from './message-set.ts';

export type Platform = 'discord' | 'telegram';

/** DTS has its own names for some scanner events. */
function scannerTypes({ type, data }: BelfryEvent): string[] {
  if (data.format !== 'poracle') return [];
  if (type === 'pokemon') return numberOf(data.iv) < 0 ? ['monsterNoIv', 'monster'] : ['monster'];
  return type === 'weather' ? ['weatherchange'] : [];
}

/** The entry types that suit a dispatch, the most specific first. */
export function typesOf(dispatch: Dispatch): string[] {
  if (dispatch.kind === 'alert') {
    const { event } = dispatch.alert;
    return [...scannerTypes(event), event.type, event.module, 'everything'];
  }
  const [type, ...others] = new Set(alertsOf(dispatch).map(({ event }) => event.type));
  const isUniformSummary = dispatch.kind === 'summary' && type !== undefined && others.length === 0;
  return isUniformSummary ? [`${type}Summary`, `${type}Digest`, 'summary'] : [dispatch.kind];
}

function fold(word: string | number | undefined): string {
  return String(word ?? '')
    .normalize('NFKC')
    .trim()
    .toLowerCase();
}

/** So that `fort-update` is `fort_update`, and `maxbattle` is `max_battle`. */
function foldType(type: string): string {
  return fold(type).replace(/[_-]/g, '');
}

export function hasId(entry: Entry, id: string | undefined): boolean {
  return fold(id) !== '' && fold(entry.id) === fold(id);
}

function best(entries: readonly Entry[], id: string | undefined, language: string): Entry | undefined {
  const isDefault = (entry: Entry): boolean => entry.default ?? entry.id === undefined;
  const steps: ((entry: Entry) => boolean)[] = [
    (entry) => hasId(entry, id) && fold(entry.language) === language,
    (entry) => hasId(entry, id) && fold(entry.language) === '',
    (entry) => isDefault(entry) && fold(entry.language) === language,
    (entry) => isDefault(entry) && fold(entry.language) === '',
    isDefault,
  ];
  return steps.map((step) => entries.find(step)).find(Boolean);
}

export function selectEntry(
  { entries, language }: MessageSet,
  platform: Platform,
  dispatch: Dispatch,
): Entry | undefined {
  if (entries.length === 0) return undefined;
  for (const type of typesOf(dispatch).map(foldType)) {
    const ofType = entries.filter((entry) => foldType(entry.type) === type);
    for (const wanted of [platform, '']) {
      const candidates = ofType.filter((entry) => fold(entry.platform) === wanted);
      const entry = best(candidates, dispatch.templateId, fold(language));
      if (entry) return entry;
    }
  }
  return undefined;
}
