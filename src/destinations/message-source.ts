import type { Messages } from '../api/messages.ts';
import { CONFIG_MAP } from '../api/resource.ts';
import { decodeText } from '../base/decode.ts';
import { messageOf, type Problem } from '../base/errors.ts';
import { loadMessages, type MessageSet } from '../messages/dts/message-set.ts';
import type { ReferenceReader } from './destination.ts';

type ConfigMapData = Readonly<Record<string, Buffer>>;

/** Throws if one is missing. */
export function readConfigMaps(
  { configMapRefs = [] }: Messages,
  references: ReferenceReader,
): Promise<ConfigMapData[]> {
  return Promise.all(
    configMapRefs.map((ref, index) => references.data(CONFIG_MAP, ref, `messages.configMapRefs[${index}]`)),
  );
}

export function compileMessages(messages: Messages, configMaps: readonly ConfigMapData[]): MessageSet {
  const unreadable: Problem[] = [];
  const decode = (data: ConfigMapData, index: number): [string, string][] =>
    Object.entries(data).flatMap(([name, bytes]) => {
      try {
        return [[name, decodeText(bytes)] as [string, string]];
      } catch (error) {
        unreadable.push({ path: ['configMapRefs', index], message: `${name}: ${messageOf(error)}` });
        return [];
      }
    });
  const set = loadMessages(
    messages,
    configMaps.map((data, index) => Object.fromEntries(decode(data, index))),
  );
  return { ...set, problems: [...unreadable, ...set.problems] };
}

function sameData(a: ConfigMapData, b: ConfigMapData = {}): boolean {
  const files = Object.entries(a);
  return (
    a === b ||
    (files.length === Object.keys(b).length &&
      files.every(([name, bytes]) => Object.hasOwn(b, name) && b[name]?.equals(bytes)))
  );
}

/** Keeps each AlertTemplate's compiled messages until they or their ConfigMaps change. */
export class MessageCache {
  readonly #none = loadMessages();
  readonly #compiled = new WeakMap<Messages, { configMaps: ConfigMapData[]; set: MessageSet }>();

  /** Never throws. While a ConfigMap cannot be read the alert still goes, with what was last compiled. */
  async get(
    messages: Messages | undefined,
    references: ReferenceReader,
  ): Promise<{ set: MessageSet; warnings: string[] }> {
    if (!messages) return { set: this.#none, warnings: [] };
    const warnings: string[] = [];
    const read = await readConfigMaps(messages, references).catch(
      (error: unknown) => void warnings.push(messageOf(error)),
    );
    let known = this.#compiled.get(messages);
    const configMaps = read ?? known?.configMaps ?? [];
    if (
      known?.configMaps.length !== configMaps.length ||
      !known.configMaps.every((data, index) => sameData(data, configMaps[index]))
    ) {
      known = { configMaps, set: compileMessages(messages, configMaps) };
      this.#compiled.set(messages, known);
    }
    return { set: known.set, warnings };
  }
}
