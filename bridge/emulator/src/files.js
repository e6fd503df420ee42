// Output files, which a reader must never find half written.

import { renameSync, writeFileSync } from 'node:fs';
import { PNG } from 'pngjs';

/**
 * @param {string} path
 * @param {string | Buffer} contents
 */
export function replaceFile(path, contents) {
  writeFileSync(`${path}.part`, contents);
  renameSync(`${path}.part`, path);
}

/** @param {import('./panel/panel.js').Picture} picture */
export function encodePng({ width, height, rgb }) {
  const options = { colorType: 2, inputColorType: 2, inputHasAlpha: false, filterType: 0, deflateStrategy: 0 };
  return PNG.sync.write({ width, height, data: rgb }, options);
}
