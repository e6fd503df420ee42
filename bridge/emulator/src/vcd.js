// Keeps the latest pin changes, and formats them as a value change dump (IEEE 1364).

/** A little more than one TFT frame. */
const CAPACITY = 1 << 20;
const STAMP_BYTES = 18;
const [ZERO, HASH, NEWLINE] = Buffer.from('0#\n');

/** @type {(pin: number) => number} a letter that stands for the pin */
const code = (pin) => pin + (pin < 26 ? 65 : 71);

/** @type {(text: Buffer, at: number, time: number) => number} returns where the next line starts */
function writeStamp(text, at, time) {
  text[at++] = HASH;
  let end = at + 1;
  for (let power = 10; power <= time; power *= 10) end++;
  for (let place = end - 1, rest = time; place >= at; place--) {
    const tens = Math.floor(rest / 10);
    text[place] = ZERO + rest - 10 * tens;
    rest = tens;
  }
  text[end] = NEWLINE;
  return end + 1;
}

export class Trace {
  /** @param {import('./chip.js').PinSink} sink gets every change in turn */
  constructor(sink) {
    this.sink = sink;
    this.times = new Float64Array(CAPACITY);
    this.levels = new Int32Array(CAPACITY);
    this.count = 0;
  }

  /** @type {import('./chip.js').PinSink['change']} */
  change(ns, pins) {
    const slot = this.count++ % CAPACITY;
    this.times[slot] = ns;
    this.levels[slot] = pins;
    this.sink.change(ns, pins);
  }

  /** @param {Map<number, string>} names by GPIO number */
  toVcd(names) {
    const first = Math.max(0, this.count - CAPACITY);
    const startNs = this.times[first % CAPACITY];
    const header = [
      `$comment Emulated pins. Time 0 is ${Math.round(startNs)} ns after power-on. $end`,
      '$timescale 1 ns $end',
      '$scope module bridge $end',
      ...[...names].map(([pin, name]) => `$var wire 1 ${String.fromCharCode(code(pin))} ${name} $end`),
      '$upscope $end',
      '$enddefinitions $end\n',
    ].join('\n');
    // Bytes, because millions of strings would keep the host waiting for seconds.
    const text = Buffer.allocUnsafe(header.length + (this.count - first + 1) * (STAMP_BYTES + 3 * names.size));
    let at = text.write(header);
    const named = [...names.keys()].reduce((mask, pin) => mask | (1 << pin), 0);
    let [previous, previousTime] = [~this.levels[first % CAPACITY], -1];
    for (let index = first; index < this.count; index++) {
      const pins = this.levels[index % CAPACITY];
      const time = Math.round(this.times[index % CAPACITY] - startNs);
      if (time > previousTime) at = writeStamp(text, at, (previousTime = time));
      for (let changed = (pins ^ previous) & named; changed; changed &= changed - 1) {
        const pin = 31 - Math.clz32(changed & -changed);
        text[at++] = ZERO + ((pins >> pin) & 1);
        text[at++] = code(pin);
        text[at++] = NEWLINE;
      }
      previous = pins;
    }
    return text.subarray(0, writeStamp(text, at, previousTime + 1));
  }
}
