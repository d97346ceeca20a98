// What RdapMonitors, DnsMonitors and CtMonitors last saw.
import type { VNode } from 'preact';
import type { CtMonitorStatus } from '../../../api/kinds/ct-monitor.ts';
import type { DnsMonitorStatus } from '../../../api/kinds/dns-monitor.ts';
import type { RdapMonitorStatus } from '../../../api/kinds/rdap-monitor.ts';
import type { Monitor } from '../../api.ts';
import { Card, Empty, Facts, Table } from '../../parts/layout.tsx';
import { Badge, Chips, When } from '../../parts/marks.tsx';
import { count, dateOf } from '../../words.ts';
import { Lifetime } from './chain.tsx';

const CAA_TONES = { authorized: 'good', unauthorized: 'bad', unknown: 'quiet' } as const;

function chips(values: readonly string[] = []): VNode | false {
  return values.length > 0 && <Chips of={values} />;
}

export function Registration({ monitor }: { monitor: Monitor }): VNode {
  const status = monitor.status as Partial<RdapMonitorStatus>;
  const { registeredAt, expiresAt, registrarExpiresAt, dnssec } = status;
  return (
    <Card title="Registration" aside={status.server && `from ${status.server}`}>
      <div class="body stack">
        {registeredAt && expiresAt && <Lifetime from={registeredAt} to={expiresAt} />}
        <Facts
          of={[
            ['Name', status.name],
            ['Registrar', status.registrar],
            ['Expires', expiresAt ? dateOf(expiresAt) : 'No date is known'],
            ['By the registrar', registrarExpiresAt && dateOf(registrarExpiresAt)],
            ['Name servers', chips(status.nameservers)],
            ['Status', chips(status.statuses)],
            ['DNSSEC', dnssec !== undefined && (dnssec ? 'Signed' : 'Not signed')],
            ["Registrar's server", status.registrarError],
          ]}
        />
      </div>
    </Card>
  );
}

export function Records({ monitor }: { monitor: Monitor }): VNode {
  const { records = [], watched = 0, spf, dmarc } = monitor.status as Partial<DnsMonitorStatus>;
  const policies = Object.entries({ SPF: spf, DMARC: dmarc }).map(
    ([name, state]) => state && <Badge tone={state === 'present' ? 'good' : 'warn'}>{`${name} ${state}`}</Badge>,
  );
  const rows = records.map(({ name, type, result, values, rotating, asExpected }) => [
    name,
    <code>{type}</code>,
    chips(values) || <span class="muted">{rotating ? 'a rotating pool' : result}</span>,
    asExpected !== undefined && (
      <Badge tone={asExpected ? 'good' : 'bad'}>{asExpected ? 'as expected' : 'differs'}</Badge>
    ),
  ]);
  return (
    <Card title="Records" aside={policies}>
      {rows.length === 0 ? (
        <Empty icon="DnsMonitor" title="No record has been read" />
      ) : (
        <Table columns={['Name', 'Type', 'Values', 'Expected']} rows={rows} />
      )}
      {watched > rows.length && <p class="body muted">And {count(watched - rows.length, 'more record set')}.</p>}
    </Card>
  );
}

export function Issuances({ monitor }: { monitor: Monitor }): VNode {
  const { recent = [], issuances = 0, proposed } = monitor.status as Partial<CtMonitorStatus>;
  const rows = recent.map(({ names, issuer, notBefore, caa, deployed }) => [
    <Chips of={names} />,
    issuer,
    <When time={notBefore} />,
    <Badge tone={CAA_TONES[caa]}>{caa}</Badge>,
    deployed ? 'Yes' : 'Not seen',
  ]);
  return (
    <>
      <Card title="Newest issuances" aside={`${issuances.toLocaleString('en')} unexpired`}>
        {rows.length === 0 ? (
          <Empty icon="CtMonitor" title="The logs show no certificate for it" />
        ) : (
          <Table columns={['Names', 'Issuer', 'Issued', 'CAA', 'Served']} rows={rows} />
        )}
      </Card>
      {proposed && proposed.cert.length + proposed.dns.length > 0 && (
        <Card title="Names that nothing watches">
          <div class="body">
            <Facts
              of={[
                ['No CertMonitor', chips(proposed.cert)],
                ['No DnsMonitor', chips(proposed.dns)],
              ]}
            />
          </div>
        </Card>
      )}
    </>
  );
}
