//! The kinds of defect that a standard can speak of.

use serde::{Deserialize, Serialize};

use crate::names::{UnknownName, key};

/// A kind of defect. Files know it by its [`name`](Self::name).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "&str")]
pub enum Kind {
    /// A dot that is always on.
    BrightDot,
    /// A dot that is always off.
    BlackDot,
    /// A white or dark spot, or a pinhole.
    Spot,
    /// A round foreign particle.
    Particle,
    /// A bubble or a dent in the polarizer.
    PolarizerBubble,
    /// A patch whose colour changes with the drive voltage.
    ContrastVariation,
    /// A long foreign particle, or a scratch under the polarizer.
    Linear,
    /// A scratch on the polarizer.
    PolarizerScratch,
}

/// How a kind of defect is measured.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    /// A dot has only a position.
    Dot,
    /// A round defect's size is the mean of its width and length.
    Round,
    /// A line has a width and a length.
    Line,
}

impl Kind {
    /// Every kind.
    pub const ALL: [Self; 8] = [
        Self::BrightDot,
        Self::BlackDot,
        Self::Spot,
        Self::Particle,
        Self::PolarizerBubble,
        Self::ContrastVariation,
        Self::Linear,
        Self::PolarizerScratch,
    ];

    fn facts(self) -> (&'static str, &'static str, Shape) {
        match self {
            Self::BrightDot => ("bright-dot", "Bright dot", Shape::Dot),
            Self::BlackDot => ("black-dot", "Black dot", Shape::Dot),
            Self::Spot => ("spot", "Spot", Shape::Round),
            Self::Particle => ("particle", "Round particle", Shape::Round),
            Self::PolarizerBubble => ("polarizer-bubble", "Polarizer bubble", Shape::Round),
            Self::ContrastVariation => ("contrast-variation", "Contrast variation", Shape::Round),
            Self::Linear => ("linear", "Linear defect", Shape::Line),
            Self::PolarizerScratch => ("polarizer-scratch", "Polarizer scratch", Shape::Line),
        }
    }

    /// The kind's name in files.
    pub fn name(self) -> &'static str {
        self.facts().0
    }

    /// The kind's name for people.
    pub fn label(self) -> &'static str {
        self.facts().1
    }

    /// How a defect of this kind is measured.
    pub fn shape(self) -> Shape {
        self.facts().2
    }

    /// Whether a defect of this kind is one dot of the panel.
    pub fn is_dot(self) -> bool {
        self.shape() == Shape::Dot
    }
}

impl TryFrom<String> for Kind {
    type Error = UnknownName;

    fn try_from(name: String) -> Result<Self, UnknownName> {
        let typed = key(&name);
        let names = Self::ALL.map(Self::name);
        let found = Self::ALL.into_iter().find(|kind| key(kind.name()) == typed);
        found.ok_or_else(|| UnknownName::new("kind of defect", &name, names.into_iter()))
    }
}

impl From<Kind> for &str {
    fn from(kind: Kind) -> Self {
        kind.name()
    }
}
