// What each tool starts from, and keeping what was typed while the tab lives.
import { useState } from 'preact/hooks';
import type { ModuleName } from '../../../api/event.ts';

export interface BenchProps {
  module: ModuleName;
  namespace?: string;
}

export const CONDITIONS: Readonly<Record<ModuleName, string>> = {
  cert: '!has_error && validity_days < 30',
  rdap: 'validity_days < 60 || "nameservers" in changed_fields',
  dns: 'changed_records.exists(r, r.type == "MX") || dmarc_missing',
  ct: 'caa.authorized == false || size(new_names) > 0',
  event: 'status == "firing" && severity in ["warning", "critical"]',
};

const WORDING: Readonly<Record<ModuleName, [title: string, description: string]>> = {
  cert: ['{{monitor_cn}} has {{validity_days}} days left', 'Issued by **{{certificate.issuer}}**'],
  rdap: ['The registration of {{domain}}', 'It has **{{validity_days}}** days left'],
  dns: ['The DNS of {{domain}}', 'There is news of type **{{event_type}}**'],
  ct: ['A new certificate for {{domain}}', 'Issued by **{{cert.issuer}}**'],
  event: ['{{title}}', '{{description}}'],
};

export function moduleOf(name = ''): ModuleName {
  return Object.hasOwn(CONDITIONS, name) ? (name as ModuleName) : 'cert';
}

export function firstAlertTemplate(module: ModuleName): string {
  const [title, description] = WORDING[module];
  return `apiVersion: belfry.dev/v1alpha1
kind: AlertTemplate
metadata:
  name: oncall
spec:
  destinations:
    - discord:
        webhookUrlRef: { name: discord, key: url }
  messages:
    # Without an entry, the built-in message is sent.
    entries:
      - type: ${module}
        template:
          embed:
            color: '#e8b85c'
            title: '${title}'
            description: '${description}'
            fields:
              - { name: Severity, value: '{{Severity}}', inline: true }
              - { name: Namespace, value: '{{Namespace}}', inline: true }
            footer: { text: '{{RuleName}}' }
`;
}

export const FIRST_CHANNEL_TEMPLATE = `apiVersion: belfry.dev/v1alpha1
kind: ChannelTemplate
metadata:
  name: team
spec:
  category:
    categoryName: Teams
    roles:
      - { name: '@everyone', view: false }
  channels:
    - channelName: '{0}-alerts'
      topic: 'Certificates, domains and DNS of {0}'
      controlType: bot
      roles:
        - { name: '{0}', view: true }
      commands: ['area add {0}', 'track everything severity:high']
      threads:
        - name: '{0}-digest'
          buttonLabel: Digest
          buttonStyle: primary
          commands: ['area add {0}', 'track everything summary']
      threadPicker:
        embedTitle: 'More for {0}'
        embedDescription: 'Join a thread to hear the **rest**.'
    - channelName: '{0} war room'
      channelType: voice
`;

export function ruleManifest(rule: Record<'name' | 'module' | 'condition' | 'severity' | 'template', string>): string {
  return `apiVersion: belfry.dev/v1alpha1
kind: AlertRule
metadata:
  name: ${JSON.stringify(rule.name)}
spec:
  module: ${rule.module}
  condition: |-
${rule.condition.trim().replace(/^/gm, '    ')}
  severity: ${rule.severity}
  templateRef: { name: ${JSON.stringify(rule.template)} }
`;
}

export function useDraft(name: string, first: string): [string, (text: string) => void] {
  const key = `belfry-draft ${name}`;
  const [text, setText] = useState(() => sessionStorage.getItem(key) ?? first);
  return [
    text,
    (next) => {
      setText(next);
      sessionStorage.setItem(key, next);
    },
  ];
}
