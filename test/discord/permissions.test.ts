import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { channelPermissions, guildPermissions, Permission, permissionNames } from '../../src/discord/permissions.ts';
import { World } from '../standins/discord/model.ts';
import { inChannel } from '../standins/discord/permissions.ts';

const { VIEW_CHANNEL, SEND_MESSAGES, EMBED_LINKS, CONNECT, MANAGE_CHANNELS, ADMINISTRATOR } = Permission;

describe('permissions', () => {
  it("names the bits of the invite link's number", () => {
    expect(permissionNames(2252161396329488n).join(' ')).toBe(
      'MANAGE_CHANNELS VIEW_CHANNEL SEND_MESSAGES EMBED_LINKS READ_MESSAGE_HISTORY MANAGE_ROLES MANAGE_WEBHOOKS ' +
        'MANAGE_THREADS CREATE_PRIVATE_THREADS SEND_MESSAGES_IN_THREADS PIN_MESSAGES',
    );
  });

  it("lets one role's allow beat another's deny, and a member's own deny beat both", () => {
    const member = { guildId: 'g', userId: 'u', roleIds: ['a', 'b'], permissions: 0n };
    const roles = [
      { id: 'a', type: 0, allow: `${VIEW_CHANNEL}`, deny: '0' },
      { id: 'b', type: 0, allow: '0', deny: `${VIEW_CHANNEL}` },
    ];
    expect(channelPermissions(member, roles)).toBe(VIEW_CHANNEL);
    expect(channelPermissions(member, [{ ...roles[1]!, id: 'u', type: 1 }, ...roles])).toBe(0n);
  });

  it('agrees with the stand-in on any mix of roles and overwrites', () => {
    const some = [VIEW_CHANNEL, SEND_MESSAGES, EMBED_LINKS, CONNECT, MANAGE_CHANNELS];
    const sum = (bits: bigint[]) => bits.reduce((all, bit) => all | bit, 0n);
    const bits = (from: bigint[]) => fc.subarray(from).map((chosen) => String(sum(chosen)));
    const ids = fc.constantFrom('g', 'a', 'b', 'c', 'u');
    const overwrites = fc.uniqueArray(
      fc.record({ id: ids, type: fc.constant(0), allow: bits(some), deny: bits(some) }),
      { selector: ({ id }) => id },
    );
    const property = fc.property(
      bits(some),
      bits([...some, ADMINISTRATOR]),
      fc.subarray(['a', 'b']),
      overwrites,
      fc.boolean(),
      (everyone, a, roleIds, permission_overwrites, isVoice) => {
        const roles: any[] = [
          { id: 'g', permissions: everyone },
          { id: 'a', permissions: a },
        ];
        const world = new World();
        world.guilds.set('g', { id: 'g', name: '', owner_id: 'o', roles, members: new Map([['u', roleIds]]) });
        const theirs = inChannel(world, { guild_id: 'g', type: isVoice ? 2 : 0, permission_overwrites } as any, 'u');
        const member = { guildId: 'g', userId: 'u', roleIds };
        const ours = channelPermissions(
          { ...member, permissions: guildPermissions({ id: 'g', roles }, member) },
          permission_overwrites,
          isVoice,
        );
        expect(ours & sum(some)).toBe(theirs & sum(some));
      },
    );
    fc.assert(property, { seed: 7, numRuns: 500 });
  });
});
