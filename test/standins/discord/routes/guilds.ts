import { badLength, refuse, refuseInvalid } from '../errors.ts';
import type { Guild, Role } from '../model.ts';
import { BIT, demand, inGuild, openGuild, type Context, type Routes } from '../permissions.ts';

function roleBelowOwn({ user, params }: Context, guild: Guild) {
  const role = guild.roles.find(({ id }) => id === params.role) ?? refuse(10011);
  const own = guild.roles.filter(({ id }) => guild.members.get(user.id)!.includes(id));
  if (user.id !== guild.owner_id && !own.some(({ position }) => position > role.position)) refuse(50013);
  return role;
}

function roleFields({ world, user, body }: Context, guild: Guild, role: Role): Role {
  const { name = role.name, permissions = role.permissions, mentionable = role.mentionable } = body;
  refuseInvalid([badLength('name', name, 0, 100), !/^\d+$/.test(permissions) && 'permissions: Value is not int.']);
  if (world.bannedWords.some((word) => name.includes(word))) refuse(20031);
  demand(inGuild(guild, user.id), BigInt(permissions) & ~BigInt(role.permissions));
  return { ...role, name: name.trim() || 'new role', permissions: String(permissions), mentionable };
}

export const guildRoutes: Routes = {
  'GET /users/@me': ({ user }) => user,
  'GET /applications/@me': ({ user }) => ({ id: user.id, name: user.username, bot: user }),

  'GET /guilds/{guild}'(context) {
    const { id, name, owner_id, roles } = openGuild(context);
    return { id, name, owner_id, roles, mfa_level: 0, features: [] };
  },

  'GET /guilds/{guild}/members/{user}'(context) {
    const { world, params } = context;
    const roles = openGuild(context).members.get(params.user!) ?? refuse(10007);
    return { user: world.users.get(params.user!), roles };
  },

  'GET /guilds/{guild}/roles': (context) => openGuild(context).roles,

  'POST /guilds/{guild}/roles'(context) {
    const { world } = context;
    const guild = openGuild(context, BIT.manageRoles);
    if (guild.roles.length >= world.limits.roles) refuse(30005);
    const role = roleFields(context, guild, { ...guild.roles[0]!, id: world.nextId(), name: '', position: 1 });
    for (const above of guild.roles.slice(1)) above.position++;
    guild.roles.push(role);
    return role;
  },

  'PATCH /guilds/{guild}/roles/{role}'(context) {
    const guild = openGuild(context, BIT.manageRoles);
    const role = roleBelowOwn(context, guild);
    return Object.assign(role, roleFields(context, guild, role));
  },

  'DELETE /guilds/{guild}/roles/{role}'(context) {
    const guild = openGuild(context, BIT.manageRoles);
    const role = roleBelowOwn(context, guild);
    if (role.managed || role.id === guild.id) refuse(50028);
    guild.roles.splice(guild.roles.indexOf(role), 1);
    for (const [userId, ids] of guild.members)
      guild.members.set(
        userId,
        ids.filter((id) => id !== role.id),
      );
    for (const channel of context.world.channelsOf(guild.id))
      channel.permission_overwrites = channel.permission_overwrites!.filter(({ id }) => id !== role.id);
  },
};
