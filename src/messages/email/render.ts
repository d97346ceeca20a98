import type { EmailDestination } from '../../api/destinations.ts';
import { messageOf } from '../../base/errors.ts';
import { truncate } from '../../base/text.ts';
import { Budget, templateError } from '../budget.ts';
import { cardOf } from '../card.ts';
import type { RenderContext, Rendered } from '../context.ts';
import { alertsOf, type Dispatch } from '../dispatch.ts';
import { escapeHtml } from '../html.ts';
import { encodeInUrls } from '../urls.ts';
import { joinSpans, listOf, wellFormed, type Span } from '../values.ts';
import { variablesOf } from '../variables/dispatch.ts';
import { builtInHtml, builtInText, htmlFromText } from './built-in.ts';
import { compileGoTemplate } from './go-template.ts';

export interface Email {
  subject: string;
  text: string;
  html: string;
}

export type EmailForms = Pick<EmailDestination, 'subject' | 'body' | 'html'>;

const MAX_SUBJECT_LENGTH = 250;

/** A form that is written for one alert is filled in once for each alert of a batch or summary. */
function fill(source: string, dispatch: Dispatch, context: RenderContext): Span[][] {
  const template = compileGoTemplate(source);
  const options = { ...context.messages, budget: new Budget(alertsOf(dispatch).length) };
  const variables = variablesOf(dispatch, context, options);
  const isPerAlert = dispatch.kind !== 'alert' && !/\.Alerts\b/.test(source);
  const filled = (isPerAlert ? listOf(variables.Alerts) : [variables]).map((each) => template.spans(each, options));
  if (filled.every((spans) => joinSpans(spans).trim() === '')) throw templateError('it came out empty');
  return filled;
}

function toHtml(spans: readonly Span[]): string {
  return joinSpans(encodeInUrls(spans).map((span) => (span.isValue ? { ...span, text: escapeHtml(span.text) } : span)));
}

function subjectFrom([first = [], ...others]: Span[][]): string {
  return `${joinSpans(first)}${others.length > 0 ? ` (+${others.length} more)` : ''}`;
}

export function renderEmail(dispatch: Dispatch, context: RenderContext, forms: EmailForms = {}): Rendered<Email> {
  const warnings: string[] = [];
  const custom = (field: keyof EmailForms, write: (filled: Span[][]) => string): string | undefined => {
    const source = forms[field];
    try {
      // The forms describe alerts, and a report is none.
      return source && dispatch.kind !== 'report' ? write(fill(source, dispatch, context)) : undefined;
    } catch (error) {
      warnings.push(`used the built-in e-mail ${field} in place of your own: ${messageOf(error)}`);
      return undefined;
    }
  };
  const card = cardOf(dispatch, context.organization);
  const { wallClock } = context.messages;
  const tag = dispatch.kind === 'alert' && dispatch.alert.state === 'firing' ? `[${dispatch.alert.severity}] ` : '';
  const subject = custom('subject', subjectFrom) ?? tag + card.title;
  const text = custom('body', (filled) => filled.map((spans) => joinSpans(spans).trimEnd()).join('\n\n----\n\n'));
  const html = custom('html', (filled) => filled.map(toHtml).join('\n<hr>\n'));
  const email = {
    subject: truncate(
      wellFormed(subject)
        .replace(/[\s\p{Cc}]+/gu, ' ')
        .trim(),
      MAX_SUBJECT_LENGTH,
    ),
    text: text ?? builtInText(card, wallClock),
    html: html ?? (text === undefined ? builtInHtml(card, wallClock) : htmlFromText(text)),
  };
  return { parts: [email], warnings };
}
