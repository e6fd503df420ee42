//! Everything a panelbench bridge does that is not a register write.
//!
//! The firmware and the simulated bridge both run [`Bridge`] on their own [`Board`]. The host
//! shares the types in [`message`], [`config`] and [`picture`]. `docs/protocol.md` describes the
//! same things for someone who builds a bridge without this crate.
#![cfg_attr(not(test), no_std)]

mod board;
mod bridge;
pub mod config;
mod driver;
pub mod message;
pub mod packet;
pub mod pico;
pub mod picture;
mod player;
mod power;
mod store;
mod upload;

pub use board::Board;
pub use bridge::Bridge;

/// CRC-32 as in zlib and Ethernet. A static, so that the table exists once.
static CRC: crc::Crc<u32> = crc::Crc::<u32>::new(&crc::CRC_32_ISO_HDLC);
