//! The host's side of the protocol in `docs/protocol.md`.

mod blocks;
mod client;
mod clock;
mod encode;
mod error;
mod exchange;
mod lz4;
mod ports;
#[cfg(unix)]
pub mod pty;
mod samples;
mod session;
mod sim;
mod worker;

use bridge_core::message::{Achieved, Refusal};
use bridge_core::pico;
pub use bridge_core::picture::MAX_FRAMES;

use crate::panel::Panel;
pub use client::{Client, Shown};
pub use clock::Clock;
pub use encode::footprint_bytes;
pub use error::LinkError;
pub use ports::{PortInfo, SIM_PORT, Transport, list_ports, offered_ports, only_bridge};
pub use session::Session;
pub use sim::SimBridge;
pub use worker::{Levels, Picture, Report, Worker};

/// The picture memory of the Pico bridge, and of the simulated one.
pub const PICO_STORE_BYTES: u64 = pico::STORE_WORDS as u64 * 4;

/// The timing that the Pico bridge would give `panel`, or why it cannot drive it. Needs no port.
pub fn plan(panel: &Panel) -> Result<Achieved, Refusal> {
    let config = panel.bridge_config();
    config.check()?;
    pico::plan(&config).map(|(_, achieved)| achieved)
}
