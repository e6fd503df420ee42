// The virtual panel's cable, as masks of GPIO numbers.

export const CLOCK = 1 << 21;
export const VDD = 1 << 22;
export const BACKLIGHT = 1 << 28;
/** Everything that must be low while VDD is off. */
export const INPUTS = (VDD - 1) | BACKLIGHT;

export const TFT_DATA = (1 << 18) - 1;
export const HSYNC = 1 << 18;
export const VSYNC = 1 << 19;
export const ENAB = 1 << 20;

export const STN_DATA = (1 << 16) - 1;
export const FRM = 1 << 16;
export const DISP = 1 << 17;
export const BIAS = 1 << 18;
export const VCONT = 1 << 19;
export const LOAD = 1 << 20;

/** @type {(name: string, width: number) => string[]} */
const bus = (name, width) => Array.from({ length: width }, (_, bit) => `${name}${bit}`);

const VIDEO_NAMES = {
  tft: [...bus('R', 6), ...bus('G', 6), ...bus('B', 6), 'HSYNC', 'VSYNC', 'ENAB', 'CK'],
  stn: [...bus('HD', 8), ...bus('LD', 8), 'FRM', 'DISP', 'BIAS_EN', 'VCONT_PWM', 'LOAD', 'CP'],
};

/**
 * @param {'tft' | 'stn' | null} kind
 * @returns {Map<number, string>} by GPIO number
 */
export function pinNames(kind) {
  const video = kind ? VIDEO_NAMES[kind] : bus('GP', 22);
  return new Map([...video.entries(), [22, 'VDD_EN'], [28, 'BACKLIGHT']]);
}
