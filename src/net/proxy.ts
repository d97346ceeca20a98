import type { LookupFunction } from 'node:net';
import type { ConnectionOptions } from 'node:tls';
import { Agent, EnvHttpProxyAgent, type buildConnector, type Dispatcher } from 'undici';

function proxiesOf(environment: NodeJS.ProcessEnv): { httpProxy: string; httpsProxy: string; noProxy: string } {
  const read = (name: string): string => environment[name.toLowerCase()] ?? environment[name] ?? '';
  return { httpProxy: read('HTTP_PROXY'), httpsProxy: read('HTTPS_PROXY'), noProxy: read('NO_PROXY') };
}

export function usesProxy(environment: NodeJS.ProcessEnv): boolean {
  const { httpProxy, httpsProxy } = proxiesOf(environment);
  return httpProxy !== '' || httpsProxy !== '';
}

/** A keep-alive connection pool that obeys `HTTP_PROXY`, `HTTPS_PROXY` and `NO_PROXY`. */
export function createDispatcher(
  environment: NodeJS.ProcessEnv,
  { lookup, tls }: { lookup?: LookupFunction; tls?: ConnectionOptions } = {},
): Dispatcher {
  const connect = { ...tls, lookup, autoSelectFamily: true } as buildConnector.BuildOptions;
  if (!usesProxy(environment)) return new Agent({ connect });
  const options = { ...proxiesOf(environment), connect, requestTls: tls };
  return new EnvHttpProxyAgent(options);
}
