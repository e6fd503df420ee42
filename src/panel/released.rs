//! Released paths to items that higher modules define. Nothing in the crate uses these paths.

pub use crate::bridges::{Check, Grade as Verdict, TimingReport, Violation};

/// New panels from the timings that display drivers use.
pub mod import {
    pub use crate::import::{Import, from_device_tree, from_modeline};
}
