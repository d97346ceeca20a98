import { describe, expect, it } from 'vitest';
import { TransientError } from '../../src/base/errors.ts';
import { assessFailure, assessLookup, type Assessment } from '../../src/monitors/rdap/assess.ts';
import { NotFoundError } from '../../src/monitors/rdap/client.ts';
import { rdapModule } from '../../src/monitors/rdap/module.ts';
import { domain, entity, expiring, nameservers, registrar } from '../standins/rdap/objects.ts';
import { eventOf, rulePack } from '../support/rule-pack.ts';
import { answerOf, AT, looks, NOW, QUERY } from './support.ts';

const alertsFor = rulePack('domains.yaml');
const changeIn = ({ findings }: Assessment) => findings.find(({ type }) => type === 'change');
const changesOver = (...replies: object[]) =>
  looks(...replies).flatMap((look) =>
    (changeIn(look)?.data.changes ?? []).map(
      (change) => `${change.field}/${change.item}: ${change.old_values} > ${change.new_values}`,
    ),
  );
const inDays = (days: number) => expiring(new Date(NOW + days * 86_400_000).toISOString());

const ACME = {
  fn: 'Hostmaster',
  org: 'Acme & Sons',
  email: 'dns@acme.test',
  tel: 'tel:+1.5550100',
  adr: ['', '', '1 Main Street', 'Springfield', 'OR', '97477', 'US'],
};
const owned = (card: object, members: object = {}, entityMembers: object = {}) =>
  domain({
    entities: [registrar(), entity(['technical', 'registrant'], { ...ACME, ...card }, entityMembers)],
    ...members,
  });

describe('a change', () => {
  it.each([
    [
      { entities: [registrar('Other', '9002')] },
      'registrar/registrar: Example Registrar (IANA 9001) > Other (IANA 9002)',
      'domain-changed-hands',
    ],
    [
      { nameservers: undefined },
      'nameservers/name servers: ns1.example.test,ns2.example.test > ',
      'domain-delegation-changed',
    ],
    [
      { secureDNS: { dsData: [{ keyTag: 7, algorithm: 13, digestType: 2, digest: 'AB' }] } },
      'dnssec/DNSSEC: unsigned > signed,7 13 2 ab',
      'domain-delegation-changed',
    ],
    [
      { status: ['active'] },
      'status/status: client delete prohibited,client transfer prohibited > active',
      'domain-status-changed',
    ],
    [
      { entities: [registrar(), entity(['billing'], {})] },
      'contacts/billing contact:  > listed',
      'domain-contacts-changed',
    ],
  ])('of %j is told once, and raises one alert', (members, change, rule) => {
    expect(changesOver(domain(), domain(members), domain(members))).toEqual([change]);
    expect(alertsFor(looks(domain(), domain(members))[1]!.findings)).toEqual([rule]);
  });

  it('of everything at once is one event and one alert, with both records', () => {
    const moved = owned(
      { org: 'Thief Ltd' },
      { nameservers: nameservers('ns1.example.test', 'ns.thief.test'), status: ['active'] },
    );
    const [, look] = looks(owned({}), moved);
    expect(alertsFor(look!.findings)).toEqual(['domain-changed-hands']);
    const change = changeIn(look!)!;
    expect(change.data.rdap.previous.nameservers).toEqual(['ns1.example.test', 'ns2.example.test']);
    const { title, facts } = rdapModule.describe(eventOf('rdap', change));
    expect(title).toBe('example.test: name servers, status, owner and contacts changed');
    expect(facts).toContainEqual({ name: 'Name servers', value: 'added ns.thief.test; removed ns2.example.test' });
    expect(facts).toContainEqual({ name: 'Registrant organization', value: 'Acme & Sons → Thief Ltd' });
  });

  it('keeps its fingerprint when found again, and gets another when it happens again', () => {
    const [before, after] = [domain(), domain({ status: ['active'] })];
    const [baseline, first, , second] = looks(before, after, before, after);
    const failed = assessFailure(new Error('down'), baseline!.memory, AT);
    const refound = assessLookup({ registry: answerOf(after) }, failed.memory, { now: NOW + 1e7, notes: '' });
    expect(changeIn(refound)!.fingerprint).toBe(changeIn(first!)!.fingerprint);
    expect(changeIn(second!)!.fingerprint).not.toBe(changeIn(first!)!.fingerprint);
  });

  it('is not made of order, case, spelling or volatile members', () => {
    const respelled = domain({
      rdapConformance: ['rdap_level_7', 'unheard_of_3'],
      unheard_of: { anything: [1] },
      ldhName: 'EXAMPLE.TEST.',
      port43: 'whois.example.test',
      notices: [{ title: 'Terms of Use', description: ['New terms'] }],
      status: ['clientDeleteProhibited', 'Client Transfer Prohibited'],
      nameservers: nameservers('NS2.EXAMPLE.TEST.', 'ns1.example.test'),
      secureDNS: undefined,
      entities: [
        registrar('Example Registrar, renamed', '9001', {
          entities: [entity(['abuse'], { email: 'new@example.test' })],
        }),
      ],
      events: [
        { eventAction: 'last update of RDAP database', eventDate: '2026-03-02T11:00:00Z' },
        { eventAction: 'last changed', eventDate: '2026-03-01T00:00:00Z' },
        ...expiring('2040-05-01T03:00:00.000+03:00'),
      ],
    });
    expect(changesOver(domain(), respelled, domain())).toEqual([]);
  });

  it('of a maintainer is not one of the owner', () => {
    const held = (...handles: string[]) =>
      domain({ entities: handles.map((handle) => ({ handle, roles: ['registrant'] })) });
    expect(changesOver(held('ORG-A', 'A-MNT'), held('ORG-A', 'MNT-B'), held('ORG-B'))).toEqual([
      'owner/registrant handle: ORG-A > ORG-B',
    ]);
  });

  it('of contacts is not lost behind a grace period', () => {
    const [, look] = looks(owned({}, { status: ['active'] }), owned({ tel: '+1.2' }, { status: ['transfer period'] }));
    expect(alertsFor(look!.findings)).toEqual(['domain-contacts-changed']);
  });

  it('of the expiry date reads as a renewal, which alerts nobody', () => {
    const [, look] = looks(
      domain({ status: ['active'], events: inDays(3) }),
      domain({ status: ['auto renew period'], events: inDays(368) }),
    );
    expect(alertsFor(look!.findings)).toEqual([]);
    const renewal = changeIn(looks(domain({ events: inDays(3) }), domain({ events: inDays(368) }))[1]!)!;
    expect(rdapModule.describe(eventOf('rdap', renewal)).title).toBe('example.test was renewed until 2027-03-05');
  });
});

