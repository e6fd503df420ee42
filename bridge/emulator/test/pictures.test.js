// Pictures that move, and pictures that come as changes.

import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, test } from 'node:test';
import { DATA, layCable, PATCH } from './cable.js';
import { panelbench, Rig, STN, TFT } from './rig.js';

describe('the pictures', { concurrency: 2 }, () => {
  test('a flash steps on exact frames', async (t) => {
    const [rig, flash, hold] = [await Rig.start(t), 'flash hold=3 background=blue', 3];
    const loop = [(await rig.render(TFT, flash, 0)).hash, (await rig.render(TFT, flash, 1)).hash];
    await rig.send(TFT, flash);
    // The black of the power-up comes first, and the last picture is still being counted.
    await rig.until('three rounds', () => rig.report.frames.length > 7);
    const shown = rig.report.frames.slice(1, 7).map(({ hash, count }) => [hash, count]);
    assert.deepEqual(shown, [...loop, ...loop, ...loop].map((hash) => [hash, hold]));
    assert.deepEqual(rig.report.violations, []);
  });

  test('a gray loop, which always has a frame queued, gives way between whole frames', async (t) => {
    const rig = await Rig.start(t);
    const known = new Set();
    for (let frame = 0; frame < 15; frame++) known.add((await rig.render(STN, 'gray', frame)).hash);
    for (const still of ['red', 'border']) {
      await rig.send(STN, 'gray');
      await rig.send(STN, still);
      await rig.nextFrame();
      known.add((await rig.render(STN, still)).hash);
      assert.equal(rig.report.frames.at(-1).hash, [...known].at(-1));
    }
    assert.deepEqual(rig.report.frames.slice(1).filter(({ hash }) => !known.has(hash)), []);
    assert.deepEqual(rig.report.violations, []);
  });

  test('a picture that is part of the one before comes as a patch', async (t) => {
    const rig = await Rig.start(t);
    const cable = await layCable(t, rig);
    const set = join(rig.folder, 'set.ron');
    writeFileSync(set, '(version: 1, steps: [(name: "A", pattern: "checker"), (name: "B", pattern: "power-stripes")])');
    await panelbench('send', '--port', cable.port, '--panel', TFT, '--set', set, '--dwell', '0');
    await rig.nextFrame();
    assert.ok(cable.kinds.lastIndexOf(PATCH) > cable.kinds.lastIndexOf(DATA));
    const expected = [(await rig.render(TFT, 'checker')).hash, (await rig.render(TFT, 'power-stripes')).hash];
    assert.deepEqual(rig.report.frames.slice(1).map(({ hash }) => hash), expected);
    assert.deepEqual(rig.report.violations, []);
  });
});
