// The I²C current sensor. Without it rp2040js leaves every address unacknowledged.

const ADDRESS = 0x40;
const SHUNT_VOLTAGE_REGISTER = 1;
/** 10 µV a count across 0.1 Ω. */
const COUNTS_PER_MA = 10;
export const FULL_SCALE_MA = 3200;

/**
 * @param {import('rp2040js').RPI2C} bus
 * @param {number} milliamps
 */
export function attachIna219(bus, milliamps) {
  let register = 0;
  let byteIndex = 0;
  bus.onConnect = (address) => {
    byteIndex = 0;
    bus.completeConnect(address === ADDRESS);
  };
  bus.onWriteByte = (byte) => {
    if (byteIndex++ === 0) register = byte;
    bus.completeWrite(true);
  };
  bus.onReadByte = () => {
    const value = register === SHUNT_VOLTAGE_REGISTER ? Math.round(milliamps * COUNTS_PER_MA) : 0;
    bus.completeRead((byteIndex++ % 2 ? value : value >> 8) & 0xff);
  };
}
