//! A bridge whose pictures go to an operating system's display, and what a host says to one.
//!
//! Such a bridge answers every request of [`message`](crate::message), and those here too. Its
//! pictures are rows of 24-bit pixels, and its packets may be long. It follows each refusal with a
//! sentence that says what to do.

mod codec;
mod pictures;
mod player;
mod runs;
mod server;
mod state;
mod strips;

use serde::{Deserialize, Serialize};

pub use self::codec::{Packed, pack, unpack};
pub use self::pictures::{Loop, Row};
pub use self::server::Server;
use crate::config::{Config, Scan, TftScan};
use crate::message::{Achieved, Limits, Refusal};
use crate::packet::Packet;

/// The name in its greeting, by which a host knows that it takes the requests here.
pub const PRODUCT: &str = "panelbench Linux bridge";
/// What it takes. Whether a display can really make a timing shows only when it is tried.
pub const LIMITS: Limits = Limits::new([1_000, 4_000_000_000], u16::MAX as u32, 8);
/// The most pixels on a side.
pub const MAX_SIDE_PIXELS: u16 = 4096;
/// The most bytes in a [`Request::Piece`].
pub const MAX_PIECE_BYTES: usize = 16 * 1024;
/// The longest packet on the wire, in either direction.
pub const MAX_WIRE_BYTES: usize = cobs::max_encoding_length(MAX_PIECE_BYTES + 32) + 2;
/// Every [`Request`] goes under this number, which follows that of an edit.
const REQUEST_NUMBER: u8 = 13;

/// From the host. Each is answered with `Done`, and what it asks for follows in the same packet.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Request<'a> {
    /// Asks for a list of every [`Connector`].
    Connectors,
    /// Names the connector for the next configuration. With no name, the bridge chooses.
    Choose {
        /// As in [`Connector::name`].
        connector: &'a str,
    },
    /// Asks for the [`Facts`], which are there while the display is on.
    Facts,
    /// Starts the upload of what [`pack`] has made.
    Begin {
        /// Its length.
        bytes: u32,
        /// Its length before LZ4.
        unpacked_bytes: u32,
    },
    /// The next part of that upload.
    Piece {
        /// Bytes before this part.
        offset: u32,
        /// The part.
        bytes: &'a [u8],
    },
}

impl<'a> Request<'a> {
    /// The message that goes in a packet.
    pub fn message(self) -> impl Serialize + Copy + std::fmt::Debug + 'a {
        (REQUEST_NUMBER, self)
    }

    /// The request in `packet`, if it holds one of these.
    pub fn of(packet: &Packet<'a>) -> Option<Self> {
        let (number, request): (u8, Self) = packet.message()?;
        (number == REQUEST_NUMBER).then_some(request)
    }
}

/// A timing as the kernel states it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Mode {
    /// The pixel clock.
    pub clock_khz: u32,
    /// The end of the picture, the start and the end of the sync, and the total, in clocks.
    pub horizontal: [u16; 4],
    /// The same in lines.
    pub vertical: [u16; 4],
    /// The kernel's `DRM_MODE_FLAG` bits.
    pub flags: u32,
}

/// An output of a board.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Connector {
    /// As the kernel calls it, such as `DSI-1`.
    pub name: String,
    /// Something is, or may be, plugged in.
    pub is_connected: bool,
    /// Its preferred mode.
    pub mode: Option<Mode>,
    /// The picture's width and height, or zeros.
    pub size_mm: [u32; 2],
    /// The most bits a dot that its buffers carry exactly.
    pub bits_per_dot: u8,
    /// Empty if it has none.
    pub edid: Vec<u8>,
}

impl Connector {
    /// Whether the same display is plugged in as in `other`, or none in either. Two displays
    /// with one mode and one size, and no EDID, cannot be told apart.
    pub fn has_display_of(&self, other: &Self) -> bool {
        if !self.is_connected || !other.is_connected {
            return self.is_connected == other.is_connected;
        }
        self.mode == other.mode && self.size_mm == other.size_mm && self.edid == other.edid
    }
}

impl std::fmt::Display for Connector {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        match self.mode {
            _ if !self.is_connected => write!(f, "{} (nothing connected)", self.name),
            Some(mode) => write!(
                f,
                "{} ({}×{})",
                self.name, mode.horizontal[0], mode.vertical[0]
            ),
            None => write!(f, "{} (no mode)", self.name),
        }
    }
}

