import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { parseAllDocuments } from 'yaml';
import { KINDS } from '../../src/api/kinds.ts';
import { createProgram } from '../../src/cli/program.ts';
import { parseManifests } from '../../src/cluster/directory/manifest.ts';
import { formatFileProblem, Snapshot } from '../../src/cluster/directory/snapshot.ts';
import { validate } from '../../src/controllers/validate.ts';
import { ROOT } from '../support/process.ts';

const PAGES = [
  'README.md',
  'CONTRIBUTING.md',
  ...readdirSync(`${ROOT}docs`, { recursive: true, encoding: 'utf8' }).map((path) => `docs/${path}`),
].filter((path) => path.endsWith('.md'));

const read = (page: string) => readFileSync(ROOT + page, 'utf8');
const blocksOf = (page: string, language: string) =>
  [...read(page).matchAll(new RegExp(`^\`\`\`${language}\\n(.*?)^\`\`\``, 'gms'))].map(([, text]) => text!);
const anchorsOf = (page: string) =>
  [...read(page).matchAll(/^#+ (.*)/gm)].map(([, title]) =>
    title!
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-'),
  );

/** A part of a spec is right if some kind takes it, with nothing amiss but what it leaves out. */
function fitsSomeKind(fragment: any) {
  const spec = fragment.spec ?? fragment;
  return KINDS.some((kind) =>
    (kind.spec.safeParse(spec).error?.issues ?? []).every(({ path: [field], code }) =>
      field === undefined ? code === 'custom' : !(field in spec),
    ),
  );
}

describe.each(PAGES)('%s', (page) => {
  it('has valid YAML examples', async () => {
    for (const block of blocksOf(page, 'yaml')) {
      const { errors } = await validate(new Snapshot([parseManifests(page, block, 'default')]));
      // An example may refer to an object that another one shows.
      expect(
        errors.filter(({ message }) => !message.includes('is not in these files')).map(formatFileProblem),
        block,
      ).toEqual([]);
      const fragments = parseAllDocuments(block)
        .map((document) => document.toJS())
        .filter((value) => !value.apiVersion && !value.metadata);
      // A first line such as `# values.yaml` marks a file of another program.
      if (!/^# \S+\.ya?ml/.test(block)) expect(fragments.filter((fragment) => !fitsSomeKind(fragment))).toEqual([]);
    }
  });

  it('links only to what exists', () => {
    const prose = read(page)
      .replace(/^```.*?^```/gms, '')
      .replace(/`[^`\n]*`/g, '');
    const broken = [...prose.matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]+))?\)/g)].filter(([, path, anchor]) => {
      const target = path ? join(dirname(page), path) : page;
      return !existsSync(ROOT + target) || (anchor && !anchorsOf(target).includes(anchor));
    });
    expect(broken.map(([link]) => link)).toEqual([]);
  });

  it('shows only commands and flags that exist', () => {
    const lines = blocksOf(page, '(?:sh|console)').join('\n').replaceAll('\\\n', ' ');
    for (const [line, rest] of lines.matchAll(/(?:^|\$ |-- |\| )belfry ([^|#\n]*)/gm)) {
      const words = rest!
        .replace(/'[^']*'|"[^"]*"/g, '')
        .trim()
        .split(/\s+/);
      let command = createProgram();
      while (command?.commands.length)
        command = command.commands.find((child) => child.name() === words[0] && words.shift())!;
      const known = command?.options.flatMap(({ long, short }) => [long, short]);
      expect(known, line).toEqual(
        expect.arrayContaining(
          words.filter((word) => /^--?[a-z]/i.test(word) && word !== '--help').map((word) => word.split('=')[0]),
        ),
      );
    }
  });
});

it('has a page for each kind', () => {
  expect(
    KINDS.map(({ kind }) => kind).filter((kind) => !PAGES.includes(`docs/kinds/${kind.toLowerCase()}.md`)),
  ).toEqual([]);
});

it('has examples that validate together', async () => {
  const { errors, warnings } = await validate(await Snapshot.read([`${ROOT}examples`]));
  expect([errors, warnings.map(({ message }) => message)]).toEqual([[], [expect.stringContaining('Secret "discord"')]]);
});