describe('redaction', () => {
  const named = (method: string, ...names: string[]) => ({
    // The path would select the registrar in the redacted answer.
    redacted: names.map((type) => ({ name: { type }, method, prePath: '$.entities[0]' })),
  });
  const REDACTED: Record<string, object> = {
    removal: domain(named('removal', 'Registrant Contact', 'Technical Contact')),
    emptyValue: owned(
      { fn: '', adr: ['', '', '', '', 'OR', '', 'US'] },
      named('emptyValue', 'Registrant Name', 'Registrant Street'),
    ),
    partialValue: owned({ fn: 'H.', org: 'A***' }, named('partialValue', 'Registrant Name', 'Registrant Organization')),
    replacementValue: owned({ email: 'r1@relay.test' }, named('replacementValue', 'Registrant Email')),
    'a replaced contact': owned({ fn: 'Someone', org: 'Else' }, named('replacementValue', 'Registrant Contact')),
    placeholders: owned({
      fn: 'REDACTED FOR PRIVACY',
      org: 'Not Disclosed',
      tel: 'DATA REDACTED',
      adr: ['', '', 'GDPR Masked'],
    }),
    'a privacy service': owned({
      fn: 'Registration Private',
      org: 'Proxy Co',
      tel: '+354.1',
      email: 'a@b.test',
      adr: ['', '', 'Elsewhere', '', '', '', 'IS'],
    }),
    'a relay address': owned({ email: '5f1c9a7be03d44aa91@forward.test' }),
    'a remark': owned({ email: 'ask@registrar.test' }, {}, { remarks: [{ title: 'EMAIL REDACTED FOR PRIVACY' }] }),
    'a missing card': owned({}, {}, { vcardArray: undefined }),
  };

  it.each(Object.entries(REDACTED))('by %s is no change, coming or going', (_, redacted) => {
    expect(changesOver(owned({}), redacted, owned({}))).toEqual([]);
    expect(changesOver(redacted, owned({}))).toEqual([]);
  });

  it('does not hide a new owner who shows up after it', () => {
    expect(changesOver(owned({}), REDACTED.placeholders!, owned({ org: 'Thief Ltd' }))).toContain(
      'owner/registrant organization: Acme & Sons > Thief Ltd',
    );
  });

  it('of one of two contacts in a role is no change', () => {
    const pair = (fn: string) =>
      domain({ entities: [entity(['technical'], { fn: 'First' }), entity(['technical'], { fn })] });
    expect(changesOver(pair('Second'), pair(''), pair('Second'))).toEqual([]);
  });

  it('hides only the field and the role that it names', () => {
    const members = named('removal', 'Registrant Phone Ext', 'Billing Email', 'Registrant Name');
    expect(changesOver(owned({}), owned({ fn: '', tel: '+1.5550199', email: 'x@thief.test' }, members))).toEqual(
      expect.arrayContaining([
        'contacts/registrant email: dns@acme.test > x@thief.test',
        'contacts/registrant phone: +1.5550100 > +1.5550199',
      ]),
    );
  });
});

