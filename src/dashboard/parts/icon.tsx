import type { VNode } from 'preact';

const SHIELD = 'M12 3l7.5 3v5.5c0 4.5-3 8-7.5 9.5-4.5-1.5-7.5-5-7.5-9.5V6z';
const CIRCLE = 'M3.5 12a8.5 8.5 0 1 0 17 0 8.5 8.5 0 1 0-17 0';
const HASH = 'M10 4L8 20M16 4l-2 16M4.5 9H20M4 15h15.5';
const BELL = 'M4.5 17.5c1.5-1.5 2-3 2-7a5.5 5.5 0 0 1 11 0c0 4 .5 5.5 2 7zM10 20.5h4M12 3v2';
const PLUG = 'M3 12h11M10 8l4 4-4 4M14 4h4a2 2 0 0 1 2 2v12a2 2 0 0 1-2 2h-4';

const PATHS = {
  overview: 'M4 4h7v9H4zM15 4h5v5h-5zM15 13h5v7h-5zM4 17h7v3H4z',
  monitors: 'M3 12h4l3-7 4 14 3-7h4',
  channels: HASH,
  alerts: BELL,
  workbench: 'M8 7l-5 5 5 5M16 7l5 5-5 5M13.5 5l-3 14',
  CertMonitor: `${SHIELD}M9 12l2.2 2.2L15 10`,
  RdapMonitor: `${CIRCLE}M3.5 12h17M12 3.5c-4.5 5-4.5 12 0 17 4.5-5 4.5-12 0-17`,
  DnsMonitor: 'M12 3v3M12 12v9M5 6h12l3 3-3 3H5zM8 21h8',
  CtMonitor:
    'M2.5 12C5 7.5 8 5.5 12 5.5s7 2 9.5 6.5c-2.5 4.5-5.5 6.5-9.5 6.5S5 16.5 2.5 12M9.5 12a2.5 2.5 0 1 0 5 0 2.5 2.5 0 1 0-5 0',
  AutocreateRule: HASH,
  ChannelTemplate: HASH,
  AlertRule: BELL,
  AlertTemplate: 'M21 3L3 10l7.5 3.5L14 21zM21 3L10.5 13.5',
  SummarySchedule: `${CIRCLE}M12 7.5V12l3 2`,
  Receiver: PLUG,
  text: HASH,
  voice: 'M4 9.5v5h3.5L12 19V5L7.5 9.5zM16 9a4 4 0 0 1 0 6M18.5 6.5a8 8 0 0 1 0 11',
  thread: 'M6 3v9a4 4 0 0 0 4 4h9',
  category: 'M7 10l5 5 5-5',
  role: 'M8.5 8a3.5 3.5 0 1 0 7 0 3.5 3.5 0 1 0-7 0M5 20a7 6 0 0 1 14 0',
  webhook: PLUG,
  picker: 'M6 8h12a4 4 0 0 1 0 8H6a4 4 0 0 1 0-8M8 12h8',
  lock: 'M6 11h12v9H6zM8.5 11V8a3.5 3.5 0 0 1 7 0v3',
  check: 'M5 12.5l4.5 4.5L19 7.5',
  cross: 'M6.5 6.5l11 11M17.5 6.5l-11 11',
  dash: 'M7 12h10',
  warning: 'M12 4l9 16H3zM12 10.5v4M12 17.2v.1',
  chevron: 'M10 7l5 5-5 5',
  search: 'M4 10.5a6.5 6.5 0 1 0 13 0 6.5 6.5 0 1 0-13 0M15.5 15.5L20 20',
  copy: 'M9 9h11v11H9zM5 15H4V4h11v1',
  theme: `${CIRCLE}M12 3.5v17M12 8l6.5-1.5M12 12l8.3-1.5M12 16l8-1.5`,
  leave: 'M10 12h11M17 8l4 4-4 4M11 4H6a2 2 0 0 0-2 2v12a2 2 0 0 0 2 2h5',
};

export type IconName = keyof typeof PATHS;

/** Always beside words, so it is hidden from screen readers. */
export function Icon({ name }: { name: IconName }): VNode {
  return (
    <svg class="icon" viewBox="0 0 24 24" aria-hidden="true">
      <path d={PATHS[name]} />
    </svg>
  );
}

export function KindIcon({ kind, tone }: { kind: string; tone: string }): VNode {
  return (
    <span class={`kind-icon ${tone}`}>
      <Icon name={kind as IconName} />
    </span>
  );
}
