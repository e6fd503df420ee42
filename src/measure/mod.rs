//! Measuring a module: a [`Record`] holds its readings and knows which is next, and [`Figures`]
//! are what follows from them. `docs/measuring.md` is the manual.

mod as_panel;
mod colour;
mod conditions;
mod doubts;
mod export;
mod figures;
mod patch;
mod plan;
mod record;
mod report;
mod rows;
#[cfg(test)]
mod tests;

pub use self::colour::gamma_curve;
pub use self::export::{Export, is_exported_readings};
pub use self::figures::Figures;
pub use self::patch::Patch;
pub use self::plan::{MAX_WARM_UP_MIN, Plan, Sweep, parse_angles};
pub use self::record::{RECORDS_FOLDER, Record};
