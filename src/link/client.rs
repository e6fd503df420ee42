//! A connection to one bridge.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use bridge_core::message::{Achieved, Identity, Refusal, Reply, Request, Status};
use bridge_core::picture::MAX_FRAMES;

use super::encode::{Encoded, GaveUp};
use super::exchange::Exchange;
use super::{LinkError, Transport, ports};
use crate::panel::Panel;
use crate::pattern::FrameLoop;

/// Uploads tried before a bridge that keeps losing them is given up on.
const UPLOAD_TRIES: u32 = 3;

/// A picture that the bridge has confirmed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shown {
    /// The checksum of the pixels, on which host and bridge agree.
    pub checksum: u32,
    /// All bytes written to the port for the picture, framing included.
    pub picture_bytes: u64,
    /// The timing that the panel really gets.
    pub achieved: Achieved,
}

/// Talks to a bridge. Every call blocks until it is done or has failed.
pub struct Client {
    exchange: Exchange,
    identity: Identity<String>,
    timing_overridden: bool,
    progress: Box<dyn FnMut(u64, u64) + Send>,
}

impl Client {
    /// Opens a serial port, or `sim`, and greets the bridge on it.
    pub fn open(port: &str) -> Result<Self, LinkError> {
        Self::over(port, ports::open(port)?, Arc::default())
    }

    /// Greets the bridge on `transport`. Setting `cancel` ends any call early.
    pub fn over(
        port: &str,
        transport: Box<dyn Transport>,
        cancel: Arc<AtomicBool>,
    ) -> Result<Self, LinkError> {
        let mut exchange = Exchange::new(port, transport);
        exchange.cancel = cancel;
        let identity = exchange.call(Request::Hello, |reply| match reply {
            Reply::Identity(Identity {
                product,
                firmware,
                simulated,
                store_words,
            }) => {
                let (product, firmware) = (product.to_owned(), firmware.to_owned());
                Some(Identity {
                    product,
                    firmware,
                    simulated,
                    store_words,
                })
            }
            _ => None,
        })?;
        Ok(Self {
            exchange,
            identity,
            timing_overridden: false,
            progress: Box::new(|_, _| {}),
        })
    }

    /// While this is on, [`Self::show`] also powers a panel whose timing is out of specification.
    pub fn override_timing(&mut self, overridden: bool) {
        self.timing_overridden = overridden;
    }

    /// Calls `progress` after each packet of an upload, with the bytes done and the bytes in all,
    /// both before compression. An upload that starts again counts from the start.
    pub fn on_progress(&mut self, progress: impl FnMut(u64, u64) + Send + 'static) {
        self.progress = Box::new(progress);
    }

    /// Who the bridge is.
    pub fn identity(&self) -> &Identity<String> {
        &self.identity
    }

    /// The bridge's state.
    pub fn status(&mut self) -> Result<Status, LinkError> {
        self.exchange.call(Request::Status, |reply| match reply {
            Reply::Status(status) => Some(status),
            _ => None,
        })
    }

    /// Powers the panel down in order, and waits until it is.
    pub fn power_off(&mut self) -> Result<(), LinkError> {
        self.command(Request::PowerOff)
    }

    /// Sets the backlight from 0 (off) to 100.
    pub fn set_backlight(&mut self, percent: u8) -> Result<(), LinkError> {
        self.command(Request::Backlight { percent })
    }

    /// Sets the contrast voltage of the configured panel.
    pub fn set_vcont(&mut self, vcont_mv: u16) -> Result<(), LinkError> {
        self.command(Request::Contrast { vcont_mv })
    }

    /// Brings `panel` up if need be, and shows `frames`, which must have been rendered for it.
    /// The bridge powers down after `idle_off_s` without a request; zero means never.
    pub fn show(
        &mut self,
        panel: &Panel,
        frames: &FrameLoop,
        idle_off_s: u32,
    ) -> Result<Shown, LinkError> {
        use Refusal::{Malformed, NotConfigured, NotPowered, OutOfStep, WrongChecksum};
        let mut tries = 1;
        loop {
            match self.try_show(panel, frames, idle_off_s) {
                // The bridge was reset on the way, or damage got past a packet's CRC.
                Err(LinkError::Refused(
                    NotConfigured
                    | NotPowered
                    | OutOfStep
                    | Malformed { .. }
                    | WrongChecksum { .. },
                )) if tries < UPLOAD_TRIES => tries += 1,
                outcome => return outcome,
            }
        }
    }

    fn try_show(
        &mut self,
        panel: &Panel,
        frames: &FrameLoop,
        idle_off_s: u32,
    ) -> Result<Shown, LinkError> {
        let configure = Request::Configure(panel.bridge_config());
        let achieved = self.exchange.call(configure, |reply| match reply {
            Reply::Configured(achieved) => Some(achieved),
            _ => None,
        })?;
        let violations = panel.violations(achieved);
        if !violations.is_empty() && !self.timing_overridden {
            return Err(LinkError::OutOfSpecification(violations));
        }
        let encoded = self.encode(panel, frames)?;
        self.command(Request::PowerOn { idle_off_s })?;

        let written_before = self.exchange.bytes_written;
        let rows = u16::try_from(encoded.rows).unwrap_or(u16::MAX);
        self.command(Request::Begin {
            rows,
            words: encoded.words(),
        })?;
        let total = u64::from(encoded.words()) * 4;
        let mut blocks = encoded.blocks().peekable();
        while let Some((offset, block)) = blocks.next() {
            self.command(Request::Data {
                offset,
                block: &block,
            })?;
            (self.progress)(blocks.peek().map_or(total, |&(next, _)| next.into()), total);
        }
        let sent = encoded.checksum;
        let held = self
            .exchange
            .call(Request::Commit { checksum: sent }, |reply| match reply {
                Reply::Showing { checksum } => Some(checksum),
                _ => None,
            })?;
        if held != sent {
            return Err(LinkError::Mismatch { held, sent });
        }
        let picture_bytes = self.exchange.bytes_written - written_before;
        Ok(Shown {
            checksum: held,
            picture_bytes,
            achieved,
        })
    }

    fn encode(&self, panel: &Panel, frames: &FrameLoop) -> Result<Encoded, LinkError> {
        if frames.frame_count() > MAX_FRAMES {
            let frames = frames.frame_count();
            return Err(LinkError::TooManyFrames { frames });
        }
        let store_bytes = u64::from(self.identity.store_words) * 4;
        match Encoded::new(panel, frames) {
            Ok(encoded) if encoded.footprint_bytes() <= store_bytes => Ok(encoded),
            Ok(encoded) => Err(LinkError::TooLarge {
                needed_bytes: encoded.footprint_bytes(),
                store_bytes,
            }),
            Err(GaveUp { counted_bytes }) => Err(LinkError::FarTooLarge {
                counted_bytes,
                store_bytes,
            }),
        }
    }

    fn command(&mut self, request: Request) -> Result<(), LinkError> {
        self.exchange
            .call(request, |reply| (reply == Reply::Done).then_some(()))
    }
}
