import { describe, expect, it } from 'vitest';
import type { Dispatch } from '../../src/messages/dispatch.ts';
import { compileGoTemplate } from '../../src/messages/email/go-template.ts';
import { renderEmail, type EmailForms } from '../../src/messages/email/render.ts';
import { alertOf, contextWith, dispatchOf, eventWith } from './support.ts';

const data = {
  domain: 'example.com',
  has_error: false,
  validity_days: 12,
  cert: { dns_names: ['example.com', '*.example.com'] },
  changed_records: [
    { name: 'www', type: 'A', old_values: ['192.0.2.1'], new_values: ['192.0.2.2', '192.0.2.3'] },
    { name: '@', type: 'MX', old_values: [], new_values: ['10 mx'] },
  ],
  labels: { 'a.b': '<x>' },
};
const email = (forms: EmailForms, dispatch: Dispatch = dispatchOf(eventWith(data))) => {
  const { parts, warnings } = renderEmail(dispatch, contextWith(), forms);
  return { ...parts[0]!, warnings };
};

describe('Go templates', () => {
  it.each([
    ['{{.RuleName}} {{.Severity}} {{.Timestamp}} {{.Organization}}', 'disks high 2026-01-15 10:30:00 UTC Acme Corp'],
    ['{{.Data.cert.dns_names}} {{ .Data.has_error }} <{{.Data.no.such}}>', '[example.com *.example.com] false <>'],
    [
      '{{range .Data.changed_records}}\n  {{.name}} {{.type}}: {{.old_values}} → {{.new_values}}\n{{end}}',
      '\n  www A: [192.0.2.1] → [192.0.2.2 192.0.2.3]\n\n  @ MX: [] → [10 mx]',
    ],
    ['{{if .Data.has_error}}a{{else if lt .Data.validity_days 30}}b{{else}}c{{end}}', 'b'],
    ['{{if and (eq .Severity "low" "high") (not .Resolved)}}a{{end}} {{or .Data.none "fallback"}}', 'a fallback'],
    [
      '{{range $i, $r := .Data.changed_records}}{{$i}}={{$r.name}}@{{$.Data.domain}} {{end}}{{range .Data.none}}a{{else}}b{{end}}',
      '0=www@example.com 1=@@example.com b',
    ],
    [
      '{{with .Data.cert}}{{len .dns_names}} {{index .dns_names 1}}{{end}} {{index .Data.labels "a.b"}}',
      '2 *.example.com <x>',
    ],
    ['a \n {{- /* note */ -}} \n b {{- "}}" -}} c', 'ab}}c'],
    [
      '{{$days := .Data.validity_days}}{{printf "%s: %03d (%.1f%%)" .RuleName $days 2.25 | upper}}',
      'DISKS: 012 (2.3%)',
    ],
    [
      '{{join .Data.cert.dns_names "; "}} / {{.Data.cert.dns_names | join "+"}}',
      'example.com; *.example.com / example.com+*.example.com',
    ],
  ])('%j', (body, expected) => expect(email({ body })).toMatchObject({ text: expected, warnings: [] }));

  it.each([
    ['a\n{{if .X}}', 'line 2: {{if}} needs its {{end}}'],
    ['{{end}}', 'has no block to belong to'],
    ['{{RuleName}}', 'a variable starts with a dot, as in {{.RuleName}}'],
    ['{{.A', 'never closed'],
    ['{{$x}}', '$x is not declared'],
    ['{{.A .B}}', 'did not expect .B'],
    ['{{}}', 'a value is missing'],
  ])('refuses %j', (source, message) => expect(() => compileGoTemplate(source)).toThrow(message));

  it('refuses nesting without end', () => {
    for (const source of ['{{if .A}}'.repeat(5000), `{{${'('.repeat(5000)}}}`, '{{$a := 1}}'.repeat(5000)])
      expect(() => compileGoTemplate(source)).toThrow('nested more than');
  });
});

describe('e-mail', () => {
  it('has a built-in subject, text and HTML', () => {
    const { subject, text, html } = email({});
    expect(subject).toBe('[high] Disk is full');
    expect(text).toBe('Disk is full\n\na.b: <x>\n\nhigh · rule disks · Receiver payments/hooks');
    expect(html).toContain('>&lt;x&gt;</td>');
  });

  it('keeps a value from adding a header or a tag', () => {
    const dispatch = dispatchOf(eventWith({ v: 'a\r\nBcc: x@example.com "><script>' }));
    const { subject, html } = email({ subject: '{{.Data.v}}', html: '<p title="{{.Data.v}}">' }, dispatch);
    expect(subject).toBe('a Bcc: x@example.com "><script>');
    expect(html).toBe('<p title="a\r\nBcc: x@example.com &quot;&gt;&lt;script&gt;">');
    expect(email({ body: '{{.Data.v}}' }, dispatch).html).toContain('&quot;&gt;&lt;script&gt;');
  });

  it('fills a form in for each alert of a batch, unless it ranges over them itself', () => {
    const batch: Dispatch = {
      kind: 'batch',
      key: 'k',
      alerts: ['a', 'b'].map((title) => alertOf(eventWith({ title }))),
    };
    expect(email({ subject: '{{.Title}}', body: '{{.Data.title}}' }, batch)).toMatchObject({
      subject: 'a (+1 more)',
      text: 'a\n\n----\n\nb',
    });
    expect(email({ body: '{{range .Alerts}}{{.Title}};{{end}}' }, batch)).toMatchObject({
      subject: '2 alerts: disks',
      text: 'a;b;',
    });
  });

  it('replaces only the form that fails', () => {
    expect(email({ subject: '{{if}}', body: 'mine' })).toMatchObject({
      subject: '[high] Disk is full',
      text: 'mine',
      warnings: [expect.stringContaining('built-in e-mail subject')],
    });
  });
});
