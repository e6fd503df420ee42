// Runs the bench behind a pseudo-terminal until a signal ends it.

import { once } from 'node:events';
import { lstatSync } from 'node:fs';
import { setImmediate } from 'node:timers/promises';
import { Bench } from './bench.js';
import { parseOptions, USAGE } from './options.js';
import { openPty } from './pty.js';

const ENUMERATION_LIMIT_NS = 1e9;

/**
 * @param {number} status
 * @param {Error} error
 * @returns {never}
 */
function fail(status, error) {
  console.error(`error: ${error.message}`);
  process.exit(status);
}

/** @type {ReturnType<typeof openPty> | undefined} */
let pty;
let options, bench;
try {
  options = parseOptions(process.argv.slice(2));
  if (options.help) {
    console.log(USAGE);
    process.exit(0);
  }
  // Socat would replace whatever is there.
  if (lstatSync(options.link, { throwIfNoEntry: false })?.isSymbolicLink() === false) {
    throw new Error(`${options.link} exists and is not a link`);
  }
  bench = new Bench(options, (bytes) => pty?.stdin.write(bytes));
} catch (error) {
  fail(2, error);
}

let running = true;
for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => (running = false));
process.on('SIGUSR2', () => bench.chip.crash(options.crash));
process.on('exit', () => pty?.kill());

try {
  while (running) {
    bench.runSlice();
    if (!pty && bench.usb.connected) {
      pty = openPty(options.link);
      pty.stdout.on('data', (bytes) => bench.fromHost(bytes));
      pty.on('error', (error) => fail(1, error));
      pty.on('close', () => running && fail(1, new Error(`socat could not keep ${options.link} open`)));
      console.log(`emulated bridge on ${options.link}`);
    }
    if (!pty && bench.chip.ns > ENUMERATION_LIMIT_NS) throw new Error('the firmware did not appear on USB');
    await setImmediate();
  }
  bench.flush();
  if (pty?.kill()) await once(pty, 'close');
} catch (error) {
  fail(1, error);
}
