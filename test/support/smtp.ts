import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { onTestFinished } from 'vitest';
import { makeCertificate } from './certificates.ts';
import { lacks } from './prerequisites.ts';
import { scratchFolder } from './scratch.ts';

// Debian's own Python, which is the one that sees Debian's modules.
const PYTHON = '/usr/bin/python3';

export interface Mail {
  from: string;
  to: string[];
  headers: Record<string, string>;
  text: string;
  html: string;
  encrypted: boolean;
}

export function lacksMailServer() {
  const found = spawnSync(PYTHON, ['-c', 'import aiosmtpd']).status === 0;
  return lacks(found, 'aiosmtpd', 'Install it with: apt-get install python3-aiosmtpd');
}

/** A real mail server that stops when the test ends. It refuses `unknown@…`, and defers `greylisted@…` once. */
export async function mailServer(tls: 'starttls' | 'implicit' | 'none', login?: [user: string, password: string]) {
  const { key, cert } = makeCertificate({ names: ['mail.test', '127.0.0.1'] });
  const pemFile = join(scratchFolder(), 'server.pem');
  writeFileSync(pemFile, `${key}\n${cert}`);
  const options = JSON.stringify({ tls, login, pemFile });
  const child = spawn(PYTHON, ['-W', 'ignore', join(import.meta.dirname, 'smtp-server.py'), options], {
    stdio: ['pipe', 'pipe', 'inherit'],
  });
  onTestFinished(() => void child.kill('SIGKILL'));
  const lines = createInterface(child.stdout);
  const [port] = await once(lines, 'line');
  const mails: Mail[] = [];
  lines.on('line', (line) => mails.push(JSON.parse(line)));
  return { port: Number(port), ca: cert, mails };
}
