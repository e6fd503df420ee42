// Delays replies so that frame.png already shows a picture when the host hears that it is showing.

/** Longer requests carry picture data; waiting a frame for each would make uploads crawl. */
const LONGEST_QUERY_BYTES = 24;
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
    this.afterQuery = false;
  }

  /** @param {Buffer} bytes from the host */
  noteRequest(bytes) {
    this.afterQuery = bytes.length <= LONGEST_QUERY_BYTES;
  }

  /**
   * @param {Buffer} bytes from the chip
   * @param {number} ns
   */
  add(bytes, ns) {
    const afterNs = this.afterQuery ? ns + DMA_LEAD_NS : -Infinity;
    this.held.push({ bytes, afterNs, deadlineMs: performance.now() + LONGEST_HOLD_MS });
  }

  /** @param {number} frameEndNs when the last frame ended, or Infinity if none is being scanned */
  release(frameEndNs) {
    const [first] = this.held;
    if (!first || (frameEndNs < first.afterNs && performance.now() < first.deadlineMs)) return;
    // Those behind the first answer the host's repeats of the same request.
    for (const { bytes } of this.held.splice(0)) this.deliver(bytes);
  }
}
