//! A panel's timing limits, and the timing that it is driven with.

use bridge_core::config::{Edge, Enable, Level};

use serde::{Deserialize, Serialize};

use super::{Limits, Rating, Sourced};
use crate::files::is_default;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Timing {
    Tft(Box<TftTiming>),
    DualStn(StnTiming),
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct TftTiming {
    /// The panel is driven at the typical value, unless `driven` has another.
    pub clock_mhz: Rating,
    pub clock_duty_percent: Limits,
    pub data_setup_ns: Limits,
    pub data_hold_ns: Limits,
    pub line_us: Limits,
    pub line_clocks: Limits,
    pub hsync_clocks: Limits,
    pub frame_lines: Limits,
    pub vsync_lines: Limits,
    /// The time from HSYNC to the clock's edge. The period is one clock.
    pub hsync_to_clock_ns: PeriodLimits,
    /// The set-up time of DE. The period is one clock.
    pub enable_setup_ns: PeriodLimits,
    /// The width of DE. The period is one line.
    pub enable_clocks: PeriodLimits,
    /// The time from HSYNC to DE. The period is one line.
    pub hsync_to_enable_clocks: PeriodLimits,
    /// The phase of VSYNC against HSYNC. The period is one line less its sync pulse.
    pub vsync_phase_clocks: PeriodLimits,
    #[serde(default, skip_serializing_if = "is_default")]
    pub porches: PorchLimits,
    pub first_line: Option<u16>,
    pub first_clock_without_enable: Option<u16>,
    pub hsync_level: Level,
    pub vsync_level: Level,
    pub enable: Enable,
    /// The blanking of a line, in clocks.
    pub horizontal: Sourced<Blanking>,
    /// The blanking of a frame, in lines.
    pub vertical: Sourced<Blanking>,
    pub vsync_lead_clocks: Sourced<u16>,
    pub sampling_edge: Sourced<Edge>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub driven: Departures,
}

impl TftTiming {
    /// Keeps the signals, and forgets every limit.
    pub fn clear_limits(&mut self) {
        self.clock_mhz = Rating {
            min: None,
            typ: self.driven_clock_mhz(),
            max: None,
        };
        self.driven.clock_mhz = None;
        for limits in [
            &mut self.clock_duty_percent,
            &mut self.data_setup_ns,
            &mut self.data_hold_ns,
            &mut self.line_us,
            &mut self.line_clocks,
            &mut self.hsync_clocks,
            &mut self.frame_lines,
            &mut self.vsync_lines,
        ] {
            *limits = Limits::default();
        }
        for limits in [
            &mut self.hsync_to_clock_ns,
            &mut self.enable_setup_ns,
            &mut self.enable_clocks,
            &mut self.hsync_to_enable_clocks,
            &mut self.vsync_phase_clocks,
        ] {
            *limits = PeriodLimits::default();
        }
        self.porches = PorchLimits::default();
        self.first_line = None;
        self.first_clock_without_enable = None;
    }
}

/// Where a panel is driven otherwise than its datasheet says.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Departures {
    pub clock_mhz: Option<f64>,
    pub hsync_level: Option<Level>,
    pub vsync_level: Option<Level>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct PorchLimits {
    pub back_clocks: Limits,
    pub front_clocks: Limits,
    pub back_lines: Limits,
    pub front_lines: Limits,
}

/// Limits whose maximum may be given as a margin below a period.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct PeriodLimits {
    pub min: Option<f64>,
    pub typ: Option<f64>,
    pub max: Option<f64>,
    pub below_period: Option<f64>,
}

impl PeriodLimits {
    /// The limits for one period.
    pub fn at(self, period: f64) -> Limits {
        let maxima = self
            .max
            .into_iter()
            .chain(self.below_period.map(|margin| period - margin));
        Limits {
            min: self.min,
            typ: self.typ,
            max: maxima.reduce(f64::min),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Blanking {
    pub sync: u16,
    pub back_porch: u16,
    pub front_porch: u16,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct StnTiming {
    pub clock_mhz: Rating,
    /// The panel is driven at the typical value, unless its notes have another.
    pub refresh_hz: Rating,
    pub switching_ns: Vec<Switching>,
    pub first_dot: Sourced<FirstDot>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Switching {
    pub name: String,
    pub limits: Limits,
}

/// The data line that carries the leftmost of each eight dots.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum FirstDot {
    D7,
    D0,
}
