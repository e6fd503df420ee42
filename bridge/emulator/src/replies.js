// Delays the news that a picture is showing until frame.png shows it too.

/** After a packet's first zero: COBS's first byte, four of header, and then the kind of reply. */
const KIND_OFFSET = 6;
const SHOWING = 7;
/** DMA runs ahead of the pins, so a frame that ends this soon can still be the old one. */
const DMA_LEAD_NS = 200e3;
/** Half the silence after which the host gives up. */
const LONGEST_HOLD_MS = 1500;

export class Replies {
  /** @param {(bytes: Buffer) => void} deliver */
  constructor(deliver) {
    this.deliver = deliver;
    /** @type {{ bytes: Buffer, afterNs: number, deadlineMs: number }[]} */
    this.held = [];
    this.sinceZero = 0;
  }

  /**
   * @param {Buffer} bytes from the chip
   * @param {number} ns
   */
  add(bytes, ns) {
    let afterNs = -Infinity;
    for (const byte of bytes) {
      this.sinceZero = byte ? this.sinceZero + 1 : 0;
      if (this.sinceZero === KIND_OFFSET && byte === SHOWING) afterNs = ns + DMA_LEAD_NS;
    }
    this.held.push({ bytes, afterNs, deadlineMs: performance.now() + LONGEST_HOLD_MS });
  }

  /** @param {number} frameEndNs when the last frame ended, or Infinity if none is being scanned */
  release(frameEndNs) {
    const isDue = ({ afterNs, deadlineMs }) => frameEndNs >= afterNs || performance.now() >= deadlineMs;
    while (this.held.length && isDue(this.held[0])) this.deliver(this.held.shift().bytes);
  }
}
