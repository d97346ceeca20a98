import { badLength, refuse, refuseInvalid } from '../errors.ts';
import { TYPE, type Channel, type World } from '../model.ts';
import { BIT, demand, inChannel, openChannel, openGuild, type Context, type Routes } from '../permissions.ts';

const SYSTEM_MESSAGE = { memberAdded: 1, renamed: 4 };

const isActive = (thread: Channel) => !thread.thread_metadata!.archived;
const byIdDescending = (a: Channel, b: Channel) => (BigInt(a.id) < BigInt(b.id) ? 1 : -1);

function badDuration(minutes: any) {
  return (
    minutes !== undefined && ![60, 1440, 4320, 10080].includes(minutes) && 'auto_archive_duration: Not a valid choice.'
  );
}

function demandRoom(world: World, guildId: string) {
  if (world.threadsOf(guildId).filter(isActive).length >= world.limits.activeThreads) refuse(160006);
}

/** What a message or an unarchiving does to a thread. */
export function revive(world: World, thread: Channel, held: bigint) {
  if (thread.thread_metadata!.locked && !(held & BIT.manageThreads)) refuse(160005);
  if (!isActive(thread)) {
    demandRoom(world, thread.guild_id);
    world.setArchived(thread, false);
  }
  world.activeAt.set(thread.id, world.now());
}

export function editThread({ world, user, body }: Context, thread: Channel, held: bigint) {
  const { name, archived, ...settings } = body;
  const state = thread.thread_metadata!;
  refuseInvalid([name !== undefined && badLength('name', name, 1, 100), badDuration(body.auto_archive_duration)]);
  if (state.archived && archived !== false) refuse(50083);
  const onlyUnarchives = archived === false && Object.keys(body).length === 1;
  const isOwn = thread.owner_id === user.id && body.locked === undefined;
  if (!onlyUnarchives && !isOwn) demand(held, BIT.manageThreads);
  // Unarchiving a thread that is open, or setting the duration that it has, is not activity.
  if (state.archived || (body.auto_archive_duration ?? state.auto_archive_duration) !== state.auto_archive_duration) {
    revive(world, thread, held);
    state.archive_timestamp = world.stamp();
  }
  if (archived) world.setArchived(thread, true);
  for (const key of ['locked', 'invitable', 'auto_archive_duration'])
    if (key in settings) Object.assign(state, { [key]: settings[key] });
  if (name !== undefined && name.trim() !== thread.name) {
    thread.name = name.trim();
    world.post(thread, user, { type: SYSTEM_MESSAGE.renamed, content: thread.name });
  }
  return thread;
}

function openThread(context: Context) {
  const { channel, held } = openChannel(context);
  if (!channel.thread_metadata) refuse(50024);
  const { user = '@me' } = context.params;
  const userId = user === '@me' ? context.user.id : user;
  return { thread: channel, held, userId, members: context.world.membersOf(channel.id) };
}

function listing({ world, user }: Context, threads: Channel[]) {
  const joined = threads.filter(({ id }) => world.membersOf(id).has(user.id));
  return { threads, members: joined.map(({ id }) => ({ id, user_id: user.id, flags: 0 })) };
}

function page(context: Context, threads: Channel[]) {
  const limit = Number(context.query.get('limit') ?? 50);
  refuseInvalid([!(limit >= 2 && limit <= 100) && 'limit: Must be from 2 to 100.']);
  return { ...listing(context, threads.slice(0, limit)), has_more: threads.length > limit };
}

function archivedUnder(context: Context, wanted: bigint) {
  const { channel } = openChannel(context, wanted);
  if (channel.type !== TYPE.text) refuse(50024);
  return context.world
    .childrenOf(channel.id)
    .filter((thread) => thread.type === TYPE.privateThread && !isActive(thread));
}

export const threadRoutes: Routes = {
  'POST /channels/{channel}/threads'(context) {
    const { world, user, body } = context;
    const { name, type = TYPE.privateThread, invitable = true, auto_archive_duration = 4320 } = body;
    const { channel } = openChannel(context, type === TYPE.privateThread ? BIT.privateThreads : BIT.publicThreads);
    if (channel.type !== TYPE.text) refuse(50024);
    refuseInvalid([badLength('name', name, 1, 100), badDuration(auto_archive_duration)]);
    if (world.bannedWords.some((word) => name.includes(word))) refuse(20031);
    demandRoom(world, channel.guild_id);
    const thread: Channel = {
      ...{ id: world.nextId(), guild_id: channel.guild_id, type, name: name.trim(), parent_id: channel.id },
      ...{ owner_id: user.id, flags: 0, last_message_id: null },
      thread_metadata: {
        archived: false,
        archive_timestamp: world.stamp(),
        auto_archive_duration,
        locked: false,
        invitable,
      },
    };
    world.channels.set(thread.id, thread);
    world.activeAt.set(thread.id, world.now());
    world.membersOf(thread.id).add(user.id);
    return thread;
  },

  'GET /guilds/{guild}/threads/active'(context) {
    const { world, user } = context;
    const threads = world.threadsOf(openGuild(context).id).filter(isActive);
    return listing(
      context,
      threads.filter((thread) => inChannel(world, thread, user.id) & BIT.view).sort(byIdDescending),
    );
  },

  'GET /channels/{channel}/threads/archived/private'(context) {
    const before = context.query.get('before');
    refuseInvalid([before !== null && Number.isNaN(Date.parse(before)) && 'before: Should be ISO8601.']);
    const timeOf = (thread: Channel) => Date.parse(thread.thread_metadata!.archive_timestamp);
    const threads = archivedUnder(context, BIT.history | BIT.manageThreads)
      .filter((thread) => !before || timeOf(thread) < Date.parse(before))
      .sort((a, b) => timeOf(b) - timeOf(a));
    return page(context, threads);
  },

  'GET /channels/{channel}/users/@me/threads/archived/private'(context) {
    const before = context.query.get('before');
    const threads = archivedUnder(context, BIT.history)
      .filter(({ id }) => context.world.membersOf(id).has(context.user.id) && (!before || BigInt(id) < BigInt(before)))
      .sort(byIdDescending);
    return page(context, threads);
  },

  'GET /channels/{channel}/thread-members/{user}'(context) {
    const { thread, userId, members } = openThread(context);
    return members.has(userId) ? { id: thread.id, user_id: userId, flags: 0 } : refuse(10007);
  },

  'PUT /channels/{channel}/thread-members/{user}'(context) {
    const { world, user } = context;
    const { thread, held, userId, members } = openThread(context);
    if (!isActive(thread)) refuse(50083);
    if (userId !== user.id) demand(held, BIT.sendInThreads);
    if (!thread.thread_metadata!.invitable && thread.owner_id !== user.id) demand(held, BIT.manageThreads);
    if (!world.guilds.get(thread.guild_id)!.members.has(userId)) refuse(10007);
    if (!(inChannel(world, world.channels.get(thread.parent_id!)!, userId) & BIT.view)) refuse(50001);
    if (members.has(userId)) return;
    if (members.size >= world.limits.threadMembers) refuse(30033);
    members.add(userId);
    if (userId !== user.id) world.post(thread, user, { type: SYSTEM_MESSAGE.memberAdded });
  },

  'DELETE /channels/{channel}/thread-members/{user}'(context) {
    const { thread, held, userId, members } = openThread(context);
    if (!isActive(thread)) refuse(50083);
    if (![userId, thread.owner_id].includes(context.user.id)) demand(held, BIT.manageThreads);
    members.delete(userId);
  },
};
