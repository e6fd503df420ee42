//! Measuring a module's light with a colorimeter. [`Measurement::take`] does that in one call.
// Inside, a `Record` holds the readings and knows which is next, and `Figures` follow from them.

mod as_panel;
mod colour;
mod conditions;
mod doubts;
mod export;
mod figures;
mod measurement;
mod patch;
mod plan;
mod record;
mod report;
mod rows;
mod sitting;
#[cfg(test)]
mod tests;

pub(crate) use self::as_panel::AsPanelError;
pub(crate) use self::colour::gamma_curve;
pub(crate) use self::export::{Export, is_exported_readings};
pub(crate) use self::figures::Figures;
pub use self::measurement::{MeasureError, Measurement};
pub(crate) use self::patch::Patch;
pub(crate) use self::plan::{AnglesError, MAX_WARM_UP_MIN, Plan, Sweep, parse_angles};
pub(crate) use self::record::{PlanError, RECORDS_FOLDER, Record};
pub(crate) use self::sitting::{Operator, Reply, Sitting, SittingError};
