//! The parts of a TFT's timing that a source may leave open, and which of them a panel assumes.

use bridge_core::config::{Edge, Enable, Level};

use super::{Blanking, CHOSEN, Notes, Panel, Sourced, Timing, VideoMode};

/// One part of a timing, which is either stated or assumed as a whole.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TimingPart {
    Clock,
    Line,
    Frame,
    Hsync,
    Vsync,
    Enable,
    Edge,
    Depth,
}

impl TimingPart {
    pub const ALL: [Self; 8] = [
        Self::Clock,
        Self::Line,
        Self::Frame,
        Self::Hsync,
        Self::Vsync,
        Self::Enable,
        Self::Edge,
        Self::Depth,
    ];

    /// The part's name in a sentence. Exports mark assumptions by this name, and imports read it
    /// back.
    pub fn name(self) -> &'static str {
        match self {
            Self::Clock => "clock",
            Self::Line => "line blanking",
            Self::Frame => "frame blanking",
            Self::Hsync => "HSYNC level",
            Self::Vsync => "VSYNC level",
            Self::Enable => "DE level",
            Self::Edge => "sampling edge",
            Self::Depth => "depth",
        }
    }

    /// The note that says why this part is inferred, if its own field cannot.
    fn note(self, notes: &mut Notes) -> Option<&mut Option<String>> {
        match self {
            Self::Clock => Some(&mut notes.clock_inferred),
            Self::Hsync => Some(&mut notes.hsync_level_inferred),
            Self::Vsync => Some(&mut notes.vsync_level_inferred),
            Self::Enable => Some(&mut notes.enable_inferred),
            Self::Depth => Some(&mut notes.bits_per_dot_inferred),
            Self::Line | Self::Frame | Self::Edge => None,
        }
    }
}

impl Panel {
    /// The reason for the value of `part`, if neither a source nor the user has stated that value.
    pub(crate) fn assumption(&self, part: TimingPart) -> Option<&str> {
        let Timing::Tft(tft) = &self.timing else {
            return None;
        };
        let notes = &self.notes;
        let driven = tft.driven;
        let reason = match part {
            TimingPart::Clock if driven.clock_mhz.is_some() => None,
            TimingPart::Hsync if driven.hsync_level.is_some() => None,
            TimingPart::Vsync if driven.vsync_level.is_some() => None,
            TimingPart::Clock => notes.clock_inferred.as_deref(),
            TimingPart::Line => tft.horizontal.reason(),
            TimingPart::Frame => tft.vertical.reason(),
            TimingPart::Hsync => notes.hsync_level_inferred.as_deref(),
            TimingPart::Vsync => notes.vsync_level_inferred.as_deref(),
            TimingPart::Enable => notes.enable_inferred.as_deref(),
            TimingPart::Edge => tft.sampling_edge.reason(),
            TimingPart::Depth => notes.bits_per_dot_inferred.as_deref(),
        };
        reason.filter(|&reason| reason != CHOSEN)
    }

    /// Marks a part as inferred, and leaves its value.
    pub(crate) fn assume(&mut self, part: TimingPart, reason: &str) {
        fn infer<T: Copy>(figure: &mut Sourced<T>, reason: &str) {
            *figure = Sourced::Inferred(*figure.value(), reason.to_owned());
        }
        match (part.note(&mut self.notes), &mut self.timing, part) {
            (Some(note), ..) => *note = Some(reason.to_owned()),
            (_, Timing::Tft(tft), TimingPart::Line) => infer(&mut tft.horizontal, reason),
            (_, Timing::Tft(tft), TimingPart::Frame) => infer(&mut tft.vertical, reason),
            (_, Timing::Tft(tft), _) => infer(&mut tft.sampling_edge, reason),
            (_, Timing::DualStn(_), _) => {}
        }
    }

    /// Drops the notes on the parts that the user has changed since `before`.
    pub(crate) fn drop_outdated_notes(&mut self, before: &Panel) {
        for part in TimingPart::ALL {
            if self.part_in_words(part) != before.part_in_words(part)
                && let Some(note) = part.note(&mut self.notes)
            {
                *note = None;
            }
        }
    }

    /// The value of `part` that a TFT is driven with, in words.
    pub(crate) fn part_in_words(&self, part: TimingPart) -> Option<String> {
        let mode = VideoMode::of(self)?;
        let blanking = |blanking: Blanking, unit| {
            format!(
                "sync {}, back porch {}, front porch {} {unit}",
                blanking.sync, blanking.back_porch, blanking.front_porch
            )
        };
        let level = |axis: usize| match mode.axes()[axis].sync_level {
            Level::Low => "active low",
            Level::High => "active high",
        };
        Some(match part {
            TimingPart::Clock => format!("{} MHz", mode.clock_mhz),
            TimingPart::Line => blanking(mode.blanking[0], "clocks"),
            TimingPart::Frame => blanking(mode.blanking[1], "lines"),
            TimingPart::Hsync => level(0).to_owned(),
            TimingPart::Vsync => level(1).to_owned(),
            TimingPart::Enable => match mode.enable? {
                Enable::ActiveHigh => "active high".to_owned(),
                Enable::ActiveLow => "active low".to_owned(),
                Enable::HeldLow => "held low".to_owned(),
            },
            TimingPart::Edge => match mode.sampling_edge? {
                Edge::Rising => "rising".to_owned(),
                Edge::Falling => "falling".to_owned(),
            },
            TimingPart::Depth => format!("{} bits a dot", self.pixels.bits_per_dot),
        })
    }
}
