// One scanned address, for people. Everything that came from the server passes through `plain`.
import type { CertData, CertificateData } from '../../monitors/tls/data.ts';
import {
  certificateTroubles,
  configurationTroubles,
  endpointOf,
  expiryOf,
  isWeakSuite,
  keyOf,
  listOf,
} from '../../monitors/tls/diagnosis.ts';
import type { TargetScan } from '../../monitors/tls/scanner.ts';
import { ciphersOf, protocolsOf, type Survey } from '../../monitors/tls/survey.ts';
import { VERSION_NAMES } from '../../monitors/tls/wire/protocol.ts';
import { formatTable, paint, plain } from '../output.ts';

const RESULT_COLOURS = { pass: 'green', fail: 'red' } as const;

type Row = [label: string, value: string];

function section(title: string, rows: readonly Row[]): string {
  const table = formatTable(rows.filter(([, value]) => value !== ''));
  return `${paint('bold', title)}\n${table.replace(/^/gm, '  ')}`;
}

/** The label stands beside the first value only. */
function rowsOf(label: string, values: readonly string[]): Row[] {
  return values.map((value, index) => [index === 0 ? label : '', value]);
}

function certificateRows(certificate: CertificateData): Row[] {
  const rows: Row[] = [
    ['Subject', certificate.subject || '(empty)'],
    ['Names', listOf([...certificate.dns_names, ...certificate.ip_addresses], 12) || '(none)'],
    ['Issuer', certificate.issuer],
    ['Valid', `${certificate.not_before} to ${certificate.not_after}`],
    ['Key', `${keyOf(certificate)}, signed with ${certificate.signature_algorithm}`],
    ['Serial', certificate.serial],
    ['SHA-256', certificate.sha256],
    ['SCTs', certificate.scts.length > 0 ? String(certificate.scts.length) : ''],
    ['OCSP', certificate.ocsp],
  ];
  return rows.map(([label, value]) => [label, plain(value)]);
}

function chainRows(data: CertData): Row[] {
  const sent = data.intermediates.map(({ subject, not_after }) => `${plain(subject)} (until ${not_after})`);
  return [
    ['Trusted', data.chain_valid ? paint('green', 'yes') : paint('red', 'no')],
    ...rowsOf(
      'Path',
      data.validation_path.map((step) => plain(step.certificate_subject) || '(empty)'),
    ),
    ...rowsOf('Also sent', sent.length > 0 ? sent : ['nothing']),
  ];
}

function protocolRows(data: CertData, survey: Survey): Row[] {
  const suitesOf = (version: (typeof VERSION_NAMES)[number]): string[] => [
    ...ciphersOf(survey, [version]).map((suite) => (isWeakSuite(suite) ? paint('red', `${suite} (weak)`) : suite)),
    ...(survey.open.includes(version) ? [paint('yellow', 'unknown: a probe went unanswered')] : []),
  ];
  const listed = VERSION_NAMES.filter(
    (version) => protocolsOf(survey).includes(version) || survey.open.includes(version),
  );
  return [
    ...listed.toReversed().flatMap((version) => rowsOf(version, suitesOf(version))),
    ['Refused', VERSION_NAMES.filter((version) => !listed.includes(version)).join(', ')],
    ['Groups', [...data.named_groups, ...(survey.open.includes('groups') ? ['and perhaps more'] : [])].join(', ')],
    ['DH size', data.dh_size > 0 ? `${data.dh_size} bits` : ''],
  ];
}

function frameworkRows({ frameworks }: CertData): Row[] {
  return Object.values(frameworks).flatMap(({ name, version, result, reasons, notes }) =>
    rowsOf(`${name} (${version})`, [
      paint(result === 'pass' || result === 'fail' ? RESULT_COLOURS[result] : 'yellow', result),
      ...reasons.map((reason) => `- ${plain(reason)}`),
      ...notes.map((note) => paint('dim', `note: ${plain(note)}`)),
    ]),
  );
}

export function formatScan({ data, memory: { deep } }: TargetScan): string {
  const isElsewhere = data.ip_address !== '' && data.ip_address !== data.monitor_cn;
  const title = `${endpointOf(data.monitor_cn, data.port)}${isElsewhere ? ` at ${data.ip_address}` : ''}`;
  const troubles = [...certificateTroubles(data), ...configurationTroubles(data)].map(({ state, detail }): Row => [
    paint('red', state),
    plain(detail),
  ]);
  if (data.has_error) return section(title, troubles);
  const left = `${expiryOf(data)}, with ${Math.floor(data.lifetime_left * 100)}% of its lifetime left`;
  const connection: Row[] = [
    ['STARTTLS', data.connection_method === 'starttls' ? 'yes' : ''],
    ['Client certificate', data.client_certificate_requested ? 'requested' : ''],
    ['OCSP stapling', data.ocsp_stapled ? 'yes' : ''],
  ];
  const negotiated: Row[] = [['Negotiated', [...data.protocol, ...data.ciphers, ...data.named_groups].join(', ')]];
  return [
    section(title, troubles.length > 0 ? troubles : [[paint('green', 'Valid'), 'trusted, and valid for this name']]),
    section(`Certificate: ${data.hours_left < 0 ? expiryOf(data) : left}`, certificateRows(data.certificate)),
    ...data.other_certificates.map((other) => section('Second certificate', certificateRows(other))),
    section('Chain', chainRows(data)),
    section('Protocols', [...(deep ? protocolRows(data, deep.survey) : negotiated), ...connection]),
    ...(deep ? [section('Frameworks', frameworkRows(data))] : []),
  ].join('\n\n');
}
