// Bad waveforms, which the firmware never makes, fed straight to the virtual panel.

import assert from 'node:assert/strict';
import { test } from 'node:test';
import { VirtualPanel } from '../src/panel/panel.js';
import { BACKLIGHT, BIAS, CLOCK, DISP, HSYNC, VDD, VSYNC } from '../src/panel/pins.js';
import { STN, TFT } from './rig.js';

/** @param {VirtualPanel} panel */
const brokenRules = (panel) => panel.report().violations.map(({ rule }) => rule);

/** @param {number[]} steps the pins for 5 ms each, where CLOCK stands for a running clock */
function powerRules(steps) {
  const panel = new VirtualPanel(STN, () => {});
  let ns = 0;
  for (const pins of steps) {
    for (let edge = 0; edge < 500; edge++, ns += 10e3) {
      panel.change(ns, edge % 2 ? pins & ~CLOCK : pins);
      panel.advance(ns);
    }
  }
  return brokenRules(panel);
}

test('the virtual panel judges the power order', () => {
  const up = [VDD, CLOCK, BIAS, DISP, BACKLIGHT].map((_, index, rails) => rails.slice(0, index + 1).reduce((a, b) => a | b));
  assert.deepEqual(powerRules([...up, ...up.toReversed(), 0]), []);
  assert.deepEqual(powerRules([VDD, VDD | BIAS]), ['power_order'], 'bias without signals');
  assert.deepEqual(powerRules([...up, up.at(-1) & ~CLOCK]), ['power_order'], 'signals stop under bias');
  assert.deepEqual(powerRules([...up, 0]), ['power_order'], 'everything drops at once');
  assert.deepEqual(powerRules([1]), ['unpowered_input']);
});

/** @param {{ clockNs?: number, lineClocks?: number, frameLines?: number }} timing */
function tftRules({ clockNs = 40, lineClocks = 800, frameLines = 525 }) {
  const panel = new VirtualPanel(TFT, () => {});
  let ns = 0;
  for (let line = frameLines - 1; line <= 2 * frameLines; line++) {
    for (let clock = 0; clock < lineClocks; clock++, ns += clockNs) {
      const pins = VDD | (line % frameLines < 2 ? 0 : VSYNC) | (clock >= 10 && clock < 58 ? 0 : HSYNC);
      panel.change(ns, pins | CLOCK);
      panel.change(ns + clockNs / 2, pins);
    }
  }
  return brokenRules(panel);
}

test('the virtual panel judges TFT timing', () => {
  assert.deepEqual(tftRules({}), []);
  assert.deepEqual(tftRules({ clockNs: 35 }), ['clock_mhz', 'line_us']);
  assert.deepEqual(tftRules({ lineClocks: 851 }), ['line_clocks']);
  assert.deepEqual(tftRules({ frameLines: 400 }), ['frame_lines', 'broken_frame']);
});
