// A client that holds every reply to the operator's own OpenAPI document.
import { Ajv2020 } from 'ajv/dist/2020.js';
import addFormats from 'ajv-formats';
import { expect } from 'vitest';

/** The document leaves objects open for later fields. Today's replies must have none that it omits. */
function closed(document: object) {
  return JSON.parse(JSON.stringify(document), (_key, node) =>
    node?.type === 'object' && node.properties ? { additionalProperties: false, ...node } : node,
  );
}

export type ApiClient = Awaited<ReturnType<typeof apiClient>>;

export async function apiClient(url: string, token: string) {
  const headers = { authorization: `Bearer ${token}` };
  const document: any = await (await fetch(`${url}/api/openapi.json`, { headers })).json();
  const ajv = addFormats.default(new Ajv2020({ strict: false })).addSchema(closed(document), 'api');
  const paths = Object.keys(document.paths);
  const used = new Set(['/api/openapi.json']);

  /** With a body it is a POST. */
  async function ask(path: string, body?: object) {
    const method = body ? 'post' : 'get';
    const response = await fetch(`${url}/api/${path}`, { method, headers, body: body && JSON.stringify(body) });
    const { status } = response;
    const text = await response.text();
    const json = JSON.parse(text);
    const { pathname } = new URL(response.url);
    const template = paths.find((each) => new RegExp(`^${each.replace(/\{\w+\}/g, '[^/]+')}$`).test(pathname))!;
    const { responses } = document.paths[template][method];
    const { $ref } = (responses[status] ?? responses.default).content['application/json'].schema;
    ajv.validate(`api${$ref}`, json);
    expect(ajv.errors, `${path} against ${$ref}`).toBeNull();
    used.add(template);
    return { status, text, json };
  }

  return {
    document,
    ask,
    async get(path: string, body?: object) {
      const { status, json } = await ask(path, body);
      expect(status, `${path}: ${json.error}`).toBe(200);
      return json;
    },
    /** The documented paths that have not been asked for. */
    unused: () => paths.filter((path) => !used.has(path)),
  };
}
