//! What a bridge must know about a panel, and the checks it makes before it believes it.

use serde::{Deserialize, Serialize};

use crate::message::{Refusal, within};
use crate::picture::{Layout, MAX_RUN, TFT_BITS};

/// The shortest and the longest wait after a rail switches.
pub const WAIT_RANGE_MS: core::ops::RangeInclusive<u16> = 10..=2000;
/// A PWM duty of 100 %.
pub const FULL_DUTY_PERMILLE: u16 = 1000;

/// A panel as the bridge sees it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Config {
    /// The part number, for display: UTF-8, padded with zeros.
    pub name: [u8; 24],
    /// The video signals.
    pub scan: Scan,
    /// The waits of each rail in [`Rail::ORDER`]; `None` for a rail that the panel lacks.
    pub power: [Option<Waits>; Rail::ORDER.len()],
    /// How the backlight output is driven.
    pub dimming: Dimming,
    /// The contrast voltage, on a panel that has one.
    pub vcont: Option<Vcont>,
}

/// Something that the power sequence switches.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Rail {
    /// The logic supply, VDD.
    Logic,
    /// Clock, syncs and data.
    Signals,
    /// The liquid crystal's drive voltages, VEE and VCONT.
    Bias,
    /// The display enable, DISP.
    Display,
    /// The backlight.
    Backlight,
}

impl Rail {
    /// The order going up; down is its reverse. No host can change it.
    pub const ORDER: [Self; 5] = [
        Self::Logic,
        Self::Signals,
        Self::Bias,
        Self::Display,
        Self::Backlight,
    ];
}

/// How long the sequence rests after a rail switches.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Waits {
    /// After switching on.
    pub after_on_ms: u16,
    /// After switching off.
    pub after_off_ms: u16,
}

/// The backlight output's duty at each end of its range. Off is always a duty of zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Dimming {
    /// At 1 %.
    pub dimmest_permille: u16,
    /// At 100 %. The smaller of the two where a panel's brightness input is inverted.
    pub brightest_permille: u16,
}

impl Dimming {
    /// The duty for a level from 0 to 100.
    pub fn duty_permille(self, percent: u8) -> u16 {
        let Some(steps) = u32::from(percent.min(100)).checked_sub(1) else {
            return 0;
        };
        let sum = u32::from(self.dimmest_permille) * (99 - steps)
            + u32::from(self.brightest_permille) * steps;
        (sum / 99) as u16
    }
}

/// The contrast voltage's range, and where it starts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Vcont {
    /// The lowest setting allowed.
    pub min_mv: u16,
    /// The setting after configuration.
    pub typ_mv: u16,
    /// The highest setting allowed.
    pub max_mv: u16,
}

/// The video signals.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Scan {
    /// Parallel RGB with CK, HSYNC, VSYNC and ENAB.
    Tft(TftScan),
    /// Two halves on eight lines each, with CP, LOAD, FRM and DISP.
    DualStn(StnScan),
}

/// A parallel RGB timing.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct TftScan {
    /// The pixel clock wanted.
    pub clock_hz: u32,
    /// Data lines for each colour.
    pub bits_per_dot: u8,
    /// A line, in clocks.
    pub horizontal: Axis,
    /// A frame, in lines.
    pub vertical: Axis,
    /// VSYNC's edges come this long before HSYNC's leading edge.
    pub vsync_lead_clocks: u16,
    /// What ENAB does.
    pub enable: Enable,
    /// The CK edge on which the panel takes data. Outputs change on the other.
    pub sampling_edge: Edge,
}

/// One direction of a timing: sync, back porch, picture, front porch.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Axis {
    /// The sync pulse.
    pub sync: u16,
    /// From the end of the sync pulse to the picture.
    pub back_porch: u16,
    /// The picture.
    pub active: u16,
    /// From the picture to the next sync pulse.
    pub front_porch: u16,
    /// The level during the sync pulse.
    pub sync_level: Level,
}

impl Axis {
    /// From the sync pulse's leading edge to the picture.
    pub fn start(self) -> u32 {
        u32::from(self.sync) + u32::from(self.back_porch)
    }

    /// The whole period.
    pub fn total(self) -> u32 {
        self.start() + u32::from(self.active) + u32::from(self.front_porch)
    }
}

/// A logic level.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Level {
    /// Ground.
    Low,
    /// The logic supply.
    High,
}

/// What ENAB does.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Enable {
    /// High during the picture.
    ActiveHigh,
    /// Low during the picture.
    ActiveLow,
    /// Always low: the panel counts clocks from HSYNC.
    HeldLow,
}

