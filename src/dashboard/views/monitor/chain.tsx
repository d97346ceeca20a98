import type { VNode } from 'preact';
import type { CertData, CertificateData } from '../../../monitors/tls/data.ts';
import { Card, Facts } from '../../parts/layout.tsx';
import { Badge, Chips, When } from '../../parts/marks.tsx';
import { commonNameOf, dateOf, readable } from '../../words.ts';

/** How much of a period has passed. */
export function Lifetime({ from, to }: { from: string; to: string }): VNode {
  const [start, end] = [Date.parse(from), Date.parse(to)];
  const used = Math.max(0, Math.min(1, (Date.now() - start) / (end - start || 1)));
  const daysLeft = (end - Date.now()) / 86_400_000;
  const tone = daysLeft > 30 || used < 0.75 ? 'good' : used < 0.9 || daysLeft > 7 ? 'warn' : 'bad';
  return (
    <div class="lifetime">
      <span class="bar">
        <i class={tone} style={{ width: `${used * 100}%` }} />
      </span>
      <small>{dateOf(from)}</small>
      <small>
        {dateOf(to)}, <When time={to} />
      </small>
    </div>
  );
}

function Leaf({ of, logs }: { of: CertificateData; logs: Record<string, string> }): VNode {
  const names = [...of.dns_names, ...of.ip_addresses];
  return (
    <li>
      <h3>
        {commonNameOf(of.subject) || names[0]} <small>served</small>
      </h3>
      <Lifetime from={of.not_before} to={of.not_after} />
      <Facts
        of={[
          ['Subject', of.subject],
          ['Names', names.length > 0 && <Chips of={names} />],
          ['Issuer', of.issuer],
          ['Key', `${of.public_key_algorithm} ${of.key_curve || of.key_size}, signed with ${of.signature_algorithm}`],
          ['Serial', <code>{of.serial}</code>],
          ['SHA-256', <code>{of.sha256}</code>],
          ['Logged in', of.scts.length > 0 && <Chips of={of.scts.map(({ log_id }) => logs[log_id] ?? log_id)} />],
        ]}
      />
    </li>
  );
}

export function Chain({ scan, logs }: { scan: CertData; logs: Record<string, string> }): VNode {
  const sent = new Set([scan.certificate, ...scan.intermediates].map(({ subject }) => subject));
  const fromStore = scan.validation_path.filter(({ certificate_subject }) => !sent.has(certificate_subject));
  const verdicts = (
    <>
      {!scan.hostname_match && <Badge tone="bad">Not for {scan.monitor_cn}</Badge>}
      <Badge tone={scan.chain_valid ? 'good' : 'bad'}>{scan.chain_valid ? 'Trusted' : 'Not trusted'}</Badge>
    </>
  );
  return (
    <Card title="Chain" aside={verdicts}>
      <ol class="steps">
        {[scan.certificate, ...scan.other_certificates].map((certificate) => (
          <Leaf of={certificate} logs={logs} />
        ))}
        {scan.intermediates.map(({ subject, not_before, not_after }) => (
          <li>
            <h3 title={subject}>
              {commonNameOf(subject)} <small>sent with it</small>
            </h3>
            <Lifetime from={not_before} to={not_after} />
          </li>
        ))}
        {fromStore.map(({ certificate_subject: subject }) => (
          <li class="good">
            <h3 title={subject}>
              {commonNameOf(subject)} <small>from the trusted roots</small>
            </h3>
          </li>
        ))}
        {scan.chain_error && <li class="bad">{readable(scan.chain_error)}</li>}
      </ol>
    </Card>
  );
}
