// The I²C current sensor. Without it rp2040js leaves every address unacknowledged.

const ADDRESS = 0x40;
/** The boot ROM leaves their inputs off, and so does rp2040js. */
const BUS_PINS = [26, 27];
const CONFIGURATION_REGISTER = 0;
const SHUNT_VOLTAGE_REGISTER = 1;
/** 10 µV a count across 0.1 Ω. */
const COUNTS_PER_MA = 10;
export const FULL_SCALE_MA = 3200;

/**
 * @param {import('rp2040js').RP2040} mcu
 * @param {number} milliamps
 * @returns {{ configurations: number[] }} grows by each value written to the configuration register
 */
export function attachIna219(mcu, milliamps) {
  const bus = mcu.i2c[1];
  /** @type {number[]} */
  const configurations = [];
  let [register, written, byteIndex] = [0, 0, 0];
  bus.onConnect = (address) => {
    byteIndex = 0;
    bus.completeConnect(address === ADDRESS && BUS_PINS.every((pin) => mcu.gpio[pin].inputEnable));
  };
  bus.onWriteByte = (byte) => {
    written = ((written << 8) | byte) & 0xffff;
    if (byteIndex === 0) register = byte;
    if (byteIndex++ === 2 && register === CONFIGURATION_REGISTER) configurations.push(written);
    bus.completeWrite(true);
  };
  bus.onReadByte = () => {
    const value = register === SHUNT_VOLTAGE_REGISTER ? Math.round(milliamps * COUNTS_PER_MA) : 0;
    bus.completeRead((byteIndex++ % 2 ? value : value >> 8) & 0xff);
  };
  return { configurations };
}
