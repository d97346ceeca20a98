import { IP_FAMILIES } from '../../api/tls.ts';
import { integer, oneOf, toggle, withDefault } from './flag.ts';

export const certificatesFlags = {
  scanConcurrency: withDefault('count', 'open connections of all TLS scans together', '1024', integer(1, 65_536)),
  scanHostConcurrency: withDefault('count', 'open connections of TLS scans to one address', '8', integer(1, 1024)),
  deepScanConcurrency: withDefault('count', 'deep TLS scans at a time', '16', integer(1, 1024)),
  scanIpFamily: withDefault(
    'family',
    'which addresses of a name to scan, unless a monitor says: any, ipv4 or ipv6',
    'any',
    oneOf(...IP_FAMILIES),
  ),
  discovery: toggle('make CertMonitors for annotated Ingresses, Gateways and routes', true),
};
