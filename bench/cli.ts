// How long the command takes to start, beside Node with nothing to run.
import { formatTable } from '../src/cli/output.ts';
import { BELFRY, execute } from '../test/support/process.ts';
import { median, medianMs } from './support.ts';

const ROUNDS = 31;
// Node would read those certificates before it runs anything.
const env = { NODE_EXTRA_CA_CERTS: undefined };

async function startUp(args: string[]) {
  const { code, stderr } = await execute(process.execPath, args, { env });
  if (code !== 0) throw new Error(stderr);
}

const [ours, peer]: [number[], number[]] = [[], []];
for (let round = 0; round < ROUNDS; round++) {
  ours.push(await medianMs(1, () => startUp([...BELFRY, '--help'])));
  peer.push(await medianMs(1, () => startUp(['--eval', '0'])));
}
console.log(
  formatTable([
    ['START-UP', 'BELFRY', 'NODE ALONE', 'GOAL'],
    ['`belfry --help`', ...[ours, peer].map((times) => `${median(times).toFixed(0)} ms`), '< 200 ms'],
  ]),
);
