import type { Socket } from 'node:net';
import { TLSSocket } from 'node:tls';
import { describe, expect, it } from 'vitest';
import type { Starttls } from '../../src/api/tls.ts';
import { pki, rawServer } from './fixtures.ts';
import { scannerFor } from './scanning.ts';

/** What the server says, and patterns for what it must hear, in turn. All of it is Latin-1. */
type Script = (string | RegExp)[];

const leaf = pki.issue();
const bytes = (hex: string) => Buffer.from(hex, 'hex').toString('latin1');
const exactly = (text: string) =>
  new RegExp(
    `^${[...Buffer.from(text, 'latin1')].map((byte) => `\\x${byte.toString(16).padStart(2, '0')}`).join('')}$`,
  );

async function play(socket: Socket, script: Script) {
  for (const step of script) {
    if (typeof step === 'string') {
      // In two pieces, since a reply need not arrive whole.
      for (const piece of [step.slice(0, 3), step.slice(3)])
        await new Promise((done) => socket.write(piece, 'latin1', done));
      continue;
    }
    let heard = '';
    while (!step.test(heard))
      heard +=
        socket.read(1)?.toString('latin1') ?? (await new Promise((done) => socket.once('readable', () => done(''))));
  }
  new TLSSocket(socket, { isServer: true, cert: leaf.cert, key: leaf.key }).on('error', () => {}).resume();
}

async function scan(starttls: Starttls, script: Script) {
  const { port } = await rawServer((socket) => play(socket, script));
  return (await scannerFor().one({ commonName: 'localhost', port, starttls, deepScan: false, rootCA: pki.root.pem }))
    .data;
}

const LDAP_REQUEST = exactly(`${bytes('301d02010177188016')}1.3.6.1.4.1.1466.20037`);
const mysqlGreeting = (capabilities: string) =>
  `${bytes('170000000a')}8.0.36\0${bytes(`01000000${'61'.repeat(8)}00${capabilities}`)}`;
const stream = (role: string) =>
  new RegExp(`<stream:stream to='localhost' version='1.0' xmlns='jabber:${role}'[^>]*>$`);
const XMPP_TLS = "xmlns='urn:ietf:params:xml:ns:xmpp-tls'";
const FEATURES = `<stream:stream id='1'><stream:features><starttls ${XMPP_TLS}><required/></starttls></stream:features>`;

describe('STARTTLS', () => {
  it.each<[Starttls, Script]>([
    [
      'smtp',
      [
        '220-mail\r\n220 ready\r\n',
        /^EHLO \S+\r\n$/,
        '250-mail\r\n250 STARTTLS\r\n',
        /^STARTTLS\r\n$/,
        '220 go\r\n250 injected\r\n',
      ],
    ],
    ['ftp', ['220-Welcome\r\n 220 is not the end\r\n230 nor this\r\n220 ready\r\n', /^AUTH TLS\r\n$/, '234 go\r\n']],
    ['imap', ['* OK ready\r\n', /^a STARTTLS\r\n$/, '* CAPABILITY IMAP4rev1\r\na OK go\r\n']],
    ['pop3', ['+OK ready\n', /^STLS\r\n$/, '+OK\r\n']],
    ['ldap', [LDAP_REQUEST, bytes('300c02010178070a010004000400')]],
    // Active Directory writes every length in four bytes.
    ['ldap', [LDAP_REQUEST, bytes('3084000000100201017884000000070a010004000400')]],
    ['postgres', [exactly(bytes('0000000804d2162f')), 'S']],
    ['mysql', [mysqlGreeting('ffff'), exactly(bytes(`20000001008a00000000000121${'00'.repeat(23)}`))]],
    ['xmpp', [stream('client'), FEATURES, /^<starttls [^>]*\/>$/, `<proceed ${XMPP_TLS}/>`]],
    ['xmpp-server', [stream('server'), FEATURES, /^<starttls [^>]*\/>$/, `<proceed ${XMPP_TLS}></proceed>`]],
  ])('reaches the certificate over %s', async (protocol, script) => {
    expect(await scan(protocol, script)).toMatchObject({
      error: '',
      connection_method: 'starttls',
      certificate: { sha256: leaf.sha256 },
    });
  });

  it.each<[Starttls, string, Script]>([
    ['smtp', 'said "454 no [2J TLS"', ['220 hi\r\n', /\n/, '250 ok\r\n', /\n/, '454 no\x1b[2J TLS\r\n']],
    ['smtp', 'speaks another protocol; check the port, or set starttls', ['SSH-2.0-private\r\n']],
    ['imap', 'said "a BAD no"', ['* OK\r\n', /\n/, 'a BAD no\r\n']],
    ['pop3', 'said "-ERR busy"', ['-ERR busy\r\n']],
    ['ldap', 'answered with result code 2', [LDAP_REQUEST, bytes('300c02010178070a010204000400')]],
    ['ldap', 'speaks another protocol; check the port, or set starttls', [LDAP_REQUEST, bytes('30800201')]],
    ['postgres', 'has TLS turned off', [/\//, 'N']],
    ['mysql', 'has TLS turned off', [mysqlGreeting('fff7')]],
    ['mysql', 'said "Host is blocked"', [`${bytes('12000000ff6904')}Host is blocked`]],
    ['xmpp', 'does not offer it', [stream('client'), '<stream:stream><stream:features/>']],
    ['xmpp', 'said "host-unknown"', [stream('client'), "<stream:error><host-unknown xmlns='x'/></stream:error>"]],
  ])('over %s, tells that the server %s', async (protocol, words, script) => {
    expect(await scan(protocol, script)).toMatchObject({
      error_reason: 'StarttlsFailed',
      error: `STARTTLS (${protocol}) failed: the server ${words}`,
    });
  });
});
