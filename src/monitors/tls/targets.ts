import { isIP } from 'node:net';
import { MAX_TARGETS } from '../../api/kinds/cert-monitor.ts';
import { TransientError } from '../../base/errors.ts';
import type { AddressGuard } from '../../net/guard.ts';
import type { Memory } from './memory.ts';
import type { Plan } from './plan.ts';

export interface Target {
  /** An IP address, or else a name that has never resolved. */
  address: string;
  via: string;
  /** Why the name did not resolve. */
  failure?: unknown;
}

async function addressesOf(name: string, { family }: Plan, guard: AddressGuard): Promise<string[]> {
  if (isIP(name)) return [name];
  const addresses = (await guard.addressesOf(name)).filter((ip) => family === 'any' || family === `ipv${isIP(ip)}`);
  if (addresses.length > 0) return addresses.sort((a, b) => isIP(a) - isIP(b) || (a < b ? -1 : 1));
  throw new TransientError(
    'NameNotResolved',
    `${name} has no address${family === 'any' ? '' : ` of family ${family}`}`,
  );
}

/** Each address once, in an order that does not depend on the resolver's. */
export async function resolveTargets(plan: Plan, guard: AddressGuard, memory: Memory): Promise<Target[]> {
  const resolved = await Promise.all(
    plan.targets.map(async (via): Promise<Target[]> => {
      try {
        return (await addressesOf(via, plan, guard)).map((address) => ({ address, via }));
      } catch (failure) {
        // The failure is put down to the last known addresses. Were they to vanish, their alerts would resolve.
        const last = memory.targets.filter((target) => target.via === via && target.absentSince === undefined);
        return (last.length > 0 ? last : [{ address: via }]).map(({ address }) => ({ address, via, failure }));
      }
    }),
  );
  const all = resolved.flat();
  return all
    .filter(({ address }, at) => all.findIndex((other) => other.address === address) === at)
    .slice(0, MAX_TARGETS);
}
