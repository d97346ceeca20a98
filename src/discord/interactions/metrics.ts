import { Counter, Gauge, type Registry } from 'prom-client';

export interface InteractionMetrics {
  connected: Gauge<'namespace' | 'name'>;
  identifies: Counter;
  interactions: Counter<'kind' | 'outcome'>;
}

export function interactionMetrics(registry: Registry): InteractionMetrics {
  const registers = [registry];
  return {
    connected: new Gauge({
      name: 'belfry_discord_gateway_connected',
      help: "1 while the bot of this AutocreateRule is connected to Discord's gateway.",
      labelNames: ['namespace', 'name'],
      registers,
    }),
    identifies: new Counter({
      name: 'belfry_discord_gateway_identifies_total',
      help: 'New gateway sessions. Discord allows each bot 1000 a day.',
      registers,
    }),
    interactions: new Counter({
      name: 'belfry_discord_interactions_total',
      help: 'Picker clicks and slash commands, by outcome: done, refused, failed or missed.',
      labelNames: ['kind', 'outcome'],
      registers,
    }),
  };
}
