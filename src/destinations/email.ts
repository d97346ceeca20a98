import { once } from 'node:events';
import { connect, isIP, type Socket } from 'node:net';
import { domainToASCII } from 'node:url';
import type { EmailDestination } from '../api/destinations.ts';
import { withDeadline } from '../base/async.ts';
import { BelfryError, codeOf, messageOf, PermanentError, TransientError } from '../base/errors.ts';
import { digest } from '../base/json.ts';
import { truncate } from '../base/text.ts';
import type { RenderContext } from '../messages/context.ts';
import type { Dispatch } from '../messages/dispatch.ts';
import { renderEmail } from '../messages/email/render.ts';
import { asNumber, listOf, property, textOf } from '../messages/values.ts';
import type { AddressGuard } from '../net/guard.ts';
import type { Delivery, ReferenceReader } from './destination.ts';
import type { Services, Transport } from './transport.ts';

const TIMEOUT_MS = 60_000;
const IMPLICIT_TLS_PORT = 465;

type Smtp = EmailDestination['smtp'];

/** The socket is ours, so that the guard checks the address that is dialled and the signal can end the exchange. */
async function dial({ host, port }: Smtp, guard: AddressGuard, signal: AbortSignal): Promise<Socket> {
  if (isIP(host)) guard.check(host);
  const socket = connect({ host, port, lookup: guard.lookup, signal, noDelay: true });
  await once(socket, 'connect');
  // The mailer takes its own listener off when it is done, or moves to TLS.
  return socket.on('error', () => undefined);
}

async function optionsFor(smtp: Smtp, references: ReferenceReader): Promise<object> {
  const { host, port, username, passwordRef, caRef, tls = port === IMPLICIT_TLS_PORT ? 'implicit' : 'starttls' } = smtp;
  return {
    host,
    port,
    secure: tls === 'implicit',
    requireTLS: tls === 'starttls',
    ignoreTLS: tls === 'none',
    tls: { host, ca: caRef && (await references.configMap(caRef, 'email.smtp.caRef')) },
    auth: passwordRef && { user: username, pass: await references.secret(passwordRef, 'email.smtp.passwordRef') },
    disableFileAccess: true,
    disableUrlAccess: true,
  };
}

function isFinal(error: unknown): boolean {
  return (asNumber(property(error, 'responseCode')) ?? 0) >= 500;
}

function refusalsIn(result: unknown, to: readonly string[]): Map<string, unknown> {
  // The mailer names a recipient as it went on the wire, with the domain in its ASCII form.
  const onWire = (address: unknown): string => textOf(address).replace(/(?<=@).*/, (domain) => domainToASCII(domain));
  const errors = new Map(
    listOf(property(result, 'rejectedErrors')).map((error) => [onWire(property(error, 'recipient')), error]),
  );
  return new Map(
    to.filter((address) => errors.has(onWire(address))).map((address) => [address, errors.get(onWire(address))]),
  );
}

function failureOf(error: unknown, { host, port }: Smtp): Error {
  if (error instanceof BelfryError) return error;
  // What is not SMTP is not repeated: the port may belong to a service that the user may not read.
  const said =
    codeOf(error) === 'EPROTOCOL' ? 'it does not speak SMTP' : truncate(messageOf(error).replace(/\s+/g, ' '), 300);
  const fix = /certificate/i.test(said)
    ? '; name its CA in caRef'
    : /STARTTLS|wrong version|Greeting/.test(said)
      ? '; check port and tls'
      : '';
  const message = `mail server ${host}:${port}: ${said}${fix}`;
  if (!isFinal(error)) return new TransientError('MailUnavailable', message);
  return new PermanentError(codeOf(error) === 'EAUTH' ? 'CredentialRefused' : 'MailRefused', message);
}

export function emailTransport(
  email: EmailDestination,
  references: ReferenceReader,
  { guard, clock }: Services,
): Transport {
  /** Gives the server's reason for each recipient that it did not take. */
  async function submit(mail: object, to: string[], signal: AbortSignal): Promise<Map<string, unknown>> {
    const [{ createTransport }, options] = await Promise.all([
      import('nodemailer'),
      optionsFor(email.smtp, references),
    ]);
    const connection = await dial(email.smtp, guard, signal);
    try {
      const sent = await createTransport({ ...options, connection }).sendMail({
        ...mail,
        envelope: { from: email.from, to },
      });
      return refusalsIn(sent, to);
    } catch (error) {
      signal.throwIfAborted();
      const refusals = refusalsIn(error, to);
      if (refusals.size < new Set(to).size) throw error;
      return refusals;
    } finally {
      connection.destroy();
    }
  }

  async function sendOne(
    dispatch: Dispatch,
    { progress, onProgress, signal }: Delivery,
    context: RenderContext,
  ): Promise<string[]> {
    const { parts, warnings } = renderEmail(dispatch, context, email);
    const mail = {
      ...parts[0],
      from: { name: context.organization, address: email.from },
      to: email.to,
      date: new Date(context.now),
      // The same on every attempt, so that a mailbox can drop a duplicate.
      messageId: `<${digest(dispatch.key)}@${email.from.split('@')[1] ?? ''}>`,
      headers: { 'Auto-Submitted': 'auto-generated' },
    };
    const waiting = email.to.filter((address) => !progress?.reached?.includes(address));
    if (waiting.length === 0) return warnings;
    const refusals = await withDeadline({ clock, timeoutMs: TIMEOUT_MS, signal }, (limited) =>
      submit(mail, waiting, limited),
    );
    const reasons = [...refusals.values()];
    const deferral = reasons.find((error) => !isFinal(error));
    const reached = email.to.filter((address) => !refusals.has(address));
    if (deferral !== undefined) await onProgress?.({ partsSent: 0, messageIds: [], reached });
    if (deferral !== undefined || reached.length === 0) throw failureOf(deferral ?? reasons[0], email.smtp);
    return [
      ...warnings,
      ...[...refusals].map(([to, error]) => `${to} was refused by ${failureOf(error, email.smtp).message}`),
    ];
  }

  return {
    async send(delivery, context) {
      const warnings: string[] = [];
      try {
        for (const dispatch of delivery.dispatches) warnings.push(...(await sendOne(dispatch, delivery, context)));
      } catch (error) {
        throw failureOf(error, email.smtp);
      }
      return { messageIds: [], warnings };
    },
  };
}
