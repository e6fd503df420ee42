//! The host, on a port whose far end says anything.

use std::collections::VecDeque;
use std::io::{self, Read, Write};
use std::sync::Arc;
use std::time::Duration;

use bridge_core::message::Reply;
use bridge_core::packet::{self, Deframer, Direction, MAX_WIRE_BYTES, Packet};
use panelbench::link::{Client, Clock};
use panelbench::pattern::{Frame, FrameLoop};

use crate::readers::{TFT, small_panel};

/// Answers each request with the next piece of a script: as a reply if it is one, or else raw.
struct Liar {
    script: VecDeque<u8>,
    deframer: Deframer,
    replies: VecDeque<u8>,
    clock: Clock,
}

impl Write for Liar {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        for &byte in bytes {
            let Some(Ok(request)) = self.deframer.push(byte) else {
                continue;
            };
            let length = usize::from(self.script.pop_front().unwrap_or(0)).min(self.script.len());
            let body: Vec<u8> = self.script.drain(..length).collect();
            let mut wire = [0; MAX_WIRE_BYTES];
            let reply = Packet {
                body: &body,
                ..request
            }
            .message::<Reply>();
            let framed = reply.and_then(|reply| {
                packet::encode(Direction::Reply, request.sequence, &reply, &mut wire).ok()
            });
            self.replies.extend(framed.unwrap_or(&body));
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Read for Liar {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.clock.sleep(Duration::from_millis(100));
        match self.replies.read(buffer)? {
            0 if !self.script.is_empty() => Err(io::ErrorKind::TimedOut.into()),
            count => Ok(count),
        }
    }
}

pub fn play(script: &[u8]) {
    let clock = Clock::simulated();
    let liar = Liar {
        script: script.iter().copied().collect(),
        deframer: Deframer::new(Direction::Request),
        replies: VecDeque::new(),
        clock: clock.clone(),
    };
    let Ok(mut client) = Client::with_clock("liar", Box::new(liar), Arc::default(), clock) else {
        return;
    };
    let panel = small_panel(TFT);
    let (width, height) = (panel.pixels.width.into(), panel.pixels.height.into());
    let frames = FrameLoop::new(
        panel,
        Frame::from_fn(width, height, 6, |x, y| [x as u8, y as u8, 0]),
    );
    for overridden in [false, true, true] {
        client.override_timing(overridden);
        drop(
            client
                .show(panel, &frames, 0)
                .map_err(|error| error.to_string()),
        );
    }
    if let Ok(Some((config, _))) = client.status().map(|status| status.panel) {
        config.name();
    }
}