/// What a bridge knows of the display that it has taken.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Facts {
    /// As in [`Connector::name`].
    pub connector: String,
    /// The kernel's driver.
    pub driver: String,
    /// Measured from vertical blanks. A driver that reports none has its loops stepped on a timer.
    pub refresh_millihz: Option<u32>,
    /// The steps of loops that have come a refresh or more late.
    pub late_steps: u32,
    /// What the bridge has changed, so that the pixels pass as they are.
    pub settings: Vec<String>,
    /// What it could not do or cannot know, each in a sentence with no full stop.
    pub doubts: Vec<String>,
    /// It cannot set the backlight, so the level in its status says nothing of the light.
    pub lacks_backlight: bool,
}

/// Where a [`Server`]'s pictures go. Each error is a sentence that tells the user what to do.
pub trait Display {
    /// There is no kernel behind it.
    const SIMULATED: bool = false;

    /// Every output that it has.
    fn connectors(&mut self) -> Result<Vec<Connector>, String>;

    /// The output of this name, as it is now. It is asked for several times a second under a
    /// picture, so a display that is slow to list its outputs answers in a quicker way.
    fn connector(&mut self, name: &str) -> Option<Connector> {
        let connectors = self.connectors().ok()?;
        connectors.into_iter().find(|it| it.name == name)
    }

    /// Starts `scan` on `connector`, in black. A failure changes nothing.
    fn take(&mut self, connector: &str, scan: TftScan) -> Result<Facts, String>;

    /// Leaves all as [`Self::take`] found it.
    fn release(&mut self);

    /// Fills the buffer that is not being scanned. With `is_checked`, also reads it back.
    fn draw(&mut self, lines: &[&Row], is_checked: bool) -> Result<(), String>;

    /// Has that buffer scanned from the next vertical blank on.
    fn flip(&mut self) -> Result<(), String>;

    /// `None` while a flip waits, then the number of refreshes that have begun since.
    fn refreshes(&mut self) -> Result<Option<u32>, String>;

    /// Sets the backlight from 0 to 100, if there is one.
    fn set_backlight(&mut self, percent: u8) -> Result<(), String>;
}

/// The scan of `config` and the timing that a kernel is asked for, or why there is none.
pub fn plan(config: &Config) -> Result<(TftScan, Achieved), Refusal> {
    let scan = match config.scan {
        Scan::Tft(scan) => scan,
        Scan::DualStn(stn) => {
            return Err(Refusal::StnTooWide {
                width: stn.width.into(),
                max: 0,
            });
        }
    };
    let (clocks, lines) = (scan.horizontal.total(), scan.vertical.total());
    let sides = [scan.horizontal.active, scan.vertical.active];
    let (min_hz, max_hz, max) = (LIMITS.min_clock_hz, LIMITS.max_clock_hz, LIMITS.max_lines);
    if sides.contains(&0) || scan.bits_per_dot == 0 {
        return Err(Refusal::BadTiming);
    } else if scan.bits_per_dot > LIMITS.bits_per_dot {
        return Err(Refusal::TooManyBits {
            bits: scan.bits_per_dot,
            max: LIMITS.bits_per_dot,
        });
    } else if !(min_hz..=max_hz).contains(&scan.clock_hz) {
        return Err(Refusal::Clock {
            clock_hz: scan.clock_hz,
            min_hz,
            max_hz,
        });
    } else if lines > max {
        return Err(Refusal::TooManyLines { lines, max });
    } else if clocks > max {
        return Err(Refusal::LineTooLong { clocks, max });
    }
    crate::message::within(sides[0].max(sides[1]), 1, MAX_SIDE_PIXELS)?;
    // A kernel takes whole kilohertz.
    let clock_hz = (scan.clock_hz + 500) / 1000 * 1000;
    let refresh_millihz =
        (f64::from(clock_hz) * 1e3 / (f64::from(clocks) * f64::from(lines))).round() as u32;
    Ok((
        TftScan { clock_hz, ..scan },
        Achieved {
            clock_hz,
            refresh_millihz,
        },
    ))
}
