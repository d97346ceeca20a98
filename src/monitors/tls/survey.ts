// What is known of the versions, suites and groups that a server accepts. Plain JSON, since it is stored.
import type { Flight } from './wire/flight.ts';
import { CLASSIC_CURVES, groupName, TLS13_GROUPS } from './wire/groups.ts';
import { EXTENSION, VERSION_NAMES, type Version } from './wire/protocol.ts';
import { suiteName } from './wire/suites.ts';

/** Seen up to TLS 1.2. TLS 1.3 has none of them. */
export type Flaw = 'compression' | 'noSecureRenegotiation' | 'noExtendedMasterSecret' | 'noEncryptThenMac';

export interface Survey {
  /** Only the versions that were accepted, with the suites of each. */
  suites: Partial<Record<Version, number[]>>;
  groups: number[];
  dhBits?: number;
  flaws: Flaw[];
  /** Where there may be more than was found, because probes went unanswered or were never sent. */
  open: (Version | 'groups')[];
}

const GROUP_ORDER = [...TLS13_GROUPS.keys(), ...CLASSIC_CURVES.keys()];

function union<T>(a: readonly T[] = [], b: readonly T[] = []): T[] {
  return [...new Set([...a, ...b])];
}

export function emptySurvey(): Survey {
  return { suites: {}, groups: [], flaws: [], open: [...VERSION_NAMES, 'groups'] };
}

/** Adds what one accepted hello has shown. */
export function observe(survey: Survey, { hello, group, dhBits }: Flight): Survey {
  if (!hello) return survey;
  const lacks = (extension: number): boolean =>
    hello.version.startsWith('TLS') && !hello.extensions.includes(extension);
  const flaws: Record<Flaw, boolean> = {
    compression: hello.isCompressed,
    noSecureRenegotiation: lacks(EXTENSION.renegotiationInfo),
    noExtendedMasterSecret: lacks(EXTENSION.extendedMasterSecret),
    noEncryptThenMac: suiteName(hello.suite).includes('_CBC_') && lacks(EXTENSION.encryptThenMac),
  };
  const found = hello.version === 'TLSv1.3' ? [] : (Object.keys(flaws) as Flaw[]).filter((flaw) => flaws[flaw]);
  return {
    suites: { ...survey.suites, [hello.version]: union(survey.suites[hello.version], [hello.suite]) },
    groups: union(survey.groups, group === undefined ? [] : [group]),
    dhBits: dhBits === undefined ? survey.dhBits : Math.min(dhBits, survey.dhBits ?? dhBits),
    flaws: union(survey.flaws, found),
    open: survey.open,
  };
}

/** A probe that times out takes back nothing that an earlier one has found. */
export function withEarlier(survey: Survey, earlier: Survey | undefined): Survey {
  if (!earlier || survey.open.length === 0) return survey;
  const suites = { ...survey.suites };
  for (const version of VERSION_NAMES) {
    if (survey.open.includes(version) && earlier.suites[version])
      suites[version] = union(suites[version], earlier.suites[version]);
  }
  const groups = survey.open.includes('groups') ? union(survey.groups, earlier.groups) : survey.groups;
  if (!survey.open.includes('TLSv1.2')) return { ...survey, suites, groups };
  const flaws = union(survey.flaws, earlier.flaws);
  return { ...survey, suites, groups, flaws, dhBits: survey.dhBits ?? earlier.dhBits };
}

export function protocolsOf(survey: Survey): Version[] {
  return VERSION_NAMES.filter((version) => survey.suites[version]);
}

/** Newest version first, and then by name, so that the order of the probes leaves no trace. */
export function ciphersOf(survey: Survey, versions = protocolsOf(survey)): string[] {
  return union(versions.toReversed().flatMap((version) => (survey.suites[version] ?? []).map(suiteName).sort()));
}

export function groupsOf(survey: Survey): string[] {
  return survey.groups.toSorted((a, b) => GROUP_ORDER.indexOf(a) - GROUP_ORDER.indexOf(b)).map(groupName);
}
