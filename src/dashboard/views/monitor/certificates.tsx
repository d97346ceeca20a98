import type { VNode } from 'preact';

import type { CertMonitorStatus } from '../../../api/kinds/cert-monitor.ts';
import type { CertData } from '../../../monitors/tls/data.ts';
import type { Monitor } from '../../api.ts';
import { Card, Facts, Table } from '../../parts/layout.tsx';
import { Badge, Chips, Fold, Verdict, When } from '../../parts/marks.tsx';
import { commonNameOf, count, spaced } from '../../words.ts';
import { Chain } from './chain.tsx';

const VERSIONS = ['SSLv2', 'SSLv3', 'TLSv1', 'TLSv1.1', 'TLSv1.2', 'TLSv1.3'];
const CURRENT_VERSIONS = VERSIONS.slice(-2);
const DEEP_SCANS: Readonly<Record<string, string>> = {
  pending: 'the deep scan is still to come',
  partial: 'some probes went unanswered',
  disabled: 'deepScan is off, so this is what one handshake showed',
};

function Version({ name, scan }: { name: string; scan: CertData }): VNode {
  const isAccepted = scan.protocol.includes(name);
  const isUnknown = scan.unknown.includes('protocol') || scan.unknown_protocols.includes(name);
  const tone = CURRENT_VERSIONS.includes(name) ? 'good' : 'bad';
  return (
    <li class={isAccepted ? tone : undefined}>
      <strong>{name.replace('v', ' ').replace(/ 1$/, ' 1.0')}</strong>
      <small>{isAccepted ? 'accepted' : isUnknown ? 'unknown' : 'refused'}</small>
    </li>
  );
}

function Protocols({ scan, weak }: { scan: CertData; weak: string[] }): VNode {
  return (
    <Card title="Protocols and suites" aside={DEEP_SCANS[scan.deep_scan]}>
      <div class="body stack">
        <ul class="versions">
          {VERSIONS.map((name) => (
            <Version name={name} scan={scan} />
          ))}
        </ul>
        <Facts
          of={[
            [
              count(scan.ciphers.length, 'suite'),
              scan.ciphers.length > 0 && <Chips of={scan.ciphers} flagged={weak} />,
            ],
            ['Groups', scan.named_groups.length > 0 && <Chips of={scan.named_groups} />],
            ['Diffie-Hellman', scan.dh_size > 0 && `${scan.dh_size} bits`],
            ['Connection', scan.connection_method === 'starttls' && 'STARTTLS'],
            ['OCSP', scan.ocsp_stapled && 'Stapled'],
            ['Clients', scan.client_certificate_requested && 'Are asked for a certificate'],
          ]}
        />
      </div>
    </Card>
  );
}

export function Frameworks({ scan }: { scan: CertData }): VNode {
  const all = Object.values(scan.frameworks);
  return (
    <Card title="Frameworks" aside={`${all.filter(({ result }) => result === 'pass').length} of ${all.length} pass`}>
      {all.map(({ name, version, result, reasons, notes }) => (
        <Fold
          key={name}
          class="entry"
          head={
            <>
              <span class="grow">
                <strong>{name}</strong> <small>{version}</small>
              </span>

              <Badge tone={result === 'pass' ? 'good' : result === 'fail' ? 'bad' : 'quiet'}>{result}</Badge>
            </>
          }
        >
          {() => (
            <ul class="checks">
              {[...reasons, ...notes].map((text, index) => (
                <li>
                  <Verdict of={index < reasons.length ? false : undefined} />
                  {text}
                </li>
              ))}
              {reasons.length === 0 && (
                <li class="muted">
                  {result === 'pass' ? 'Nothing that a scan can see fails it.' : 'It takes a whole deep scan to tell.'}
                </li>
              )}
            </ul>
          )}
        </Fold>
      ))}
    </Card>
  );
}

/** Of the chosen address, or else of the first one with a fault. */
export function scanOf({ status, states }: Monitor, chosen: string | undefined): CertData | undefined {
  const { targets = [] } = status as Partial<CertMonitorStatus>;
  const answers = states.filter(({ module, data }) => module === 'cert' && !data.has_error);
  const troubled = targets.find(({ state, certificate }) => certificate && state !== 'Valid')?.address;
  return (answers.find(({ subject }) => subject === (chosen ?? troubled)) ?? answers[0])?.data as CertData | undefined;
}

export interface BodyProps {
  monitor: Monitor;
  scan: CertData | undefined;
  choose: (address: string) => void;
}

export function Certificates({ monitor, scan, choose }: BodyProps): VNode {
  const { targets = [] } = monitor.status as Partial<CertMonitorStatus>;
  const answers = targets.filter(({ certificate }) => certificate);
  const rows = targets.map(({ address, state, message, certificate }) => [
    certificate && answers.length > 1 ? (
      <button class="address" aria-pressed={address === scan?.ip_address} onClick={() => choose(address)}>
        {address}
      </button>
    ) : (
      <code>{address}</code>
    ),
    <Badge tone={state === 'Valid' ? 'good' : ['Expiring', 'Stale'].includes(state) ? 'warn' : 'bad'}>
      {spaced(state)}
    </Badge>,
    certificate && <When time={certificate.notAfter} />,
    certificate ? `${commonNameOf(certificate.issuer)} · ${certificate.key}` : message,
  ]);
  return (
    <>
      <Card title="Targets" aside={answers.length > 1 && 'choose one to see it below'}>
        <Table columns={['Address', 'State', 'Expiry', 'Certificate']} rows={rows} />
      </Card>
      {scan && (
        <>
          <Chain scan={scan} logs={monitor.ct_logs} />
          <Protocols scan={scan} weak={monitor.weak_ciphers} />
        </>
      )}
    </>
  );
}
