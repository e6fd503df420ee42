//! What the forms are written from.

use bridge_core::config::{Axis, Edge, Enable, Level};

use crate::names::{listed, slug};
use crate::panel::{Limits, Panel, PanelFigure, TftTiming, TimingPart, VideoMode};

/// The figures that may have a range, in the order of [`limits_of_parts`].
const RANGED: [&str; 7] = [
    "the clock",
    "the line's front porch",
    "HSYNC",
    "the line's back porch",
    "the frame's front porch",
    "VSYNC",
    "the frame's back porch",
];

/// A whole number, with its minimum and maximum if the form is to have them.
#[derive(Clone, Copy)]
pub struct Ranged {
    pub value: i64,
    pub range: Option<[i64; 2]>,
}

impl Ranged {
    pub fn single(value: impl Into<i64>) -> Self {
        Self {
            value: value.into(),
            range: None,
        }
    }

    /// The minimum, the value and the maximum. Drivers write one value three times when it has no
    /// range.
    pub fn triple(self) -> [i64; 3] {
        let [min, max] = self.range.unwrap_or([self.value; 2]);
        [min, self.value, max]
    }
}

/// What every form is written from, and the warnings that arise as it is written.
pub struct Facts {
    pub mode: VideoMode,
    pub clock_hz: Ranged,
    /// The front porch, the sync and the back porch, of a line and of a frame.
    pub blanking: [[Ranged; 3]; 2],
    pub assumed: Vec<TimingPart>,
    /// The panel's maker and name as ASCII letters, digits and hyphens, which no form can misread.
    pub maker: String,
    pub model: String,
    pub bits_per_dot: u8,
    /// The picture's size, if it is the panel's own and not a generic one.
    pub area_mm: Option<[i64; 2]>,
    pub warnings: Vec<String>,
}

/// The limits of the clock, and then of the front porch, sync and back porch of a line and a frame.
pub fn limits_of_parts(tft: &TftTiming) -> [Limits; 7] {
    let porches = tft.porches;
    [
        tft.clock_limits_mhz(),
        porches.front_clocks,
        tft.hsync_clocks,
        porches.back_clocks,
        porches.front_lines,
        tft.vsync_lines,
        porches.back_lines,
    ]
}

impl Facts {
    pub fn of_mode(mode: VideoMode) -> Self {
        let lengths = |axis: Axis| [axis.front_porch, axis.sync, axis.back_porch];
        Self {
            clock_hz: Ranged::single((mode.clock_mhz * 1e6).round() as i64),
            blanking: mode.axes().map(|axis| lengths(axis).map(Ranged::single)),
            mode,
            assumed: Vec::new(),
            maker: String::new(),
            model: String::new(),
            bits_per_dot: 0,
            area_mm: None,
            warnings: Vec::new(),
        }
    }

    pub fn of_panel(panel: &Panel) -> Option<Self> {
        let ascii = |text: &str, otherwise: &str| {
            let word = slug(&text.replace(|c: char| !c.is_ascii(), " "));
            if word.is_empty() {
                otherwise.to_owned()
            } else {
                word
            }
        };
        let area = panel.active_area_mm();
        let has_own_area = !panel.is_assumed(PanelFigure::DotPitch);
        let is_assumed = |&part: &TimingPart| panel.assumption(part).is_some();
        Some(Self {
            assumed: TimingPart::ALL.into_iter().filter(is_assumed).collect(),
            maker: ascii(&panel.specification.maker, "maker"),
            model: ascii(&panel.name, "model"),
            bits_per_dot: panel.pixels.bits_per_dot,
            area_mm: has_own_area.then(|| [area.width, area.height].map(|mm| mm.round() as i64)),
            ..Self::of_mode(VideoMode::of(panel)?)
        })
    }

    /// Gives each figure the range of its limits. A range needs both ends, with the driven value
    /// between them.
    pub fn add_ranges(&mut self, tft: &TftTiming) {
        let mut one_ended = Vec::new();
        let mut violated = Vec::new();
        let figures = [&mut self.clock_hz].into_iter();
        let figures = figures.chain(self.blanking.as_flattened_mut());
        for (index, (figure, limits)) in figures.zip(limits_of_parts(tft)).enumerate() {
            let (min, max) = match index {
                0 => (limits.min.map(to_hz), limits.max.map(to_hz)),
                _ => (limits.min.map(f64::ceil), limits.max.map(f64::floor)),
            };
            let most = if index == 0 { 4e9 } else { u16::MAX.into() };
            let range =
                [min, max].map(|end| end.map_or(figure.value, |it| it.clamp(0.0, most) as i64));
            if !(range[0]..=range[1]).contains(&figure.value) {
                violated.push(RANGED[index]);
            } else if range[0] < range[1] {
                figure.range = Some(range);
                if min.is_none() || max.is_none() {
                    one_ended.push(RANGED[index]);
                }
            }
        }
        if !one_ended.is_empty() {
            self.warnings.push(format!(
                "the limits of {} have only one end, so the driven value stands for the other",
                listed(one_ended, "and")
            ));
        }
        if !violated.is_empty() {
            self.warnings.push(format!(
                "the limits of {} are dropped, since the timing lies outside them",
                listed(violated, "and")
            ));
        }
    }

    pub fn is_sync_high(&self, axis: usize) -> bool {
        self.mode.axes()[axis].sync_level == Level::High
    }

    pub fn is_enable_low(&self) -> bool {
        self.mode.enable == Some(Enable::ActiveLow)
    }

    /// Whether the panel samples on the rising edge. Most forms name the other edge, on which data
    /// is driven.
    pub fn is_sampled_on_rising_edge(&self) -> bool {
        self.mode.sampling_edge == Some(Edge::Rising)
    }

    /// The names of those of `parts` that are assumed, as a comment's words.
    pub fn mark(&self, parts: &[TimingPart]) -> Option<String> {
        let assumed = parts.iter().filter(|part| self.assumed.contains(part));
        let names: Vec<&str> = assumed.map(|part| part.name()).collect();
        (!names.is_empty()).then(|| format!("assumed: {}", names.join(", ")))
    }

    /// A line of C or of a device tree, with a comment if what it says of `parts` is assumed.
    pub fn line(&self, code: impl std::fmt::Display, parts: &[TimingPart]) -> String {
        match self.mark(parts) {
            Some(mark) => format!("{code} /* {mark} */\n"),
            None => format!("{code}\n"),
        }
    }
}

fn to_hz(mhz: f64) -> f64 {
    (mhz * 1e6).round()
}

/// For each axis: its letter, the part that its blanking is, and the part that its sync's level is.
pub const AXES: [(char, TimingPart, TimingPart); 2] = [
    ('h', TimingPart::Line, TimingPart::Hsync),
    ('v', TimingPart::Frame, TimingPart::Vsync),
];
