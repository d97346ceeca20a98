import { statSync } from 'node:fs';
import { expect, test } from 'vitest';
import { lacksProgram } from '../support/prerequisites.ts';
import { execute } from '../support/process.ts';
import { testbed } from '../support/testbed.ts';
import { sink } from './harness.ts';
import { post, receiver, rule, template } from './objects.ts';

test.skipIf(lacksProgram('prlimit', 'util-linux'))(
  'a full disk gives 503, and no acknowledged alert is lost',
  async () => {
    const [bed, hook] = await Promise.all([testbed(), sink()]);
    await bed.apply([...receiver, rule('all'), template([hook.destination])]);
    const operator = await bed.start();
    await bed.ready('AlertRule', 'all');
    const limitFiles = (bytes: number | string) =>
      execute('prlimit', [`--pid=${operator.child.pid}`, `--fsize=${bytes}:`]);
    await limitFiles(statSync(`${bed.state}/belfry.db-wal`).size + 300_000);

    const acknowledged: string[] = [];
    let status = 200;
    while (status === 200) {
      const title = `alert-${acknowledged.length}`;
      status = await post(operator.url, bed.namespace, { title });
      if (status === 200) acknowledged.push(title);
    }
    expect([status, acknowledged.length > 0]).toEqual([503, true]);

    await limitFiles('unlimited');
    expect(await post(operator.url, bed.namespace, { title: 'after' })).toBe(200);
    await expect.poll(hook.heard).toEqual([...acknowledged, 'after']);
  },
);
