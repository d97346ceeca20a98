import { stringify } from 'yaml';
import { formatProblem, PermanentError } from '../../base/errors.ts';
import { plural } from '../../base/text.ts';
import { parseManifests } from '../../cluster/directory/manifest.ts';
import { Snapshot } from '../../cluster/directory/snapshot.ts';
import { validate } from '../../controllers/validate.ts';
import { importPoracle, type ImportOptions } from '../../poracle/import/index.ts';
import type { OutputOptions } from '../options.ts';
import { EXIT, paint, plain, printError, printJson } from '../output.ts';

export type ImportCommandOptions = ImportOptions & OutputOptions;

export async function importFiles(paths: string[], options: ImportCommandOptions): Promise<void> {
  const { objects, notes, errors } = await importPoracle(paths, options);
  if (objects.length === 0 && errors.length === 0)
    throw new PermanentError('NothingToImport', `found no templates, rules, fences or messages in ${paths.join(', ')}`);

  // Kubernetes reads YAML 1.1, in which a bare `no` or `09:00` is not text.
  const yaml = objects
    .map((object) => stringify(object, { version: '1.1', lineWidth: 0, aliasDuplicateObjects: false }))
    .join('---\n');
  const validation = await validate(new Snapshot([parseManifests('output', yaml, options.namespace ?? 'default')]));
  errors.push(...validation.errors.map((problem) => `${problem.object ?? problem.file}: ${formatProblem(problem)}`));

  if (options.output === 'json') printJson({ apiVersion: 'v1', kind: 'List', items: objects });
  else process.stdout.write(yaml);
  const { stderr } = process;
  for (const note of notes) stderr.write(`${paint('cyan', 'note:', stderr)} ${plain(note)}\n`);
  for (const error of errors) printError(plain(error));
  stderr.write(`${plural(objects.length, 'object')}, ${plural(errors.length, 'error')}\n`);
  if (errors.length > 0) process.exitCode = EXIT.failed;
}
