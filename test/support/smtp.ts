import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { onTestFinished } from 'vitest';
import { lacks, lacksProgram } from './prerequisites.ts';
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
  return lacks(found, 'aiosmtpd', 'Install it with: apt-get install python3-aiosmtpd') || lacksProgram('openssl');
}

/** A self-signed certificate for `mail.test` and 127.0.0.1. */
export function serverCertificate() {
  const [keyFile, certFile] = ['key.pem', 'cert.pem'].map((name) => join(scratchFolder(), name)) as [string, string];
  const request = 'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2 -subj /CN=mail.test';
  const names = 'subjectAltName=DNS:mail.test,IP:127.0.0.1';
  spawnSync('openssl', [...request.split(' '), '-addext', names, '-keyout', keyFile, '-out', certFile]);
  return { keyFile, certFile, key: readFileSync(keyFile, 'utf8'), cert: readFileSync(certFile, 'utf8') };
}

/** A real mail server that stops when the test ends. It refuses `unknown@…`, and defers `greylisted@…` once. */
export async function mailServer(tls: 'starttls' | 'implicit' | 'none', login?: [user: string, password: string]) {
  const { keyFile, certFile, cert } = serverCertificate();
  const options = JSON.stringify({ tls, login, keyFile, certFile });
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
