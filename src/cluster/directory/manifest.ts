// From the text of one file to objects that can be trusted, or to problems with their line.
import { isMap, isNode, isScalar, isSeq, LineCounter, parseAllDocuments, type Document } from 'yaml';
import { InvalidSpecError, messageOf, type FieldPath, type Problem } from '../../base/errors.ts';
import { isObject } from '../../base/json.ts';
import { admit, type Manifest } from './admission.ts';
import { stripComments } from 'jsonc-parser';
import { parseJsonc } from '../../base/jsonc.ts';

export interface FileProblem extends Problem {
  file: string;
  line: number;
  /** The kind and name of the object, if it got that far. */
  object?: string;
}

export interface LocatedManifest extends Manifest {
  file: string;
  /** The line of a field, or of the nearest parent that exists. */
  lineOf(path: FieldPath): number;
}

export interface ParsedFile {
  manifests: LocatedManifest[];
  /** What kept a part of the file from being read as an object at all. */
  problems: FileProblem[];
}

function offsetOf(document: Document, path: FieldPath): number {
  let node: unknown = document.contents;
  let offset = document.contents?.range?.[0] ?? 0;
  for (const step of path) {
    const pair = isMap(node) ? node.items.find(({ key }) => isScalar(key) && String(key.value) === step) : undefined;
    node = isSeq(node) ? node.items[Number(step)] : pair?.value;
    const mark = pair?.key ?? node;
    if (!isNode(mark)) break;
    offset = mark.range?.[0] ?? offset;
  }
  return offset;
}

/** The objects in a document, which may be a `kind: List` or a plain list, each with the way to it. */
function objectsIn(value: unknown): [FieldPath, unknown][] {
  if (value === null || value === undefined) return [];
  if (Array.isArray(value)) return value.map((item: unknown, index) => [[index], item]);
  if (!isObject(value) || value.kind !== 'List' || !Array.isArray(value.items)) return [[[], value]];
  return value.items.map((item: unknown, index) => [['items', index], item]);
}

/** JSON is YAML, but for its comments. Blanking them keeps every line where it was. */
function asYaml(text: string): string {
  if (!/^\s*(\/[/*]|[{[])/.test(text)) return text;
  try {
    parseJsonc(text);
    return stripComments(text, ' ').replace(/^\s*\t[\t ]*/gm, (indent) => indent.replaceAll('\t', ' '));
  } catch {
    return text;
  }
}

/** After a colon the parser quotes the file, which may be a Secret. */
function yamlProblem(error: unknown): string {
  return `not valid YAML: ${messageOf(error).replace(/: .*/s, '')}`;
}

export function parseManifests(file: string, text: string, defaultNamespace: string): ParsedFile {
  const lineCounter = new LineCounter();
  const lineAt = (offset: number): number => lineCounter.linePos(offset).line;
  const parsed: ParsedFile = { manifests: [], problems: [] };

  for (const document of parseAllDocuments(asYaml(text), {
    lineCounter,
    merge: true,
    prettyErrors: false,
    logLevel: 'error',
  })) {
    const report = (offset: number, message: string, path: FieldPath = []): void =>
      void parsed.problems.push({ file, line: lineAt(offset), path, message });
    const [syntaxError] = document.errors;
    if (syntaxError) {
      report(syntaxError.pos[0], yamlProblem(syntaxError));
      continue;
    }
    let objects: [FieldPath, unknown][] = [];
    try {
      objects = objectsIn(document.toJS({ maxAliasCount: 10_000 }));
    } catch (error) {
      report(offsetOf(document, []), `${yamlProblem(error)}; quote a value that starts with * or &`);
    }
    for (const [root, value] of objects) {
      try {
        const manifest = admit(value, defaultNamespace);
        if (manifest)
          parsed.manifests.push({
            ...manifest,
            file,
            lineOf: (path) => lineAt(offsetOf(document, [...root, ...path])),
          });
      } catch (error) {
        const problems = error instanceof InvalidSpecError ? error.problems : [{ path: [], message: messageOf(error) }];
        for (const { path, message } of problems) report(offsetOf(document, [...root, ...path]), message, path);
      }
    }
  }
  return parsed;
}

export function locate(manifest: LocatedManifest, problem: Problem): FileProblem {
  const { kind, metadata } = manifest.object;
  return { ...problem, file: manifest.file, line: manifest.lineOf(problem.path), object: `${kind}/${metadata.name}` };
}
