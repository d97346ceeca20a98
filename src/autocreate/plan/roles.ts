import type { Overwrite } from '../../discord/permissions.ts';
import { EVERYONE, type Grant } from '../grants.ts';
import { recordsOf } from '../inventory.ts';
import { slotOf } from '../layout.ts';
import { foldName } from '../names.ts';
import { overlay, roleOverwrite } from './overwrites.ts';
import { pendingId, type RolePlan, type Situation } from './types.ts';

/** Finds the roles that a plan names, by id if they were seen before, and notes those that must be made. */
export class RolePlanner {
  readonly #situation: Situation;
  readonly #plans = new Map<string, RolePlan>();
  readonly #byName = new Map<string, string>();
  readonly #bySlot = new Map<string, string>();
  readonly #names: Map<string, string>;

  constructor(situation: Situation) {
    const { guild, owned } = situation;
    this.#situation = situation;
    this.#names = new Map(guild.roles.map(({ id, name }) => [id, name]));
    for (const { id, name } of guild.roles.toReversed()) this.#byName.set(foldName(name, 'role'), id);
    for (const { id, slot } of recordsOf(owned, 'role')) if (this.#names.has(id)) this.#bySlot.set(slot, id);
  }

  get plans(): RolePlan[] {
    return [...this.#plans.values()];
  }

  /** Later grants win where they name the same role and permission. */
  overwritesFor(grants: readonly Grant[]): Overwrite[] {
    return overlay(
      [],
      grants.map(({ role, allow, deny }) => roleOverwrite(this.#idOf(role), allow, deny)),
    );
  }

  /** Discord drops the overwrites of a role that is deleted. */
  stillValid(overwrites: readonly Overwrite[] | undefined): Overwrite[] | undefined {
    return overwrites?.filter(({ id }) => this.#names.has(id));
  }

  describeDrift(ids: readonly string[]): string[] {
    const names = ids.map((id) => this.#names.get(id) ?? `member ${id}`);
    return names.length > 0 ? [`the permissions of ${names.join(', ')} differ from the template`] : [];
  }

  #idOf(name: string): string {
    if (name === EVERYONE) return this.#situation.guild.id;
    const folded = foldName(name, 'role');
    let plan = this.#plans.get(folded);
    if (!plan) {
      const slot = slotOf(folded);
      plan = { id: this.#bySlot.get(slot) ?? this.#byName.get(folded) ?? pendingId(`role/${folded}`), slot, name };
      this.#plans.set(folded, plan);
    }
    return plan.id;
  }
}
