//! The hardware under a bridge.

use crate::config::{Config, Rail};
use crate::message::{Achieved, Refusal};
use crate::picture::Frame;

/// Pins and scan hardware. A board decides nothing: order and timing are the bridge's.
pub trait Board {
    /// The product name.
    const PRODUCT: &'static str;
    /// There are no pins behind this board.
    const SIMULATED: bool;

    /// Gets ready for a checked `config`, and returns the timing that it will really make.
    /// Called only while every rail is off. A refusal changes nothing.
    fn configure(&mut self, config: &Config) -> Result<Achieved, Refusal>;

    /// Switches a rail of the panel that `config` describes. The scan starts on black.
    fn switch(&mut self, config: &Config, rail: Rail, on: bool);

    /// Sets the backlight output's duty. Non-zero only while [`Rail::Backlight`] is on.
    fn set_backlight(&mut self, duty_permille: u16);

    /// Sets the contrast voltage. Called only while [`Rail::Bias`] is on.
    fn set_vcont(&mut self, vcont_mv: u16);

    /// Scans `frame`, or black, from the next vertical sync on. Called only while the signals
    /// run and nothing else is queued. The rows stay untouched until another frame has taken over.
    fn queue(&mut self, frame: Option<Frame<'_>>);

    /// Takes back a queued frame that still waits for vertical sync, so that the one before it
    /// goes on. False if it is too late for that.
    fn withdraw(&mut self) -> bool {
        false
    }

    /// How far the scan has got: `None` while a queued frame waits for vertical sync, then the
    /// number of refreshes of it that have begun.
    fn refreshes(&mut self) -> Option<u32>;

    /// The panel's supply current, if a sensor is fitted.
    fn supply_ua(&mut self) -> Option<i32>;
}
