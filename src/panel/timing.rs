//! A panel's timing limits, the timing it is driven with, and the check of one against the other.

use bridge_core::config::{Edge, Enable, Level};
use bridge_core::message::Achieved;
use serde::{Deserialize, Serialize};

use super::{Limits, Panel, Rating, Sourced};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Timing {
    Tft(Box<TftTiming>),
    DualStn(StnTiming),
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct TftTiming {
    /// The panel is driven at the typical value.
    pub clock_mhz: Rating,
    pub clock_duty_percent: Limits,
    pub data_setup_ns: Limits,
    pub data_hold_ns: Limits,
    pub line_us: Limits,
    pub line_clocks: Limits,
    pub hsync_clocks: Limits,
    pub frame_lines: Limits,
    pub vsync_lines: Limits,
    /// The period is a clock.
    pub hsync_to_clock_ns: PeriodLimits,
    /// The period is a clock.
    pub enable_setup_ns: PeriodLimits,
    /// The period is a line.
    pub enable_clocks: PeriodLimits,
    /// The period is a line.
    pub hsync_to_enable_clocks: PeriodLimits,
    /// The period is a line less its sync pulse.
    pub vsync_phase_clocks: PeriodLimits,
    pub first_line: u16,
    pub first_clock_without_enable: u16,
    pub hsync_level: Level,
    pub vsync_level: Level,
    pub enable: Enable,
    /// In clocks.
    pub horizontal: Sourced<Blanking>,
    /// In lines.
    pub vertical: Sourced<Blanking>,
    pub vsync_lead_clocks: Sourced<u16>,
    pub sampling_edge: Sourced<Edge>,
}

/// Limits whose maximum may be given as a margin below a period.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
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
    /// The panel is driven at the typical value.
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

/// A figure outside the datasheet's limits.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("{figure} is {}, and must be {limits}", (value * 1e3).round() / 1e3)]
pub struct Violation {
    /// The panel file's field that holds the limits.
    pub figure: &'static str,
    pub value: f64,
    pub limits: Limits,
}

impl Panel {
    /// The limits that this panel's timing breaks when a bridge runs it as `achieved`.
    pub fn violations(&self, achieved: Achieved) -> Vec<Violation> {
        let clock_mhz = f64::from(achieved.clock_hz) / 1e6;
        let figures = match &self.timing {
            Timing::DualStn(stn) => vec![
                ("clock_mhz", clock_mhz, stn.clock_mhz.into()),
                (
                    "refresh_hz",
                    f64::from(achieved.refresh_millihz) / 1e3,
                    stn.refresh_hz.into(),
                ),
            ],
            Timing::Tft(tft) => {
                let scan = tft.scan(self.pixels);
                let (h, v) = (scan.horizontal, scan.vertical);
                let line = f64::from(h.total());
                // The datasheets do not say from which HSYNC edge ENAB counts: either will do.
                let to_enable = tft.hsync_to_enable_clocks.at(line);
                let from_trailing =
                    Some(f64::from(h.back_porch)).filter(|&n| to_enable.contains(n));
                let phase = tft.vsync_phase_clocks.at(line - f64::from(h.sync));
                vec![
                    ("clock_mhz", clock_mhz, tft.clock_mhz.into()),
                    ("line_us", line / clock_mhz, tft.line_us),
                    ("line_clocks", line, tft.line_clocks),
                    ("hsync_clocks", h.sync.into(), tft.hsync_clocks),
                    ("frame_lines", v.total().into(), tft.frame_lines),
                    ("vsync_lines", v.sync.into(), tft.vsync_lines),
                    ("enable_clocks", h.active.into(), tft.enable_clocks.at(line)),
                    (
                        "hsync_to_enable_clocks",
                        from_trailing.unwrap_or(h.start().into()),
                        to_enable,
                    ),
                    ("vsync_phase_clocks", scan.vsync_lead_clocks.into(), phase),
                ]
            }
        };
        figures
            .into_iter()
            .filter(|&(_, value, limits)| !limits.contains(value))
            .map(|(figure, value, limits)| Violation {
                figure,
                value,
                limits,
            })
            .collect()
    }
}