/// A clock edge.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Edge {
    /// High to low.
    Falling,
    /// Low to high.
    Rising,
}

/// A dual-scan STN timing. The bridge picks the CP rate that gives the refresh.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct StnScan {
    /// Pixels in a row, of three dots each; a multiple of 16.
    pub width: u16,
    /// Rows in both halves together.
    pub height: u16,
    /// The frame rate wanted, in frames in a thousand seconds.
    pub refresh_millihz: u32,
}

impl StnScan {
    /// CP pulses for each LOAD.
    pub fn clocks_per_line(self) -> u32 {
        u32::from(self.width) * 3 / 8
    }
}

impl Scan {
    /// The shape of this panel's frames in the store.
    pub fn layout(self) -> Layout {
        match self {
            Self::Tft(tft) => Layout::Runs {
                samples: tft.horizontal.active.into(),
                lines: tft.vertical.active.into(),
            },
            Self::DualStn(stn) => Layout::Packed {
                samples: stn.clocks_per_line(),
                lines: u32::from(stn.height) / 2,
            },
        }
    }

    fn check(self) -> Result<(), Refusal> {
        match self {
            Self::Tft(tft) => tft.check(),
            Self::DualStn(stn) if stn.width == 0 || stn.height == 0 => Err(Refusal::BadTiming),
            Self::DualStn(stn) if stn.width % 16 != 0 || stn.height % 2 != 0 => {
                Err(Refusal::StnShape)
            }
            Self::DualStn(_) => Ok(()),
        }
    }
}

impl TftScan {
    fn check(self) -> Result<(), Refusal> {
        let (h, v, bits) = (self.horizontal, self.vertical, self.bits_per_dot);
        // Picture words carry no sync bits, so VSYNC's edges must miss the picture.
        let max_lead = match v.front_porch {
            0 => h.front_porch.into(),
            _ => h.total() - h.start(),
        };
        if bits > TFT_BITS {
            let max = TFT_BITS;
            Err(Refusal::TooManyBits { bits, max })
        } else if h.active == 0 || v.active == 0 || bits == 0 {
            Err(Refusal::BadTiming)
        } else if h.sync == 0 || v.sync == 0 {
            Err(Refusal::NoSyncPulse)
        } else if h.total() > MAX_RUN {
            let (clocks, max) = (h.total(), MAX_RUN);
            Err(Refusal::LineTooLong { clocks, max })
        } else if u32::from(self.vsync_lead_clocks) > max_lead {
            Err(Refusal::VsyncInPicture { max: max_lead })
        } else {
            Ok(())
        }
    }
}

impl Config {
    /// Pads or cuts a part number to fit [`Config::name`].
    pub fn pack_name(name: &str) -> [u8; 24] {
        let mut packed = [0; 24];
        let length = name.floor_char_boundary(packed.len());
        packed[..length].copy_from_slice(&name.as_bytes()[..length]);
        packed
    }

    /// The part number.
    pub fn name(&self) -> &str {
        let text = self
            .name
            .utf8_chunks()
            .next()
            .map_or("", |chunk| chunk.valid());
        text.trim_end_matches('\0')
    }

    /// Refuses what no board could drive safely.
    pub fn check(&self) -> Result<(), Refusal> {
        self.scan.check()?;
        let biased = matches!(self.scan, Scan::DualStn(_));
        for (rail, waits) in Rail::ORDER.into_iter().zip(self.power) {
            let wanted = match rail {
                Rail::Logic | Rail::Signals => true,
                Rail::Bias | Rail::Display => biased,
                Rail::Backlight => waits.is_some(),
            };
            let settles = waits.is_none_or(|waits| {
                WAIT_RANGE_MS.contains(&waits.after_on_ms)
                    && WAIT_RANGE_MS.contains(&waits.after_off_ms)
            });
            if waits.is_some() != wanted || !settles {
                return Err(Refusal::BadPowerSequence(rail));
            }
        }
        if self.vcont.is_some() != biased {
            return Err(Refusal::BadPowerSequence(Rail::Bias));
        }
        if let Some(vcont) = self.vcont {
            within(vcont.typ_mv, vcont.min_mv, vcont.max_mv)?;
        }
        within(self.dimming.dimmest_permille, 0, FULL_DUTY_PERMILLE)?;
        within(self.dimming.brightest_permille, 0, FULL_DUTY_PERMILLE)
    }
}
