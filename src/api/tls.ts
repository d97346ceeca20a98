// Choices that CertMonitor, its flags and `belfry scan` share. It imports nothing, so that `--help` stays quick.

export const STARTTLS_CHOICES = [
  'none',
  'smtp',
  'imap',
  'pop3',
  'ftp',
  'ldap',
  'postgres',
  'mysql',
  'xmpp',
  'xmpp-server',
] as const;
export type Starttls = (typeof STARTTLS_CHOICES)[number];

export const IP_FAMILIES = ['any', 'ipv4', 'ipv6'] as const;
export type IpFamily = (typeof IP_FAMILIES)[number];
