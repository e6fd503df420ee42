//! A datasheet's inspection standard, as the panel file holds it.

mod classes;
mod kind;
mod lot_table;
mod rows;
mod validate;

use serde::{Deserialize, Serialize};

pub(crate) use self::classes::Class;
pub use self::kind::{Kind, Shape};
pub use self::lot_table::LotTable;
use super::{Rating, Sourced};

/// When a module is to be rejected for what the eye finds, and how to look.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Standard {
    pub number: String,
    pub date: String,
    pub viewing: Viewing,
    /// The room in which readings count.
    pub ambient_c: Sourced<Rating>,
    /// The shares of the change in light between which a response is timed.
    pub response_percent: Sourced<(u8, u8)>,
    /// What must be free of damage on the outside.
    pub outside: Option<String>,
    pub lot: Option<LotTable>,
    pub dots: Option<DotRules>,
    pub on_limit: Sourced<OnLimit>,
    pub round: Vec<RoundTable>,
    pub linear: Vec<LinearTable>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Viewing {
    pub min_lux: f64,
    pub distance_mm: f64,
}

/// The rules for dots that are always on or always off.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct DotRules {
    /// A bright dot counts if it shows through a neutral filter that passes this much.
    pub filter_percent: f64,
    pub bright: DotLimits,
    pub black: DotLimits,
    /// The most groups of three or more joined dots that are allowed.
    pub clusters: u32,
    pub total: u32,
    pub adjacent: Sourced<Adjacent>,
    pub joined: Sourced<Joined>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct DotLimits {
    pub count: u32,
    pub pairs: u32,
    /// The least distance between separate defects, from dot centre to dot centre.
    pub spacing_mm: Sourced<f64>,
}

/// How dots of one kind must touch to be joined.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Adjacent {
    Side,
    SideOrCorner,
}

/// What joined dots add to the counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Joined {
    OneDefect,
    EachDot,
}

/// Where a size belongs that is exactly on the border between two classes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum OnLimit {
    SmallerClass,
    LargerClass,
}

/// A table of size classes by the mean of width and length. Its kinds are counted together.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct RoundTable {
    pub name: String,
    pub kinds: Vec<Kind>,
    pub diameters: Sourced<Vec<SizeClass>>,
}

/// A table of size classes by width, then by length. Its kinds are counted together.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct LinearTable {
    pub name: String,
    pub kinds: Vec<Kind>,
    pub widths: Sourced<Vec<Band>>,
}

/// The widths from the end of the band before this one. The last band has no end.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Band {
    pub up_to_mm: Option<f64>,
    pub lengths: Vec<SizeClass>,
}

/// The sizes from the end of the class before this one. The last class has no end.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct SizeClass {
    pub up_to_mm: Option<f64>,
    pub allowed: Allowed,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Allowed {
    Any,
    AtMost(u32),
    /// The defect is judged and counted as a round one of this kind.
    AsRound(Kind),
}

impl std::fmt::Display for Allowed {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        match self {
            Self::Any => write!(f, "any number"),
            Self::AtMost(0) => write!(f, "none"),
            Self::AtMost(count) => write!(f, "at most {count}"),
            Self::AsRound(kind) => write!(f, "judged as a round {}", kind.name()),
        }
    }
}

impl Standard {
    /// Whether any rule speaks of `kind`.
    pub fn covers(&self, kind: Kind) -> bool {
        kind.is_dot() && self.dots.is_some() || self.sized_kinds().any(|known| known == kind)
    }

    fn sized_kinds(&self) -> impl Iterator<Item = Kind> {
        let round = self.round.iter().flat_map(|table| &table.kinds);
        let linear = self.linear.iter().flat_map(|table| &table.kinds);
        round.chain(linear).copied()
    }
}
