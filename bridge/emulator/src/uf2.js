// Reads a UF2 file as the Pico's boot loader would.

const BLOCK_BYTES = 512;
const HEADER_BYTES = 32;
const RP2040_FAMILY = 0xe48bff56;
const FLASH_BYTES = 2 << 20;
export const FLASH_ADDRESS = 0x10000000;

/**
 * @param {Buffer} file
 * @returns {Uint8Array} the flash's contents
 */
export function flashImage(file) {
  if (file.length === 0 || file.length % BLOCK_BYTES) throw new Error('not a UF2 file');
  const flash = new Uint8Array(FLASH_BYTES).fill(0xff);
  for (let start = 0; start < file.length; start += BLOCK_BYTES) {
    const word = (/** @type {number} */ index) => file.readUInt32LE(start + 4 * index);
    const marked = word(0) === 0x0a324655 && word(1) === 0x9e5d5157 && word(127) === 0x0ab16f30;
    if (!marked) throw new Error('not a UF2 file');
    const [offset, size] = [word(3) - FLASH_ADDRESS, word(4)];
    if (word(7) !== RP2040_FAMILY || size !== 256 || offset < 0 || offset + size > FLASH_BYTES) {
      throw new Error(`UF2 block ${start / BLOCK_BYTES} is not for a Pico's flash`);
    }
    flash.set(file.subarray(start + HEADER_BYTES, start + HEADER_BYTES + size), offset);
  }
  return flash;
}
