//! The host's side of the protocol in `docs/protocol.md`.

mod client;
mod encode;
mod error;
mod exchange;
mod ports;
#[cfg(unix)]
pub mod pty;
mod samples;
mod sim;
mod worker;

pub use client::{Client, Shown};
pub use error::LinkError;
pub use ports::{PortInfo, SIM_PORT, Transport, list_ports, only_bridge};
pub use sim::SimBridge;
pub use worker::{Levels, Picture, Report, Worker};
