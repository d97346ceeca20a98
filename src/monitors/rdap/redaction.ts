// What a server withholds, by RFC 9537 or by the older habits. The JSONPaths are never evaluated: a `prePath` refers
// to the answer before redaction, and most assume that an entity has one role.
import type { JsonObject } from '../../base/json.ts';
import { CARD_FIELDS, type Card } from './card.ts';
import { MAX_LIST, objectOf, objectsOf, textOf } from './json.ts';

export type ContactField = keyof Card | 'handle';

export interface Redaction {
  name: string;
  /** `removal`, `emptyValue`, `partialValue` or `replacementValue`. */
  method: string;
  reason: string;
}

const CONTACT_FIELDS: readonly ContactField[] = ['handle', ...CARD_FIELDS];

const ROLE_WORDS = Object.entries({
  registrant: /\bregistrant/i,
  administrative: /\badmin/i,
  technical: /\btech/i,
  billing: /\bbilling/i,
  abuse: /\babuse/i,
  reseller: /\breseller/i,
  registrar: /\bregistrar/i,
});

// The first match decides, so that "Email Address" is not the postal one. Fax numbers and extensions are not kept.
const FIELD_WORDS: readonly (readonly [RegExp, readonly ContactField[]])[] = [
  [/\b(fax|ext|domain|name ?servers?)\b/i, []],
  [/\be-?mail/i, ['email']],
  [/phone/i, ['phone']],
  [/\borg/i, ['organization']],
  [/\b(street|city|postal|state|province|address)/i, ['address']],
  [/\bcountry/i, ['country']],
  [/\b(id|handle)\b/i, ['handle']],
  [/\bname\b/i, ['name']],
];

const PLACEHOLDER =
  /redacted|not disclosed|non-public data|gdpr masked|data protected|statutory masking|please query the|^(n\/a|none|private( person)?|hidden|withheld|ano nymous)$/i;
// A privacy service stands in for the whole contact, with an address and a phone number of its own.
const PRIVACY_SERVICE =
  /withheld for privacy|whois ?(guard|privacy|protect|agent)|registration private|private registration|by proxy|(contact|domain|perfect|super) privacy|privacy ?(service|protect|guardian)|identity protect/i;
const RELAY_ADDRESS = /^https?:|[\da-f]{16}.*@|@\S*(privacy|proxy|whois|anonymi[sz]|protect|masked)/i;

export function readRedactions(reply: JsonObject): Redaction[] {
  const wordsOf = (value: unknown): string =>
    textOf(objectOf(value).type) || textOf(objectOf(value).description) || textOf(value);
  return objectsOf(reply.redacted)
    .slice(0, MAX_LIST)
    .map(({ name, method, reason }) => ({
      name: wordsOf(name),
      method: textOf(method) || 'removal',
      reason: wordsOf(reason),
    }));
}

export function roleNamedBy({ name }: Redaction): string | undefined {
  return ROLE_WORDS.find(([, word]) => word.test(name))?.[0];
}

function fieldsNamedBy(redaction: Redaction, roles: readonly string[]): readonly ContactField[] {
  const role = roleNamedBy(redaction);
  if (role === undefined ? roles.includes('registrar') : !roles.includes(role)) return [];
  const fields = FIELD_WORDS.find(([word]) => word.test(redaction.name))?.[1];
  // A contact that was removed from one of its roles is still whole in the others.
  return fields ?? (role !== undefined && redaction.method !== 'removal' ? CONTACT_FIELDS : []);
}

function fieldsNamedByRemarks(entity: JsonObject, values: Record<ContactField, string>): ContactField[] {
  return objectsOf(entity.remarks).flatMap(({ title, type }): ContactField[] => {
    const label = `${textOf(title)} ${textOf(type)}`;
    if (!/redacted|truncated/i.test(label)) return [];
    return /^e-?mail/i.test(label) ? ['email'] : ['address', ...CONTACT_FIELDS.filter((field) => !values[field])];
  });
}

/** Blanks placeholder texts, and lists the fields that do not, or not wholly, show the truth. */
export function applyRedactions(
  entity: JsonObject,
  { roles, ...values }: Record<ContactField, string> & { roles: readonly string[] },
  redactions: readonly Redaction[],
): Record<ContactField, string> & { redacted: ContactField[] } {
  const placeholders = CONTACT_FIELDS.filter((field) => PLACEHOLDER.test(values[field]));
  const isRegistrar = roles.includes('registrar');
  const isService = !isRegistrar && PRIVACY_SERVICE.test(`${values.name} ${values.organization}`);
  const hidden = new Set([
    ...placeholders,
    ...(isService ? CONTACT_FIELDS : []),
    ...(RELAY_ADDRESS.test(values.email) ? (['email'] as const) : []),
    ...fieldsNamedByRemarks(entity, values),
    ...redactions.flatMap((redaction) => fieldsNamedBy(redaction, roles)),
  ]);
  for (const field of placeholders) values[field] = '';
  return { ...values, redacted: CONTACT_FIELDS.filter((field) => hidden.has(field)) };
}
