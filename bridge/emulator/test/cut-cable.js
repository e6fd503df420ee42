// A cable from the host to the emulator that is pulled out in the middle of an upload.

import { spawn } from 'node:child_process';
import { openPty } from '../src/pty.js';

/** In a packet: a zero, COBS's first byte, four of header, and then the kind of request. */
const KIND_OFFSET = 6;
const PICTURE_DATA = 6;

/**
 * Passes everything up to the first block of picture data, and half of the packet after that.
 * @param {string} hostLink the port to make
 * @param {string} bridgePort
 */
export function cutCable(hostLink, bridgePort) {
  const host = openPty(hostLink);
  const bridge = spawn('socat', ['STDIO', `OPEN:${bridgePort},raw,echo=0`], { stdio: ['pipe', 'pipe', 'inherit'] });
  const cable = { cut: false, close: () => [host, bridge].forEach((end) => end.kill()) };
  let [unsent, uploading] = [Buffer.alloc(0), false];
  bridge.stdout.on('data', (bytes) => host.stdin.write(bytes));
  host.stdout.on('data', (bytes) => {
    unsent = Buffer.concat([unsent, bytes]);
    for (let end; !cable.cut && (end = unsent.indexOf(0, 1)) > 0; unsent = unsent.subarray(end + 1)) {
      cable.cut = uploading;
      uploading = unsent[KIND_OFFSET] === PICTURE_DATA;
      bridge.stdin.write(unsent.subarray(0, cable.cut ? end >> 1 : end + 1));
    }
    if (cable.cut) host.kill();
  });
  return cable;
}
