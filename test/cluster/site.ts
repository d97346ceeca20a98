import type { Site } from '../support/site.ts';

export async function kubernetesSite(_folder: string): Promise<Site> {
  throw new Error('not built yet');
}