describe.each(['jscontact_card', 'jscard_0', 'jscard'])('JSContact as %s', (member) => {
  const components = Object.entries({
    postcode: '97477',
    region: 'OR',
    locality: 'Springfield',
    name: '1 Main Street',
  });
  const card = (organization: string) => ({
    [member]: {
      '@type': 'Card',
      name: { full: 'Hostmaster' },
      organizations: { any: { name: organization } },
      emails: { key: { address: 'DNS@acme.test' } },
      phones: { fax: { number: '+1.5550111', features: { fax: true } }, voice: { number: 'tel:+1.5550100' } },
      addresses: { addr: { countryCode: 'US', components: components.map(([kind, value]) => ({ kind, value })) } },
    },
  });
  const only = (organization: string) => owned({}, {}, { ...card(organization), vcardArray: undefined });

  it('reads as the jCard does, so moving to both and on raises no change', () => {
    expect(answerOf(only('Acme &amp; Sons')).record.contacts).toEqual(answerOf(owned({})).record.contacts);
    expect(changesOver(owned({}), owned({}, {}, card('Acme & Sons')), only('Acme &amp; Sons'), owned({}))).toEqual([]);
  });

  it('still shows a new owner', () => {
    expect(changesOver(owned({}), only('Thief Ltd'))).toContain(
      'owner/registrant organization: Acme & Sons > Thief Ltd',
    );
  });
});

describe("the registrar's answer", () => {
  const thin = (related: object) => ({ registry: answerOf(domain()), related: answerOf(related) });
  const outage = { registry: answerOf(domain()), relatedError: 'down' };

  it('outlasts an outage of the registrar, and is compared after it', () => {
    const [before, during, after] = looks(thin(owned({})), outage, thin(owned({ org: 'Thief Ltd' })));
    expect(during!.findings).toMatchObject([
      { data: { rdap: before!.findings[0]!.data.rdap, metadata: { registrar_error: 'down' } } },
    ]);
    expect(changeIn(after!)!.data.changes[0]).toMatchObject({
      field: 'owner',
      source: 'registrar',
      new_values: ['Thief Ltd'],
    });
  });

  it('loses its expiry date if the domain is renewed during the outage', () => {
    const expired = domain({ events: inDays(-1) });
    const [, renewed] = looks({ registry: answerOf(expired), related: answerOf(expired) }, outage);
    expect(renewed!.findings[0]!.data.rdap.current.registrar_expiration_date).toBe('');
    expect(alertsFor(renewed!.findings)).toEqual([]);
  });

  it('adds its own expiry date, and nothing that the registry tells too', () => {
    const lagging = thin(domain({ nameservers: [], events: inDays(-2) }));
    const [, look] = looks(thin(domain()), lagging);
    expect(look!.findings).toMatchObject([{ data: { validity_days: 5173, registrar_validity_days: -2 } }]);
    expect(alertsFor(look!.findings)).toEqual(['domain-unpaid']);
  });
});

describe('expiry', () => {
  it.each([
    [30, [], 'expires in 30 days'],
    [29.9, ['domain-expiring'], 'expires in 29 days'],
    [0.5, ['domain-about-to-expire'], 'expires within a day'],
    [-0.1, ['domain-about-to-expire'], 'has expired'],
  ])('in %d days raises %j', (days, rules, words) => {
    const { findings } = looks(domain({ events: inDays(days) }))[0]!;
    expect(alertsFor(findings)).toEqual(rules);
    expect(rdapModule.describe(eventOf('rdap', findings[0]!)).title).toBe(`The registration of example.test ${words}`);
  });

  it('that is unknown raises nothing', () => {
    const { findings } = looks(domain({ events: [] }))[0]!;
    expect(findings[0]!.data.has_expiry).toBe(false);
    expect(alertsFor(findings)).toEqual([]);
    expect(alertsFor(assessFailure(new Error('down'), { query: QUERY }, AT).findings)).toEqual([
      'domain-lookup-failing',
    ]);
  });

  it('is the same news through a change and an outage, and counts down meanwhile', () => {
    const events = inDays(20);
    const [first, changed] = looks(domain({ events }), domain({ events, status: ['active'] }));
    expect(alertsFor(changed!.findings)).toEqual(['domain-expiring', 'domain-status-changed']);
    const down = assessFailure(new TransientError('Timeout', 'timed out'), changed!.memory, {
      now: NOW + 86_400_000,
      notes: '',
    });
    expect(alertsFor(down.findings)).toEqual(['domain-expiring', 'domain-lookup-failing']);
    expect(down.findings[0]).toMatchObject({
      fingerprint: first!.findings[0]!.fingerprint,
      data: { validity_days: 19 },
    });
  });
});

it('confirms a 404 before it reports a vanished domain', () => {
  const missing = new NotFoundError(QUERY, 'rdap.example.test');
  const once = assessFailure(missing, looks(domain())[0]!.memory, AT);
  expect(alertsFor(once.findings)).toEqual([]);
  const twice = assessFailure(missing, once.memory, AT);
  expect(alertsFor(twice.findings)).toEqual(['domain-not-registered']);
  expect(rdapModule.describe(eventOf('rdap', twice.findings[0]!)).title).toBe('example.test is not registered');
  expect(alertsFor(assessFailure(new Error('down'), twice.memory, AT).findings)).toEqual(['domain-not-registered']);
  expect(changeIn(assessLookup({ registry: answerOf(domain()) }, twice.memory, AT))).toBeUndefined();
});
