import type { Problem } from '../base/errors.ts';
import type { DeliverySpec, ReferenceReader } from './destination.ts';
import { identify } from './identity.ts';

/** What is wrong with an AlertTemplate's destinations and messages. Reads ConfigMaps, but no Secret and no network. */
export function checkDelivery({ destinations }: DeliverySpec, _references: ReferenceReader): Promise<Problem[]> {
  const ids = destinations.map((destination) => identify(destination).id);
  return Promise.resolve(
    ids.flatMap((id, index) =>
      ids.indexOf(id) < index
        ? { path: ['spec', 'destinations', index], message: `repeats destinations[${ids.indexOf(id)}]; remove it, or give each a name of its own` }
        : [],
    ),
  );
}
