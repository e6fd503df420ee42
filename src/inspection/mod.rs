//! Incoming inspection: a [`Run`] holds what was found on one module, and [`judge`] holds it
//! against the panel's datasheet and [`Standard`]. `docs/inspection.md` is the manual.

mod circumstances;
mod crosshair;
mod defect;
pub mod export;
pub mod import;
mod judge;
mod lot;
mod map;
mod progress;
mod quantity;
mod reading;
mod run;
mod standard;
mod step;

pub(crate) use circumstances::check_backlight;
pub use circumstances::{Circumstances, Warning};
#[cfg(feature = "gui")]
pub(crate) use circumstances::{ReadingDetails, is_dimmed};
pub use crosshair::crosshair;
pub use defect::{Defect, Kind, MAX_DEFECTS, Position, Shape};
#[cfg(feature = "gui")]
pub(crate) use judge::{BACKLIGHT_ID, UNIFORMITY_ID};
pub use judge::{Decision, Finding, Group, Inference, Outcome, Verdict, judge};
pub use lot::{Lot, LotTable};
pub use map::MapLabel;
pub use progress::Progress;
pub use quantity::Quantity;
pub use reading::{Reading, Source};
pub use run::{Looked, Run, Unit};
pub use standard::{
    Adjacent, Allowed, Band, DotLimits, DotRules, Joined, LinearTable, OnLimit, RoundTable,
    SizeClass, Standard, Viewing,
};
pub use step::{Field, Step};

/// Drops the last bits of a calculated figure, so that (0.35 + 0.45) / 2 is on a limit of 0.4.
fn settled(value: f64) -> f64 {
    (value * 1e9).round() / 1e9
}

/// A name in any spelling: `Width (mm)` and `width-mm` are both `width_mm`.
fn key(text: &str) -> String {
    crate::names::slug(text).replace('-', "_")
}
