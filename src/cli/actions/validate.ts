import { PermanentError } from '../../base/errors.ts';
import { plural } from '../../base/text.ts';
import { formatFileProblem, Snapshot } from '../../cluster/directory/snapshot.ts';
import { validate } from '../../controllers/validate.ts';
import type { FileOptions, OutputOptions } from '../options.ts';
import { EXIT, paint, plain, print, printJson } from '../output.ts';

export interface ValidateOptions extends FileOptions, OutputOptions {
  namespace: string;
  operatorNamespace?: string;
}

export async function validateFiles(options: ValidateOptions): Promise<void> {
  const { objects, errors, warnings } = await validate(
    await Snapshot.read(options.filename, options.namespace),
    options.operatorNamespace,
  );
  if (objects === 0 && errors.length === 0)
    throw new PermanentError(
      'NoManifests',
      `found no Belfry objects in ${options.filename.join(', ')}; manifests need apiVersion, kind and metadata, in .yaml, .yml or .json files`,
    );
  if (errors.length > 0) process.exitCode = EXIT.failed;
  if (options.output === 'json') {
    printJson({ valid: errors.length === 0, objects, errors, warnings });
    return;
  }
  const { stderr } = process;
  for (const problem of errors) stderr.write(`${plain(formatFileProblem(problem))}\n`);
  for (const problem of warnings)
    stderr.write(`${paint('dim', `${plain(formatFileProblem(problem))} (warning)`, stderr)}\n`);
  print(`${plural(objects, 'object')}, ${plural(errors.length, 'error')}, ${plural(warnings.length, 'warning')}`);
}
