//! What can go wrong between host and bridge.

use bridge_core::message::Refusal;
use bridge_core::packet::VERSION;
use bridge_core::picture::MAX_FRAMES;

use crate::bridges::Violation;

/// A failure of the port, the bridge or the panel's limits.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[allow(missing_docs, reason = "each variant's message says what it means")]
pub enum LinkError {
    #[error("port {port} is missing: no such device (`panelbench ports` lists them)")]
    Missing { port: String },
    #[error(
        "port auto is missing: it needs exactly one bridge plugged in (`panelbench ports` lists them)"
    )]
    NoBridge,
    #[error("port {port} is busy: another program has it open")]
    Busy { port: String },
    #[error(
        "permission denied on port {port}: join the group that owns it (dialout on Debian and \
         Fedora, uucp on Arch), then log in again"
    )]
    Denied { port: String },
    #[error("{port}: {cause}")]
    Unusable { port: String, cause: String },
    #[error("port {port} is silent: it is open, but no bridge answers")]
    Silent { port: String },
    #[error("the connection on port {port} was lost: {cause}")]
    Lost { port: String, cause: String },
    #[error("the bridge speaks protocol version {0}, and this program speaks version {VERSION}")]
    Version(u8),
    #[error("the bridge refused: {0}")]
    Refused(Refusal),
    #[error("the bridge stayed busy and did not finish")]
    Stuck,
    #[error("the bridge's answer does not fit the request")]
    Unexpected,
    #[error("the bridge holds other pixels than were sent (checksum {held:08x}, not {sent:08x})")]
    Mismatch { held: u32, sent: u32 },
    #[error(
        "the picture needs {needed_bytes} bytes of the bridge's memory, {} more than it has",
        needed_bytes - store_bytes
    )]
    TooLarge { needed_bytes: u64, store_bytes: u64 },
    #[error(
        "nothing was sent, because the panel's timing on this bridge is out of specification: {}",
        .0.iter().map(ToString::to_string).collect::<Vec<_>>().join("; ")
    )]
    OutOfSpecification(Vec<Violation>),
    #[error("it was stopped before the bridge had answered")]
    Cancelled,
    #[error("the loop has {frames} frames, and a bridge plays at most {MAX_FRAMES}")]
    TooManyFrames { frames: u32 },
    #[error(
        "the loop needs at least {counted_bytes} bytes of the bridge's memory, which has {store_bytes}"
    )]
    FarTooLarge {
        counted_bytes: u64,
        store_bytes: u64,
    },
}

impl LinkError {
    /// The bridge has gone, and its port must be opened anew.
    pub(crate) fn is_loss(&self) -> bool {
        matches!(self, Self::Lost { .. } | Self::Silent { .. })
    }

    /// The bridge was reset on the way, or damage got past a packet's CRC: another try may work.
    pub(super) fn is_retryable(&self) -> bool {
        use Refusal::{Malformed, NotConfigured, NotPowered, OutOfStep, WrongChecksum};
        matches!(
            self,
            Self::Refused(
                NotConfigured | NotPowered | OutOfStep | Malformed { .. } | WrongChecksum { .. }
            )
        )
    }
}
