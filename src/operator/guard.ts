import { messageOf, PermanentError } from '../base/errors.ts';
import { AddressGuard, parseNetwork, type Network } from '../net/guard.ts';
import type { Settings } from './settings.ts';

function networksOf(flag: string, cidrs: readonly string[]): Network[] {
  try {
    return cidrs.map(parseNetwork);
  } catch (cause) {
    throw new PermanentError('BadFlag', `${flag}: ${messageOf(cause)}`, { cause });
  }
}

export function guardFor({
  allowNetworks,
  denyNetworks,
}: Pick<Settings, 'allowNetworks' | 'denyNetworks'>): AddressGuard {
  return new AddressGuard({
    allow: networksOf('--allow-networks', allowNetworks),
    deny: networksOf('--deny-networks', denyNetworks),
  });
}
