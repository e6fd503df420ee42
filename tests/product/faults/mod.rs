//! Damage on the wire and on the disk.

pub mod cable;
mod campaign;
mod panel;
mod saves;
mod serial;
