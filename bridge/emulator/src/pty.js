// A pseudo-terminal, which Node cannot open by itself.

import { spawn } from 'node:child_process';

/**
 * Socat makes `link`, joins it to its own standard streams, and removes it when it ends.
 * @param {string} link
 */
export function openPty(link) {
  // Socat's address syntax gives most punctuation a meaning.
  const escaped = link.replace(/[^\w/.-]/gu, '\\$&');
  // Detached, so that Ctrl-C reaches only the parent, which then closes things in order.
  const socat = spawn('socat', [`PTY,link=${escaped},raw,echo=0`, 'STDIO'], {
    stdio: ['pipe', 'pipe', 'inherit'],
    detached: true,
  });
  // A broken pipe means that socat has ended, which its `close` event tells.
  socat.stdin.on('error', () => {});
  return socat;
}
