// Judges the order in which the rails come and go.

/**
 * @typedef {'vdd' | 'signals' | 'bias' | 'disp' | 'backlight'} Rail
 * @typedef {{ ns: number, rail: Rail, on: boolean }} Step
 */

/** @type {Record<string, Rail[]>} */
const ORDER = {
  tft: ['vdd', 'signals', 'backlight'],
  stn: ['vdd', 'signals', 'bias', 'disp', 'backlight'],
};
/** Steps closer than this have no order. It also covers the delay in noticing that pulses have stopped. */
const LEAST_GAP_NS = 1e6;
const KEPT_EVENTS = 1000;

export class PowerMonitor {
  /** @type {Step[]} */
  pending = [];
  /** @type {{ at_ms: number, rail: Rail, on: boolean }[]} */
  events = [];
  /** @type {Set<Rail>} */
  live = new Set();
  lastNs = -Infinity;

  /** @param {(ns: number, rule: string, detail: string) => void} violate */
  constructor(violate) {
    this.violate = violate;
  }

  /** @type {(ns: number, rail: Rail, on: boolean) => void} */
  note(ns, rail, on) {
    this.pending.push({ ns, rail, on });
    this.pending.sort((a, b) => a.ns - b.ns);
  }

  /**
   * Judges the steps that are old enough for no earlier one to turn up.
   * @param {number} ns
   * @param {'tft' | 'stn'} kind
   */
  settle(ns, kind) {
    while (this.pending.length && this.pending[0].ns < ns - LEAST_GAP_NS) {
      this.#judge(this.pending.shift(), ORDER[kind]);
    }
  }

  /** @type {(step: Step, order: Rail[]) => void} */
  #judge({ ns, rail, on }, order) {
    const place = order.indexOf(rail);
    const step = `${rail} went ${on ? 'on' : 'off'}`;
    const wrong = on
      ? order.slice(0, place).filter((earlier) => !this.live.has(earlier))
      : order.slice(place + 1).filter((later) => this.live.has(later));
    if (wrong.length) this.violate(ns, 'power_order', `${step} before ${wrong.join(', ')}`);
    else if (ns - this.lastNs < LEAST_GAP_NS) this.violate(ns, 'power_order', `${step} within 1 ms of the last step`);
    if (on) this.live.add(rail);
    else this.live.delete(rail);
    // Nothing has to settle after the light goes out.
    if (on || rail !== 'backlight') this.lastNs = ns;
    if (this.events.push({ at_ms: Math.round(ns / 1e3) / 1e3, rail, on }) > KEPT_EVENTS) this.events.shift();
  }
}
