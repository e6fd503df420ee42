//! A test-pattern workstation for raw LCD modules.
//!
//! A [`panel`] and a [`pattern`] render to frames, which the [`glass`] previews and the [`link`]
//! sends to a bridge. The command line and the window are thin fronts on those four.
// These macros panic when a stream is closed.
#![warn(clippy::print_stdout, clippy::print_stderr)]

#[cfg(feature = "gui")]
mod app;
mod bridges;
pub mod cli;
mod export;
pub mod files;
pub mod glass;
pub mod import;
pub mod inspection;
mod instrument;
pub mod link;
mod measure;
pub mod names;
mod numbers;
mod outputs;
pub mod panel;
pub mod pattern;
pub mod stream;
#[cfg_attr(
    not(feature = "gui"),
    allow(
        dead_code,
        unused_imports,
        reason = "most of it serves only the window"
    )
)]
mod workbench;
