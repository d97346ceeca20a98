// Valid RDAP objects, of which a test changes one thing.

/** An entity with a jCard of the given properties, such as `fn` and `email`. */
export function entity(roles: string[], card: Record<string, unknown>, members: object = {}) {
  const properties = Object.entries(card).map(([name, value]) => [name, {}, 'text', value]);
  const vcardArray = ['vcard', [['version', {}, 'text', '4.0'], ...properties]];
  return { objectClassName: 'entity', roles, vcardArray, ...members };
}

export function registrar(name = 'Example Registrar', ianaId = '9001', members: object = {}) {
  const publicIds = [{ type: 'IANA Registrar ID', identifier: ianaId }];
  return entity(['registrar'], { fn: name }, { publicIds, ...members });
}

export const nameservers = (...names: string[]) => names.map((ldhName) => ({ objectClassName: 'nameserver', ldhName }));

export const expiring = (eventDate: string) => [
  { eventAction: 'registration', eventDate: '2011-05-01T00:00:00Z' },
  { eventAction: 'expiration', eventDate },
];

export const referralTo = (href: string) => [{ rel: 'related', type: 'application/rdap+json', href }];

export function domain(members: object = {}) {
  return {
    rdapConformance: ['rdap_level_0'],
    objectClassName: 'domain',
    handle: 'D1-TEST',
    ldhName: 'example.test',
    status: ['client transfer prohibited', 'client delete prohibited'],
    nameservers: nameservers('ns1.example.test', 'ns2.example.test'),
    secureDNS: { delegationSigned: false },
    events: expiring('2040-05-01T00:00:00Z'),
    entities: [registrar()],
    ...members,
  };
}
