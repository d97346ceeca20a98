import { z } from 'zod';
import type { BelfryEvent, EventModule, Notice } from '../../api/event.ts';
import { rfc3339 } from '../../base/clock.ts';
import { listed } from '../wording.ts';

const names = z.array(z.string());

const data = z.object({
  domain: z.string().describe("The monitor's domain, in ASCII."),
  notes: z.string().describe("The monitor's notes."),
  has_error: z.boolean().describe('The look-up failed. The event is then about no certificate.'),
  error: z.string().describe('Why it failed, or empty.'),
  cert: z
    .object({
      subject: z.string().describe('The distinguished name, such as `CN=example.com`. May be empty.'),
      issuer: z.string().describe("Such as `CN=R10, O=Let's Encrypt, C=US`."),
      dns_names: names.describe('Every DNS name in it, in lower case.'),
      not_before: z.string().describe('The start of its validity, in RFC 3339.'),
      not_after: z.string().describe('The end of its validity, in RFC 3339.'),
      serial: z.string().describe('The serial number, in decimal.'),
      sha256: z.string().describe('The fingerprint of the form that was found first, in hex.'),
      precertificate: z.boolean().describe('That form was a precertificate.'),
    })
    .describe('The certificate that was issued.'),
  matched_names: names.describe('The names in it that the monitor watches.'),
  new_names: names.describe('Those of them that no other certificate known to the monitor has.'),
  caa: z
    .object({
      authorized: z.boolean().describe('False only when CAA records forbid this CA. True also when it is unknown.'),
      status: z.enum(['authorized', 'unauthorized', 'unknown']).describe('`authorized`, `unauthorized` or `unknown`.'),
      reason: z.string().describe('Why, in words.'),
    })
    .describe('Whether the CAA records of its names allow the CA, by RFC 8659.'),
  rate: z
    .object({
      count: z.int().describe('Issuances for this monitor within the window, this one included.'),
      window_seconds: z.int().describe("The monitor's `rateWindow`."),
    })
    .describe('How fast certificates are being issued.'),
  deployed: z.boolean().describe('A CertMonitor of the same namespace has seen it being served.'),
  deployed_by: names.describe('The names of those CertMonitors.'),
  source: z.string().describe('`certspotter`, or the name of the log in which it was found first.'),
});

export type CtData = z.output<typeof data>;

function describe({ data: event }: BelfryEvent<CtData>): Notice {
  if (event.has_error) {
    const facts = [{ name: 'Source', value: event.source }];
    return { title: `Cannot look up new certificates for ${event.domain}`, summary: event.error, facts };
  }
  const { cert, caa } = event;
  const [name = event.domain] = event.matched_names;
  const facts = [
    { name: 'Names', value: listed(cert.dns_names) },
    { name: 'First seen', value: listed(event.new_names) },
    { name: 'Issuer', value: cert.issuer },
    { name: 'Valid', value: `${cert.not_before.slice(0, 10)} to ${cert.not_after.slice(0, 10)}` },
    { name: 'CAA', value: caa.authorized ? `${caa.status}: ${caa.reason}` : '' },
    { name: 'Deployed', value: event.deployed ? `seen by ${listed(event.deployed_by)}` : 'not seen yet' },
    { name: 'Notes', value: event.notes },
  ];
  return {
    title: caa.authorized ? `New certificate for ${name}` : `Certificate for ${name} from a CA that CAA does not allow`,
    summary: `${caa.authorized ? '' : `${caa.reason}. `}If nobody on your side asked for it, have the CA revoke it.`,
    facts: facts.filter(({ value }) => value !== ''),
    url: cert.sha256 ? `https://crt.sh/?sha256=${cert.sha256}` : undefined,
  };
}

export const ctModule: EventModule<CtData> = {
  name: 'ct',
  data,
  sample: (now) => ({
    type: 'issuance',
    subject: 'sample',
    fingerprint: 'sample',
    nature: 'occurrence',
    data: {
      domain: 'example.com',
      notes: '',
      has_error: false,
      error: '',
      cert: {
        subject: 'CN=login.example.com',
        issuer: "CN=R10, O=Let's Encrypt, C=US",
        dns_names: ['login.example.com', 'www.example.com'],
        not_before: rfc3339(now),
        not_after: rfc3339(now + 90 * 86_400_000),
        serial: '318262750461943907162835411294730184625113',
        sha256: '6f1c0b9e2d4a47f3a85c91d07be3264f58a0c7d1e9b34f62a7c5d8e0f1a2b3c4',
        precertificate: true,
      },
      matched_names: ['login.example.com', 'www.example.com'],
      new_names: ['login.example.com'],
      caa: {
        authorized: false,
        status: 'unauthorized',
        reason: 'The CAA records of example.com allow only digicert.com for login.example.com',
      },
      rate: { count: 1, window_seconds: 3600 },
      deployed: false,
      deployed_by: [],
      source: 'certspotter',
    },
  }),
  describe,
};
