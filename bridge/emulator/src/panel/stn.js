// A dual-scan STN's input stage: CP shifts eight dots into each half, and LOAD latches two rows.

import { DutyMeter, newFigures } from './meters.js';
import { BIAS, CLOCK, DISP, FRM, LOAD, STN_DATA, VCONT } from './pins.js';

const WIDTH = 640;
const HALF_ROWS = 240;
const ROW_DOTS = WIDTH * 3;
const LINE_CLOCKS = ROW_DOTS / 8;
const FIGURES = [
  'clock_mhz',
  'clock_high_ns',
  'clock_low_ns',
  'data_setup_ns',
  'data_hold_ns',
  'line_clocks',
  'frame_lines',
  'refresh_hz',
  'load_high_ns',
  'load_low_ns',
  'load_period_ns',
  'load_period_change_ns',
  'clock_to_load_ns',
  'load_rise_to_clock_ns',
  'load_fall_to_clock_ns',
  'frm_setup_ns',
  'frm_hold_ns',
  'vcont_v',
];

export class StnReceiver {
  pins = 0;
  riseNs = NaN;
  fallNs = NaN;
  dataNs = NaN;
  frmNs = NaN;
  loadRiseNs = NaN;
  loadFallNs = NaN;
  loadPeriodNs = NaN;
  frameNs = NaN;
  /** Since the last LOAD. */
  clocks = 0;
  /** Rows latched since FRM, or NaN before the first FRM. */
  rows = NaN;
  linesWhole = true;
  shifted = new Uint16Array(LINE_CLOCKS);
  rgb = Buffer.alloc(ROW_DOTS * HALF_ROWS * 2);
  vcont = new DutyMeter();
  figures = newFigures(FIGURES);

  /** @param {import('./panel.js').VirtualPanel} panel */
  constructor(panel) {
    this.panel = panel;
  }

  /** @type {import('../chip.js').PinSink['change']} */
  change(ns, pins) {
    const { figures } = this;
    const changed = pins ^ this.pins;
    this.pins = pins;
    if (changed & BIAS) this.panel.power.note(ns, 'bias', Boolean(pins & BIAS));
    if (changed & DISP) this.panel.power.note(ns, 'disp', Boolean(pins & DISP));
    if (changed & VCONT) this.vcont.edge(ns, Boolean(pins & VCONT));
    if (changed & STN_DATA) {
      figures.data_hold_ns.add(ns - this.fallNs);
      this.dataNs = ns;
    }
    if (changed & FRM) {
      figures.frm_hold_ns.add(ns - this.loadFallNs);
      this.frmNs = ns;
    }
    if (changed & CLOCK) {
      if (pins & CLOCK) this.#clockRises(ns);
      else this.#clockFalls(ns);
    }
    if (changed & LOAD) {
      if (pins & LOAD) this.#loadRises(ns);
      else this.#loadFalls(ns);
    }
  }

  /** @param {number} ns */
  #clockRises(ns) {
    const { figures } = this;
    if (this.clocks) {
      figures.clock_mhz.add(1e3 / (ns - this.riseNs));
      figures.clock_low_ns.add(ns - this.fallNs);
    } else {
      figures.load_rise_to_clock_ns.add(ns - this.loadRiseNs);
      figures.load_fall_to_clock_ns.add(ns - this.loadFallNs);
    }
    this.riseNs = ns;
  }

  /** @param {number} ns */
  #clockFalls(ns) {
    this.figures.clock_high_ns.add(ns - this.riseNs);
    this.figures.data_setup_ns.add(ns - this.dataNs);
    this.fallNs = ns;
    if (this.clocks < LINE_CLOCKS) this.shifted[this.clocks] = this.pins;
    this.clocks++;
  }

  /** @param {number} ns */
  #loadRises(ns) {
    this.figures.load_low_ns.add(ns - this.loadFallNs);
    // Negative if CP has yet to fall.
    this.figures.clock_to_load_ns.add(this.pins & CLOCK ? this.riseNs - ns - 1 : ns - this.fallNs);
    this.loadRiseNs = ns;
  }

  /** @param {number} ns */
  #loadFalls(ns) {
    if (this.pins & FRM) this.#startFrame(ns);
    const { figures } = this;
    const periodNs = ns - this.loadFallNs;
    figures.load_high_ns.add(ns - this.loadRiseNs);
    figures.load_period_ns.add(periodNs);
    // To 0.1 ns: far finer than a system cycle, and coarser than the error of floating-point time.
    figures.load_period_change_ns.add(Math.round(10 * Math.abs(periodNs - this.loadPeriodNs)) / 10);
    figures.frm_setup_ns.add(ns - this.frmNs);
    figures.line_clocks.add(this.clocks);
    // Negative if CP has already started the next line.
    if (this.riseNs > this.loadRiseNs) figures.load_fall_to_clock_ns.add(this.riseNs - ns);
    if (this.pins & DISP) figures.vcont_v.add(24 + 5 * this.vcont.duty(ns));
    this.linesWhole &&= this.clocks === LINE_CLOCKS;
    this.loadPeriodNs = periodNs;
    this.loadFallNs = ns;
    this.clocks = 0;
    if (this.rows < HALF_ROWS) this.#drawRows();
    if (++this.rows % HALF_ROWS === 0) {
      figures.frame_lines.add(this.rows);
      this.#endFrame(ns);
    }
  }

  /** @param {number} ns */
  #startFrame(ns) {
    if (Number.isNaN(this.rows)) {
      this.figures = newFigures(FIGURES);
    } else if (this.rows !== HALF_ROWS) {
      this.figures.frame_lines.add(this.rows);
      this.#endFrame(ns);
    }
    this.figures.refresh_hz.add(1e9 / (ns - this.frameNs));
    this.frameNs = ns;
    this.rows = 0;
    this.linesWhole = true;
  }

  #drawRows() {
    const { rgb, shifted } = this;
    const [upper, lower] = [this.rows * ROW_DOTS, (this.rows + HALF_ROWS) * ROW_DOTS];
    for (let dot = 0; dot < ROW_DOTS; dot++) {
      const bits = shifted[dot >> 3] >> (7 - (dot & 7));
      rgb[upper + dot] = bits & 1 ? 255 : 0;
      rgb[lower + dot] = bits & 0x100 ? 255 : 0;
    }
  }

  /** @param {number} ns */
  #endFrame(ns) {
    const picture = { width: WIDTH, height: 2 * HALF_ROWS, rgb: this.rgb };
    this.panel.endFrame(ns, this.figures, picture, this.linesWhole && this.rows === HALF_ROWS);
    this.figures = newFigures(FIGURES);
  }
}
