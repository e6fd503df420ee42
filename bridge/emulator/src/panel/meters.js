// Instruments that both kinds of panel use.

/** The least and the greatest of a figure's readings. */
export class Span {
  min = Infinity;
  max = -Infinity;

  /** @param {number} value NaN, a time from an edge that never came, is ignored */
  add(value) {
    if (value < this.min) this.min = value;
    if (value > this.max) this.max = value;
  }
}

/** @typedef {Record<string, Span>} Figures */

/** @type {(names: string[]) => Figures} */
export const newFigures = (names) => Object.fromEntries(names.map((name) => [name, new Span()]));

/** Longer than any PWM period. */
const STEADY_NS = 500e3;

export class DutyMeter {
  high = false;
  riseNs = -Infinity;
  fallNs = -Infinity;
  lastDuty = NaN;

  /**
   * @param {number} ns
   * @param {boolean} high
   */
  edge(ns, high) {
    this.high = high;
    if (!high) {
      this.fallNs = ns;
      return;
    }
    const periodNs = ns - this.riseNs;
    this.lastDuty = periodNs < STEADY_NS ? (this.fallNs - this.riseNs) / periodNs : NaN;
    this.riseNs = ns;
  }

  /**
   * @param {number} ns
   * @returns {number} from 0 to 1, or NaN during the first period
   */
  duty(ns) {
    return ns - Math.max(this.riseNs, this.fallNs) > STEADY_NS ? Number(this.high) : this.lastDuty;
  }
}
