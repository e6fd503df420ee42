//! The real window under Xvfb, driven by keys and mouse.
#![cfg(all(feature = "gui", target_os = "linux"))]
#![allow(clippy::unwrap_used, reason = "a panic is how a test fails")]

mod desktop;
mod editor;
mod glass;
mod inspection;
mod start;
#[allow(dead_code, reason = "the other test program uses the rest")]
#[path = "../support/mod.rs"]
mod support;
