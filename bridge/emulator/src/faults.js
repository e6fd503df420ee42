// Faults in the cable between the chip and the panel, to show that the panel notices them.

import { CLOCK, LOAD } from './panel/pins.js';

/** @typedef {import('./chip.js').PinSink} PinSink */

const LATE_EVERY = 100;
const LATE_BY_NS = 100;

/** @type {Record<string, (sink: PinSink) => PinSink>} */
export const FAULTS = {
  'swap-data': (sink) => ({
    change: (ns, pins) => sink.change(ns, (pins & ~3) | ((pins & 1) << 1) | ((pins >> 1) & 1)),
  }),

  'late-load': (sink) => {
    let [previous, loads, lastNs] = [0, 0, 0];
    return {
      change(ns, pins) {
        // A TFT's ENAB, on the same pin, moves only while the clock is high.
        const latches = previous & ~pins & LOAD && !(pins & CLOCK);
        previous = pins;
        lastNs = Math.max(lastNs, latches && ++loads % LATE_EVERY === 0 ? ns + LATE_BY_NS : ns);
        sink.change(lastNs, pins);
      },
    };
  },
};
