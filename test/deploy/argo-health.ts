import { readFileSync } from 'node:fs';
import { parse } from 'yaml';
import { execute, ROOT } from '../support/process.ts';

function toLua(value: unknown): string {
  if (typeof value === 'string') return `"${[...Buffer.from(value)].map((byte) => `\\${byte}`).join('')}"`;
  if (value === null) return 'nil';
  if (Array.isArray(value)) return `{${value.map(toLua)}}`;
  if (typeof value !== 'object') return String(value);
  return `{${Object.entries(value).map(([key, field]) => `[${toLua(key)}]=${toLua(field)}`)}}`;
}

/** Runs the script that argocd-cm would hold for the object's kind, in Lua 5.1 with next to no library, as Argo CD does. */
export async function argoHealth(object: { kind: string }) {
  const { data } = parse(readFileSync(`${ROOT}deploy/argocd/argocd-cm.yaml`, 'utf8'));
  const program = `
    local script = assert(loadstring(${toLua(data[`resource.customizations.health.belfry.dev_${object.kind}`])}))
    local health = setfenv(script, { obj = ${toLua(object)}, ipairs = ipairs })()
    io.write(health.status, "\\n", health.message)`;
  const { code, stdout, stderr } = await execute('lua5.1', ['-'], { input: program });
  if (code !== 0) throw new Error(stderr);
  const [status, ...message] = stdout.split('\n');
  return { status, message: message.join('\n') };
}
