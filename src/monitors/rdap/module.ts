import { z } from 'zod';
import type { EventModule } from '../../api/event.ts';

export const rdapModule: EventModule = {
  name: 'rdap',
  data: z.object({}),
  sample: () => ({ type: 'sample', subject: 'sample', fingerprint: 'sample', nature: 'occurrence', data: {} }),
  describe: (event) => ({ title: event.subject, facts: [] }),
};
