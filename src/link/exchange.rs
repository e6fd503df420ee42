//! One request and its reply, over a stream that may lose or damage either.

use std::hash::{BuildHasher, RandomState};
use std::io::{self, ErrorKind};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use bridge_core::message::{Reply, Request};
use bridge_core::packet::{self, Deframer, Direction, MAX_WIRE_BYTES};

use super::{LinkError, Transport};

const RESEND_AFTER: Duration = Duration::from_millis(150);
const SILENT_AFTER: Duration = Duration::from_secs(3);
/// Far longer than any power sequence, because an emulated bridge's clock runs slow.
const STUCK_AFTER: Duration = Duration::from_secs(120);
/// Between repeats of a request that is under way: a quarter of a refresh.
const BUSY_PAUSE: Duration = Duration::from_millis(4);

pub struct Exchange {
    port: String,
    transport: Box<dyn Transport>,
    deframer: Deframer,
    sequence: u16,
    pub bytes_written: u64,
    /// While this is set, every call ends as [`LinkError::Cancelled`].
    pub cancel: Arc<AtomicBool>,
}

impl Exchange {
    pub fn new(port: &str, transport: Box<dyn Transport>) -> Self {
        Self {
            port: port.to_owned(),
            transport,
            deframer: Deframer::new(Direction::Reply),
            // Random, so that a reply left over for an earlier program is not taken for ours.
            sequence: RandomState::new().hash_one(port) as u16,
            bytes_written: 0,
            cancel: Arc::default(),
        }
    }

    /// Repeats `request` until the bridge gives a reply that `accept` takes.
    pub fn call<T>(
        &mut self,
        request: Request,
        accept: impl Fn(Reply) -> Option<T>,
    ) -> Result<T, LinkError> {
        let judge = |reply: Reply| match (accept(reply), reply) {
            (Some(value), _) => Ok(Some(value)),
            (None, Reply::Busy) => Ok(None),
            (None, Reply::Refused(refusal)) => Err(LinkError::Refused(refusal)),
            (None, _) => Err(LinkError::Unexpected),
        };
        let started = Instant::now();
        while started.elapsed() < STUCK_AFTER {
            if let Some(value) = self.ask(request, judge)? {
                return Ok(value);
            }
            std::thread::sleep(BUSY_PAUSE);
        }
        Err(LinkError::Stuck)
    }

    fn ask<T>(
        &mut self,
        request: Request,
        judge: impl Fn(Reply) -> Result<T, LinkError>,
    ) -> Result<T, LinkError> {
        self.sequence = self.sequence.checked_add(1).unwrap_or(1);
        let mut wire = [0; MAX_WIRE_BYTES];
        let wire = packet::encode(Direction::Request, self.sequence, &request, &mut wire)
            .or(Err(LinkError::Unexpected))?;
        let started = Instant::now();
        let (mut unsent, mut sent_at) = (wire, started);
        let mut buffer = [0; 256];
        while started.elapsed() < SILENT_AFTER {
            if self.cancel.load(Ordering::Relaxed) {
                return Err(LinkError::Cancelled);
            }
            if !unsent.is_empty() {
                let written = self.transport.write(unsent);
                let count = self.moved(written)?;
                (unsent, sent_at) = (&unsent[count..], Instant::now());
                self.bytes_written += count as u64;
                if count > 0 {
                    continue;
                }
            }
            let read = self.transport.read(&mut buffer);
            let mut damaged = false;
            for &byte in &buffer[..self.moved(read)?] {
                match self.deframer.push(byte) {
                    Some(Ok(packet)) if packet.version != packet::VERSION => {
                        return Err(LinkError::Version(packet.version));
                    }
                    Some(Ok(packet)) if packet.sequence == self.sequence => {
                        return judge(packet.message().ok_or(LinkError::Unexpected)?);
                    }
                    Some(Ok(packet)) => damaged |= packet.message() == Some(Reply::Garbled),
                    Some(Err(_)) | None => {}
                }
            }
            if unsent.is_empty() && (damaged || sent_at.elapsed() > RESEND_AFTER) {
                unsent = wire;
            }
        }
        Err(LinkError::Silent {
            port: self.port.clone(),
        })
    }

    /// The bytes that a read or write moved: none if it timed out.
    fn moved(&self, outcome: io::Result<usize>) -> Result<usize, LinkError> {
        use ErrorKind::{Interrupted, TimedOut, WouldBlock};
        let cause = match outcome {
            Ok(0) => "the device went away".to_owned(),
            Ok(count) => return Ok(count),
            Err(error) if matches!(error.kind(), TimedOut | WouldBlock | Interrupted) => {
                return Ok(0);
            }
            Err(error) => error.to_string(),
        };
        Err(LinkError::Lost {
            port: self.port.clone(),
            cause,
        })
    }
}
