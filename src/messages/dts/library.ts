import { templateError } from '../budget.ts';
import { compileTemplate, type Template } from '../handlebars.ts';

const MAX_INCLUDE_DEPTH = 8;
/** Over all of an AlertTemplate's texts, since compiling them holds up the event loop. */
const MAX_COMPILED_LENGTH = 500_000;
const MAX_SHOWN_NAME = 100;

/** A ConfigMap has no folders, and people copy names from file systems that ignore case. */
function keyOf(name: string): string {
  return name.trim().toLowerCase().split(/[/\\]/).at(-1) ?? '';
}

/** Compiles the DTS texts of one AlertTemplate against its includes and partials. Equal texts are compiled once. */
export class Library {
  readonly #includes: ReadonlyMap<string, string>;
  readonly #partialNames: ReadonlySet<string>;
  readonly #compiled = new Map<string, Template>();
  #length = 0;

  constructor(includes: Iterable<[name: string, text: string]>, partialNames: Iterable<string>) {
    this.#includes = new Map([...includes].map(([name, text]) => [keyOf(name), text.replace(/\n$/, '')]));
    this.#partialNames = new Set(partialNames);
  }

  compile(source: string): Template {
    // A link marked `<S<…>S>` for a shortener is kept whole.
    const template = this.#compiled.get(source) ?? compileTemplate(this.#expand(source, 0).replace(/<S<|>S>/g, ''));
    const missing = template.partialNames.find((name) => !this.#partialNames.has(name));
    if (missing !== undefined)
      throw templateError(`there is no partial "${missing.slice(0, MAX_SHOWN_NAME)}"; add it to the partials`);
    this.#compiled.set(source, template);
    return template;
  }

  #expand(text: string, depth: number): string {
    this.#length += text.length;
    if (this.#length > MAX_COMPILED_LENGTH)
      throw templateError(`the messages with their includes are over ${MAX_COMPILED_LENGTH} characters; use partials`);
    return text.replace(/(?<![\w.])@include[ \t]+(\S.*)/g, (_directive, name: string) => {
      const included = this.#includes.get(keyOf(name));
      if (included === undefined)
        throw templateError(`there is no file "${name.slice(0, MAX_SHOWN_NAME)}" to include; add it to the includes`);
      if (depth === MAX_INCLUDE_DEPTH) throw templateError(`includes go more than ${MAX_INCLUDE_DEPTH} deep`);
      return this.#expand(included, depth + 1);
    });
  }
}
