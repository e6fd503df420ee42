// What the host may ask for beyond the built-in panels' own settings.

import assert from 'node:assert/strict';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, test } from 'node:test';
import { PNG } from 'pngjs';
import { hashOf, panelbench, Rig, TFT } from './rig.js';

const HALF_VGA = 'TCG062HVLBA-G20';

/**
 * The level at which each signal spends most of its time, and CK's level just after HSYNC moves.
 * @param {string} vcd
 */
function levelsIn(vcd) {
  const names = new Map([...vcd.matchAll(/\$var wire 1 (\S) (\S+)/g)].map(([, code, name]) => [code, name]));
  const [level, lean] = [{}, { HSYNC: 0, VSYNC: 0, ENAB: 0 }];
  let hsyncMoved = false;
  let clockAfter;
  for (const line of vcd.split('\n')) {
    if (line[0] === '#') {
      for (const name in lean) lean[name] += level[name] === '1' ? 1 : -1;
      if (hsyncMoved) clockAfter = Number(level.CK);
      hsyncMoved = false;
    } else if (line.length === 2) {
      level[names.get(line[1])] = line[0];
      hsyncMoved ||= names.get(line[1]) === 'HSYNC';
    }
  }
  return [...Object.values(lean).map((sum) => Number(sum > 0)), clockAfter];
}

describe('the settings', { concurrency: 2 }, () => {
  for (const [hsync, vsync, enable, edge, expected] of [
    ['High', 'Low', 'ActiveLow', 'Falling', [0, 1, 0, 1]],
    ['Low', 'High', 'ActiveHigh', 'Rising', [1, 0, 1, 0]],
    ['High', 'High', 'ActiveHigh', 'Falling', [0, 0, 1, 1]],
  ]) {
    test(`HSYNC ${hsync}, VSYNC ${vsync}, ENAB ${enable}, sampled on ${edge}`, async (t) => {
      const rig = await Rig.start(t, (folder) => ['--panel', TFT, '--vcd', join(folder, 'pins.vcd')]);
      const file = join(rig.folder, 'panel.ron');
      const text = readFileSync(new URL(`../../../panels/${TFT}.ron`, import.meta.url), 'utf8')
        .replace('hsync_level: Low', `hsync_level: ${hsync}`)
        .replace('vsync_level: Low', `vsync_level: ${vsync}`)
        .replace('enable: ActiveHigh', `enable: ${enable}`)
        .replace('Inferred(Falling', `Inferred(${edge}`);
      writeFileSync(file, text);
      await rig.send(file, 'red');
      await rig.stop();
      assert.deepEqual(levelsIn(readFileSync(join(rig.folder, 'pins.vcd'), 'utf8')), expected);
    });
  }

  test('VBRT rises as the backlight dims, and the output rests low when it is off', async (t) => {
    const rig = await Rig.start(t);
    for (const [percent, volts] of [['100', 1.4], ['1', 2.8], ['0', 0]]) {
      await rig.show(HALF_VGA, 'white', '--backlight', percent);
      const { backlight_duty } = rig.report;
      assert.ok(Math.abs(backlight_duty * 3.3 - volts) < 0.02, `${percent} % gave a duty of ${backlight_duty}`);
    }
  });

  test('whole black frames come between two pictures that do not fit together', async (t) => {
    const rig = await Rig.start(t);
    const black = hashOf(Buffer.alloc(640 * 480 * 3));
    const expected = [];
    for (const channel of [0, 1]) {
      // 48 distinct rows of one-pixel runs take 123 kB of the bridge's 221.
      const png = new PNG({ width: 640, height: 480 });
      for (let pixel = 0; pixel < 640 * 480; pixel++) {
        const level = pixel % 2 ? 0 : 1 + Math.floor(pixel / 6400);
        png.data.fill(0, 4 * pixel, 4 * pixel + 3);
        png.data[4 * pixel + channel] = (level << 2) | (level >> 4);
        png.data[4 * pixel + 3] = 255;
      }
      const file = join(rig.folder, 'large.png');
      writeFileSync(file, PNG.sync.write(png));
      await panelbench('send', '--port', rig.port, '--panel', TFT, '--image', file);
      await rig.nextFrame();
      expected.push(black, hashOf(png.data.filter((_, index) => index % 4 !== 3)));
    }
    assert.deepEqual(rig.report.frames.map(({ hash }) => hash), expected);
    assert.deepEqual(rig.report.violations, []);
  });
});
