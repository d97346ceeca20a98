import { z } from 'zod';
import { AutocreateRule } from '../../api/kinds/autocreate-rule.ts';
import { ChannelTemplate } from '../../api/kinds/channel-template.ts';
import { parseWith } from '../../api/parse.ts';
import { measure } from '../../autocreate/template.ts';
import { formatPath, PermanentError, type FieldPath } from '../../base/errors.ts';
import { parseJsonc } from '../../base/jsonc.ts';
import { closest, truncate } from '../../base/text.ts';
import { parseRule, type Config, type ConfigRule } from './config.ts';
import type { Fences } from './fences.ts';
import type { Findings, SourceFile } from './findings.ts';
import { freeName, objectOf, type ImportedObject } from './objects.ts';
import { respell } from './respell.ts';
import type { Sources } from './sources.ts';

const templateEntry = z.object({ name: z.string().min(1), definition: z.unknown() });
const cache = z.record(z.string(), z.object({ fences: z.record(z.string(), z.unknown()).nullish() }).nullable());

function noteUnknown(subject: string, findings: Findings): (path: FieldPath, known: string[]) => void {
  return (path, known) => {
    const meant = closest(String(path.at(-1)), known);
    findings.notes.push(
      `${subject}: ${formatPath(path)} is not a known field and was left out${meant ? `; did you mean ${meant}?` : '.'}`,
    );
  };
}

/** By Poracle's name for each. */
export async function importTemplates(
  files: readonly SourceFile[],
  findings: Findings,
): Promise<Map<string, ImportedObject>> {
  const templates = new Map<string, ImportedObject>();
  for (const { path, text } of files) {
    const entries = (await findings.attempt(path, () => [parseJsonc(text)].flat())) ?? [];
    for (const [index, entry] of entries.entries()) {
      const subject = `${path}, template ${index + 1}`;
      await findings.attempt(subject, () => {
        const { name, definition } = parseWith(templateEntry, respell(templateEntry, entry));
        if (templates.has(name))
          throw new PermanentError('DuplicateName', `another is also named "${name}"; rename one`);
        const spec = respell(ChannelTemplate.spec, definition, noteUnknown(subject, findings));
        parseWith(ChannelTemplate.spec, spec, ['definition']);
        const template = objectOf(ChannelTemplate, freeName(name, [...templates.values()]), spec);
        if (template.metadata.name !== name)
          findings.notes.push(`The template ${name} is now ${template.metadata.name}.`);
        templates.set(name, template);
      });
    }
  }
  return templates;
}

export interface RuleContext {
  templates: ReadonlyMap<string, ImportedObject>;
  fences: Fences | undefined;
  poracleUrl: string | undefined;
}

/**
 * PoracleNG's manual says that spaces split a param, as they do here, but its code keeps each whole. Without quotes, the
 * channels that it made for `Old Town` would not be found. A template that needs more arguments counts on the split.
 */
function paramsOf({ params }: ConfigRule, template: ImportedObject): string[] {
  if (measure(ChannelTemplate.spec.parse(template.spec)).params > params.length) return params;
  return params.map((param) => (param.replace(/\{\{.*?\}\}/g, '').includes('"') ? param : `"${param}"`));
}

function specOf(rule: ConfigRule, config: Config, { templates, fences, poracleUrl }: RuleContext): object {
  const template = templates.get(rule.template);
  if (!template)
    throw new PermanentError(
      'NoTemplate',
      `its template "${rule.template}" is not among those imported (${truncate([...templates.keys()].join(', '), 500) || 'none'})`,
    );
  if (!fences) throw new PermanentError('NoFences', 'its fences were not imported');
  const secret = (config.processor.api_secret || config.alerter.api_secret) && { name: 'poracle', key: 'secret' };
  return {
    guild: rule.guild.trim(),
    tokenRef: { name: 'discord', key: 'token' },
    templateRef: { name: template.metadata.name },
    source: fences.source,
    ...(rule.filter.trim() && { filter: rule.filter }),
    params: paramsOf(rule, template),
    removeMissing: rule.remove_missing,
    removalSafetyMaxPercent: Math.min(100, Math.max(0, config.autocreate.removal_safety_max_percent)),
    ...(config.discord.thread_keep_alive_interval_hours <= 0 && { keepThreadsAlive: false }),
    ...(secret && { runSecretRef: secret }),
    ...(poracleUrl && {
      poracle: { url: poracleUrl, ...(secret && { secretRef: secret }), prefix: config.discord.prefix || '!' },
    }),
  };
}

export async function importRules(
  sources: Sources,
  context: RuleContext,
  findings: Findings,
): Promise<ImportedObject[]> {
  const { config, cache: cacheFile } = sources;
  const built =
    cacheFile && (await findings.attempt(cacheFile.path, () => parseWith(cache, parseJsonc(cacheFile.text))));
  const rules: ImportedObject[] = [];
  for (const [index, entry] of config.autocreate.rules.entries()) {
    const subject = `autocreate.rules[${index}]`;
    await findings.attempt(subject, () => {
      const rule = parseRule(entry, noteUnknown(subject, findings));
      const name = freeName(rule.name, rules);
      rules.push(objectOf(AutocreateRule, name, specOf(rule, config, context)));
      if (name !== rule.name) findings.notes.push(`The rule ${rule.name} is now ${name}.`);
      const gone = Object.keys(built?.[rule.name]?.fences ?? {}).filter(
        (fence) => context.fences?.names?.has(fence) === false,
      );
      if (gone.length > 0)
        findings.notes.push(
          `${name}: Poracle built channels for fences that are gone, which Belfry will neither adopt nor delete: ${truncate(gone.join(', '), 1000)}.`,
        );
    });
  }
  return rules;
}
