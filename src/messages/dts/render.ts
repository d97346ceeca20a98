import { messageOf } from '../../base/errors.ts';
import { isObject, type JsonObject } from '../../base/json.ts';
import { Budget, templateError } from '../budget.ts';
import type { RenderContext, Rendered } from '../context.ts';
import { alertsOf, type Dispatch } from '../dispatch.ts';
import { variablesOf } from '../variables/dispatch.ts';
import { describeProblems, type Entry, type MessageSet } from './message-set.ts';
import { hasId, selectEntry, type Platform } from './select.ts';

export interface Layout<Part> {
  platform: Platform;
  custom(payload: JsonObject, entry: Entry, variables: JsonObject): Part[];
  builtIn(): Part[];
}

function forPlatform(messages: MessageSet, platform: Platform): MessageSet {
  const { tables } = messages;
  const overrides = tables[`emoji.${platform}`];
  return overrides ? { ...messages, tables: { ...tables, emoji: { ...tables.emoji, ...overrides } } } : messages;
}

function renderEntry<Part>(entry: Entry, dispatch: Dispatch, context: RenderContext, layout: Layout<Part>): Part[] {
  const messages = forPlatform(context.messages, layout.platform);
  const options = {
    partials: messages.partials,
    tables: messages.tables,
    budget: new Budget(alertsOf(dispatch).length),
  };
  const variables = variablesOf(dispatch, { ...context, messages }, options);
  const payload = entry.payload(variables, options);
  const parts = isObject(payload) ? layout.custom(payload, entry, variables) : [];
  if (parts.length === 0) throw templateError('it came out empty');
  return parts;
}

/** The user's entry if one suits and renders, and otherwise the built-in message: the alert always goes. */
export function renderWithFallback<Part>(
  dispatch: Dispatch,
  context: RenderContext,
  layout: Layout<Part>,
): Rendered<Part> {
  const entry = selectEntry(context.messages, layout.platform, dispatch);
  const warnings = entry ? [] : describeProblems(context.messages).slice(0, 1);
  if (dispatch.kind === 'alert' && dispatch.templateId && !(entry && hasId(entry, dispatch.templateId)))
    warnings.push(`no ${layout.platform} message for this event has the id "${dispatch.templateId}"; used the default`);
  try {
    if (entry) return { parts: renderEntry(entry, dispatch, context, layout), warnings };
  } catch (error) {
    warnings.push(`used the built-in message in place of ${entry?.label ?? ''}: ${messageOf(error)}`);
  }
  return { parts: layout.builtIn(), warnings };
}
