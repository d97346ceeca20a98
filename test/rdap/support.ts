import { onTestFinished } from 'vitest';
import { assessLookup, type RdapMemory } from '../../src/monitors/rdap/assess.ts';
import { readAnswer, type Lookup } from '../../src/monitors/rdap/client.ts';
import type { RdapQuery } from '../../src/monitors/rdap/query.ts';
import { startRdap } from '../standins/rdap/index.ts';

export const NOW = Date.parse('2026-03-02T12:00:00Z');
export const AT = { now: NOW, notes: '' };
export const QUERY: RdapQuery = { type: 'domain', value: 'example.test' };

export function answerOf(reply: object, query = QUERY) {
  const body = Buffer.isBuffer(reply) ? reply : Buffer.from(JSON.stringify(reply));
  return readAnswer(query, { url: 'https://rdap.example.test/asked', status: 200, headers: {}, body });
}

/** The assessment of each look in turn. A plain object is the registry's reply. */
export function looks(...replies: (object | Lookup)[]) {
  let memory: RdapMemory = { query: QUERY };
  return replies.map((reply) => {
    const assessment = assessLookup('registry' in reply ? reply : { registry: answerOf(reply) }, memory, AT);
    memory = JSON.parse(JSON.stringify(assessment.memory));
    return assessment;
  });
}

export async function rdapStandIn(...options: Parameters<typeof startRdap>) {
  const standIn = await startRdap(...options);
  onTestFinished(standIn.close);
  return standIn;
}
