/** A picker button carries all that its click needs, so it works after any restart. */
export interface PickerButton {
  channelId: string;
  threadId: string;
}

/** Poracle's own form: its buttons keep working with Belfry, and Belfry's with a Poracle that shares the bot. */
export function pickerId({ channelId, threadId }: PickerButton): string {
  return `poracle:thread:${channelId}:${threadId}:join`;
}

export function parsePickerId(customId: string): PickerButton | undefined {
  const [, channelId, threadId] = /^poracle:thread:(\d{1,20}):(\d{1,20}):join$/.exec(customId) ?? [];
  return channelId && threadId ? { channelId, threadId } : undefined;
}
