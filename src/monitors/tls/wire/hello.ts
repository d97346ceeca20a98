// A ClientHello that offers exactly what it is told to, including all that Node's own TLS no longer can.
import { randomBytes } from 'node:crypto';
import { uints, vector } from './bytes.ts';
import { EXTENSION, MESSAGE, RECORD, VERSIONS, type Version } from './protocol.ts';

const RENEGOTIATION_SIGNAL = 0x00ff;
const X25519 = 29;
const [NO_COMPRESSION, DEFLATE] = [0, 1];

// ECDSA, EdDSA, RSA-PSS, RSA, brainpool, ML-DSA, DSA, and then SHA-224 and SHA-1.
const SIGNATURE_ALGORITHMS = [
  0x0403, 0x0503, 0x0603, 0x0807, 0x0808, 0x0804, 0x0805, 0x0806, 0x0809, 0x080a, 0x080b, 0x0401, 0x0501, 0x0601,
  0x081a, 0x081b, 0x081c, 0x0904, 0x0905, 0x0906, 0x0402, 0x0502, 0x0602, 0x0303, 0x0301, 0x0302, 0x0203, 0x0201,
  0x0202,
];

export interface Offer {
  version: Exclude<Version, 'SSLv2'>;
  suites: readonly number[];
  groups: readonly number[];
  /** Without one, a TLS 1.3 server has to name the group that it wants. */
  keyShare?: boolean;
}

function extension(type: number, ...body: Buffer[]): Buffer {
  return Buffer.concat([uints(2, [type]), vector(2, ...body)]);
}

function extensionsOf({ version, groups, keyShare }: Offer, serverName: string): Buffer[] {
  // The handshake is never finished, and any 32 bytes are an X25519 key.
  const shares = keyShare ? [uints(2, [X25519]), vector(2, randomBytes(32))] : [];
  const ofVersion =
    version === 'TLSv1.3'
      ? [
          extension(EXTENSION.supportedVersions, vector(1, uints(2, [VERSIONS[version]]))),
          extension(EXTENSION.pskModes, Buffer.of(1, 1)),
          extension(EXTENSION.keyShare, vector(2, ...shares)),
        ]
      : [extension(EXTENSION.encryptThenMac), extension(EXTENSION.extendedMasterSecret)];
  return [
    ...(serverName
      ? [extension(EXTENSION.serverName, vector(2, Buffer.of(0), vector(2, Buffer.from(serverName))))]
      : []),
    ...ofVersion,
    ...(VERSIONS[version] < VERSIONS['TLSv1.2']
      ? []
      : [extension(EXTENSION.signatureAlgorithms, vector(2, uints(2, SIGNATURE_ALGORITHMS)))]),
    extension(EXTENSION.pointFormats, Buffer.of(1, 0)),
    // Last, since some servers stumble over an empty extension in that place.
    extension(EXTENSION.supportedGroups, vector(2, uints(2, groups))),
  ];
}

export function clientHello(offer: Offer, serverName: string): Buffer {
  const version = VERSIONS[offer.version];
  const isTls13 = offer.version === 'TLSv1.3';
  const head = Buffer.concat([
    uints(2, [Math.min(version, VERSIONS['TLSv1.2'])]),
    randomBytes(32),
    vector(1, randomBytes(isTls13 ? 32 : 0)),
    vector(2, uints(2, [...offer.suites, RENEGOTIATION_SIGNAL])),
    vector(1, uints(1, isTls13 ? [NO_COMPRESSION] : [DEFLATE, NO_COMPRESSION])),
  ]);
  const extensions = extensionsOf(offer, serverName);
  // Some load balancers take a hello of 256 to 511 bytes for SSLv2, and hang (RFC 7685).
  const size = 4 + head.length + vector(2, ...extensions).length;
  if (size >= 256 && size < 512) extensions.push(extension(EXTENSION.padding, Buffer.alloc(Math.max(1, 508 - size))));
  const body = offer.version === 'SSLv3' ? [head] : [head, vector(2, ...extensions)];
  return Buffer.concat([
    Buffer.of(RECORD.handshake),
    uints(2, [Math.min(version, VERSIONS.TLSv1)]),
    vector(2, Buffer.of(MESSAGE.clientHello), vector(3, ...body)),
  ]);
}
