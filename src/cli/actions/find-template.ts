// Finds the AlertTemplate that `render` and `send-test` are about: in files, or where the operator runs.
import type { Destination } from '../../api/destinations.ts';
import { AlertTemplate, type AlertTemplateResource } from '../../api/kinds/alert-template.ts';
import { AutocreateRule } from '../../api/kinds/autocreate-rule.ts';
import { parseResource } from '../../api/parse.ts';
import { keyOf, type RawObject } from '../../api/resource.ts';
import { PermanentError } from '../../base/errors.ts';
import type { ClusterClient } from '../../cluster/cluster.ts';
import { formatFileProblem, Snapshot } from '../../cluster/directory/snapshot.ts';
import { identify } from '../../destinations/identity.ts';
import { References, type ReferenceSource } from '../../runtime/references.ts';
import type { FileOptions, TargetOptions } from '../options.ts';
import { withClient } from '../target.ts';

export interface TemplateOptions extends Partial<FileOptions>, TargetOptions {
  destination?: string;
}

export interface FoundTemplate {
  template: AlertTemplateResource;
  /** Those that `--destination` picks. */
  destinations: Destination[];
  references: References;
}

async function sourceOf(client: ClusterClient, namespace: string | undefined): Promise<ReferenceSource> {
  const lists = await Promise.all([AlertTemplate, AutocreateRule].map((type) => client.list(type, namespace)));
  const list: ReferenceSource['list'] = (type) => lists.flat().filter(({ kind }) => kind === type.kind);
  return {
    list,
    get: (type, key) => list(type).find(({ metadata }) => keyOf(metadata) === keyOf(key)),
    readData: async (type, key) => {
      if (client.readData) return client.readData(type, key);
      throw new PermanentError(
        'NoManifests',
        `the database does not hold ${type.kind} "${key.name}"; name the manifests with -f`,
      );
    },
  };
}

function chooseTemplate(all: RawObject[], name: string | undefined): RawObject {
  const [first, ...others] = all.filter(({ metadata }) => (name ?? metadata.name) === metadata.name);
  if (first && others.length === 0) return first;
  const known = all.map(({ metadata }) => keyOf(metadata)).join(', ');
  if (first) throw new PermanentError('BadFlag', `name one AlertTemplate, with -n if need be: ${known}`);
  throw new PermanentError(
    'NotFound',
    `found no AlertTemplate${name ? ` "${name}"` : ''}${known && `; there is ${known}`}`,
  );
}

function chooseDestinations(all: Destination[], wanted: string | undefined): Destination[] {
  const chosen = all.filter((destination, index) => {
    const { kind, label } = identify(destination);
    return [undefined, kind, label, String(index)].includes(wanted);
  });
  if (chosen.length > 0) return chosen;
  const known = all.map((destination, index) => `${index} (${identify(destination).label})`);
  throw new PermanentError('BadFlag', `--destination: the template has ${known.join(', ')}`);
}

export async function withTemplate<T>(
  name: string | undefined,
  options: TemplateOptions,
  work: (found: FoundTemplate) => Promise<T>,
): Promise<T> {
  const use = (source: ReferenceSource): Promise<T> => {
    const template = parseResource(AlertTemplate, chooseTemplate(source.list(AlertTemplate, options.namespace), name));
    const destinations = chooseDestinations(template.spec.destinations, options.destination);
    return work({ template, destinations, references: new References(source, template.metadata.namespace) });
  };
  if (!options.filename)
    return withClient(options, async (client) =>
      use(await sourceOf(client, options.namespace ?? client.defaultNamespace)),
    );
  const snapshot = await Snapshot.read(options.filename, options.namespace);
  if (snapshot.problems.length > 0)
    throw new PermanentError('InvalidSpec', snapshot.problems.map(formatFileProblem).join('\n'));
  return use(snapshot);
}
