// Runs the emulator and the host program as a user would, in a folder of their own.

import assert from 'node:assert/strict';
import { execFile, spawn } from 'node:child_process';
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { existsSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { PNG } from 'pngjs';

export const EMULATE = fileURLToPath(new URL('../../emulate', import.meta.url));
export const TFT = 'TCG057VGLCS-H50';
export const STN = 'KCS077VG2EA-G43';
export const TFT_RAILS = ['vdd', 'signals', 'backlight'];
export const STN_RAILS = ['vdd', 'signals', 'bias', 'disp', 'backlight'];
/** Only so that a failure ends. */
const PATIENCE_MS = 300e3;

export const run = promisify(execFile);

/** @param {string} name of a variable that holds a path */
export function requiredFile(name) {
  const path = process.env[name];
  assert.ok(path && existsSync(path), `${name} must name a file; see docs/emulator.md`);
  return path;
}

/** @param {string[]} args */
export const panelbench = (...args) => run(requiredFile('PANELBENCH'), args);

/** @param {Buffer} rgb */
export const hashOf = (rgb) => createHash('sha256').update(rgb).digest('hex');

/** @param {string} path */
function readPicture(path) {
  const { width, height, data } = PNG.sync.read(readFileSync(path));
  return { width, height, hash: hashOf(data.filter((_, index) => index % 4 !== 3)) };
}

/** @type {(rails: string[]) => string[]} */
export const wayUp = (rails) => rails.map((rail) => `${rail} on`);
/** @type {(rails: string[]) => string[]} */
export const wayDown = (rails) => rails.map((rail) => `${rail} off`).reverse();
/** @type {(report: any) => string[]} */
export const powerSteps = (report) => report.power_events.map(({ rail, on }) => `${rail} ${on ? 'on' : 'off'}`);

export class Rig {
  /**
   * @param {import('node:test').TestContext} test ends the emulator when it ends
   * @param {(folder: string) => string[]} options more for the emulator
   */
  static async start(test, options = () => []) {
    const rig = new Rig(options);
    test.after(async () => {
      await rig.stop();
      rmSync(rig.folder, { recursive: true });
    });
    await rig.until('the port', () => existsSync(rig.port));
    return rig;
  }

  /** @param {(folder: string) => string[]} options */
  constructor(options) {
    const firmware = requiredFile('PANELBENCH_UF2');
    this.folder = mkdtempSync(join(tmpdir(), 'panelbench-emulator-'));
    this.port = join(this.folder, 'port');
    const args = ['--link', this.port, '--dump', this.folder, '--firmware', firmware, ...options(this.folder)];
    this.process = spawn(EMULATE, args, { stdio: ['ignore', 'ignore', 'inherit'] });
    this.ended = once(this.process, 'exit');
  }

  /** @returns {Promise<number | null>} the exit status */
  async stop() {
    this.process.kill();
    const lastResort = setTimeout(() => this.process.kill('SIGKILL'), PATIENCE_MS);
    const [status] = await this.ended;
    clearTimeout(lastResort);
    return status;
  }

  /** @type {(what: string, condition: () => unknown) => Promise<void>} */
  async until(what, condition) {
    const deadline = Date.now() + PATIENCE_MS;
    while (!condition()) {
      assert.equal(this.process.exitCode ?? this.process.signalCode, null, `the emulator ended before ${what}`);
      assert.ok(Date.now() < deadline, `gave up waiting for ${what}`);
      await sleep(50);
    }
  }

  untilOff() {
    return this.until('power-down', () => powerSteps(this.report).at(-1) === 'vdd off');
  }

  get report() {
    return JSON.parse(readFileSync(join(this.folder, 'report.json'), 'utf8'));
  }

  get picture() {
    return readPicture(join(this.folder, 'frame.png'));
  }

  /** @type {(panel: string, pattern: string, ...more: string[]) => Promise<unknown>} */
  send(panel, pattern, ...more) {
    return panelbench('send', '--port', this.port, '--panel', panel, '--pattern', pattern, ...more);
  }

  async status() {
    return JSON.parse((await panelbench('status', '--port', this.port, '--json')).stdout);
  }

  /** @type {(panel: string, pattern: string, frame?: number) => Promise<ReturnType<typeof readPicture>>} */
  async render(panel, pattern, frame = 0) {
    const path = join(this.folder, 'render.png');
    await panelbench('render', '--panel', panel, '--pattern', pattern, '--frame', `${frame}`, '-o', path);
    return readPicture(path);
  }

  /**
   * Sends a pattern, and waits until the panel has shown exactly what `render` draws.
   * @type {(panel: string, pattern: string, ...more: string[]) => Promise<string>} the picture's hash
   */
  async show(panel, pattern, ...more) {
    const expected = await this.render(panel, pattern);
    await this.send(panel, pattern, ...more);
    await this.nextFrame();
    assert.deepEqual(this.picture, expected);
    return expected.hash;
  }

  /** A busy machine can make `send` return before the frame in progress ends. */
  nextFrame() {
    const scanned = () => this.report.frames.reduce((sum, { count }) => sum + count, 0);
    const before = scanned();
    return this.until('another frame', () => scanned() > before);
  }
}
