//! The simulated bridge behind a link with USB's speed, in real time.

use std::collections::VecDeque;
use std::io::{self, Read, Write};
use std::time::{Duration, Instant};

use panelbench::link::SimBridge;

/// 500 kB/s.
const BYTE: Duration = Duration::from_micros(2);
const TURNAROUND: Duration = Duration::from_millis(1);

/// Bytes on their way, each batch with the time at which it has arrived.
#[derive(Default)]
struct Lane(VecDeque<(Instant, Vec<u8>)>);

impl Lane {
    fn send(&mut self, bytes: Vec<u8>, delay: Duration) {
        let earliest = Instant::now() + delay;
        let start = self
            .0
            .back()
            .map_or(earliest, |&(busy, _)| busy.max(earliest));
        self.0.push_back((start + BYTE * bytes.len() as u32, bytes));
    }

    fn arrived(&mut self) -> Vec<u8> {
        let batch = self.0.pop_front_if(|(at, _)| *at <= Instant::now());
        batch.map(|(_, bytes)| bytes).unwrap_or_default()
    }
}

#[derive(Default)]
pub struct SlowLink {
    sim: SimBridge,
    requests: Lane,
    replies: Lane,
    unread: VecDeque<u8>,
}

impl Write for SlowLink {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let piece = &bytes[..bytes.len().min(64)];
        self.requests.send(piece.to_vec(), Duration::ZERO);
        Ok(piece.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Read for SlowLink {
    /// Never sleeps, so that the scheduler adds no delay of its own.
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.sim.feed(&self.requests.arrived());
        let replies = self.sim.take_replies();
        if !replies.is_empty() {
            self.replies.send(replies, TURNAROUND);
        }
        self.unread.extend(self.replies.arrived());
        match self.unread.read(buffer)? {
            0 => Err(io::ErrorKind::TimedOut.into()),
            count => Ok(count),
        }
    }
}
