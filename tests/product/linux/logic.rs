//! The bridge's logic and the host, in simulated time.

use std::collections::VecDeque;
use std::io::{self, Read, Write};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use bridge_core::config::TftScan;
use bridge_core::display::{self, Connector, Display, Facts, Loop, Row, Server};
use bridge_core::message::Reply;
use bridge_core::packet::{Deframer, Direction, encode_long};
use panelbench::link::{Client, Clock, LinkError};
use panelbench::pattern::{Frame, FrameLoop, Pattern, PatternSet};
use proptest::prelude::*;

use super::{panel_of, sized};
use crate::faults::cable::{Cable, noise, rewrite_packets, seeded};
use crate::{STN, TFT, panel, render, source};

#[test]
fn every_mode_of_linuxs_panel_driver_is_driven_at_its_own_clock() {
    let table = source("tests/fixtures/timings/kernel-modes.csv");
    let mut client = Cable::sound().with_linux().client();
    let driven = table.lines().skip(1).inspect(|line| {
        let fields: Vec<&str> = line.split(',').collect();
        let khz: u32 = fields[3].parse().unwrap();
        let panel = panel_of(&format!(
            "{} {}",
            f64::from(khz) / 1e3,
            fields[4..].join(" ")
        ));
        let shown = client.show(&panel, &render(&panel, "red"), 0);
        assert_eq!(
            shown.map(|shown| shown.achieved.clock_hz),
            Ok(1000 * khz),
            "{line}"
        );
    });
    assert_eq!(driven.count(), 156);
}

#[test]
fn every_pattern_arrives_exact_at_8_and_6_bits_and_an_stn_is_refused() {
    let cable = Cable::sound().with_linux();
    let mut client = cable.client();
    for bits in [8, 6] {
        let mut panel = sized([161, 97]);
        panel.pixels.bits_per_dot = bits;
        for pattern in Pattern::all() {
            let frames = pattern.render(&panel);
            client.show(&panel, &frames, 0).unwrap();
            assert!(cable.line().shows(&frames), "{pattern} at {bits} bits");
        }
    }
    let refusal = client.show(&panel(STN), &render(&panel(STN), "red"), 0);
    assert!(refusal.unwrap_err().to_string().contains("drives no STN"));
}

#[test]
fn at_1080p_a_datasheet_pattern_takes_under_2_kb_and_a_small_change_to_noise_little_more() {
    let (cable, panel) = (Cable::sound().with_linux(), sized([1920, 1080]));
    for step in PatternSet::datasheet().unwrap().steps {
        let sent = cable
            .client()
            .show(&panel, &step.render(&panel).unwrap().frames, 0);
        assert!(
            sent.as_ref().unwrap().picture_bytes < 2000,
            "{}: {sent:?}",
            step.name
        );
    }
    let (mut client, under) = (cable.client(), noise([1920, 1080], 8, 1, |byte| byte));
    let whole = client
        .show(&panel, &FrameLoop::new(&panel, under.clone()), 0)
        .unwrap();
    assert!(
        whole.picture_bytes < 1920 * 1080 * 3 * 102 / 100,
        "{whole:?}"
    );
    let boxed = Frame::from_fn(1920, 1080, 8, |x, y| {
        if x / 40 == 9 && y / 40 == 9 {
            [255; 3]
        } else {
            under.pixel(x, y)
        }
    });
    let boxed = FrameLoop::new(&panel, boxed);
    assert!(client.show(&panel, &boxed, 0).unwrap().picture_bytes < 8000);
    assert!(cable.line().shows(&boxed));
}

#[test]
fn a_host_that_knows_only_the_pico_shows_its_pictures_too() {
    // Under another name, the bridge is taken for one that stores 18-bit runs.
    let cable = Cable::new(|_, way, bytes| {
        let mut deframer = Deframer::new(Direction::Reply);
        for byte in bytes.clone() {
            if let (Direction::Reply, Some(Ok(packet))) = (way, deframer.push(byte))
                && let Some(Reply::Identity(mut identity)) = packet.message()
            {
                identity.product = "a bridge";
                *bytes = encode_long(way, packet.sequence, &Reply::Identity(identity));
            }
        }
        if way == Direction::Request {
            rewrite_packets(bytes, |packet, _| {
                assert_eq!(display::Request::of(packet), None)
            });
        }
    });
    let (cable, panel) = (cable.with_linux(), panel(TFT));
    let mut client = cable.client();
    for pattern in ["gray-ramp", "circles", "flash"] {
        let frames = render(&panel, pattern);
        client.show(&panel, &frames, 0).unwrap();
        assert!(cable.line().shows(&frames), "{pattern}");
    }
}

#[test]
fn a_damaged_upload_is_refused_or_gives_other_pixels_and_never_a_panic() {
    let rows = |seed| -> Vec<Row> {
        let frame = noise([20, 40], 8, seed, |byte| byte & 0xc1);
        (0..40).map(|y| frame.row(y % 35).into()).collect()
    };
    let (mut old, mut new) = (Loop::default(), Loop::default());
    old.push(1, &rows(1));
    new.push(2, &rows(2));
    new.push(1, &rows(1));
    let packed = display::pack(&new, Some(&old));
    let unpack = |packed: &display::Packed| display::unpack(packed, [20, 40], Some(&old), 1 << 20);
    assert_eq!(unpack(&packed).unwrap().lines(0), new.lines(0));
    let rng = &mut seeded(4);
    for _ in 0..5000 {
        let mut damaged = packed.clone();
        let at = rng.gen_range(0..damaged.bytes.len()) / rng.gen_range(1..20);
        damaged.bytes[at] = rng.gen_range(0..=255);
        if let Some(got) = unpack(&damaged).filter(|got| got.checksum() == new.checksum()) {
            assert!((0..2).all(|index| got.lines(index) == new.lines(index)));
        }
    }
}

/// What a display was asked to do.
#[derive(Default)]
struct Log {
    is_taken: bool,
    refresh: u32,
    /// The first pixel of each frame, with the refresh in which it was first scanned.
    flips: Vec<([u8; 3], u32)>,
    drawn: [u8; 3],
    /// Drawing fails from now on.
    is_broken: bool,
    is_unplugged: bool,
    edid: Vec<u8>,
}

/// A display that says that it makes `refresh_millihz`, whatever it is asked for.
struct Fake {
    log: Arc<Mutex<Log>>,
    refresh_millihz: u32,
}

impl Display for Fake {
    fn connectors(&mut self) -> Result<Vec<Connector>, String> {
        let mut connector = Connector::default();
        let log = self.log.lock().unwrap();
        connector.is_connected = !log.is_unplugged;
        connector.edid.clone_from(&log.edid);
        Ok(vec![connector])
    }

    fn take(&mut self, _: &str, _: TftScan) -> Result<Facts, String> {
        self.log.lock().unwrap().is_taken = true;
        let mut facts = Facts::default();
        facts.refresh_millihz = Some(self.refresh_millihz);
        Ok(facts)
    }

    fn release(&mut self) {
        self.log.lock().unwrap().is_taken = false;
    }

    fn draw(&mut self, lines: &[&Row], _: bool) -> Result<(), String> {
        let mut log = self.log.lock().unwrap();
        log.drawn = lines[0][0];
        if log.is_broken {
            Err("the cable is out".to_owned())
        } else {
            Ok(())
        }
    }

    fn flip(&mut self) -> Result<(), String> {
        let log = &mut *self.log.lock().unwrap();
        log.flips.push((log.drawn, log.refresh + 1));
        Ok(())
    }

    fn refreshes(&mut self) -> Result<Option<u32>, String> {
        let log = self.log.lock().unwrap();
        let since = log.flips.last().map_or(0, |&(_, refresh)| refresh);
        Ok(log.refresh.checked_sub(since).map(|whole| whole + 1))
    }

    fn set_backlight(&mut self, _: u8) -> Result<(), String> {
        Ok(())
    }
}

/// A refresh passes in each read, whether or not there is a reply.
struct Direct(Server<Fake>, VecDeque<u8>);

impl Read for Direct {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.display().log.lock().unwrap().refresh += 1;
        self.1.extend(self.0.serve(&[], 0));
        Some(self.1.read(buffer)?)
            .filter(|&count| count > 0)
            .ok_or(io::ErrorKind::TimedOut.into())
    }
}

impl Write for Direct {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.1.extend(self.0.serve(bytes, 0));
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

fn fake(refresh_millihz: u32) -> (Client, Arc<Mutex<Log>>) {
    let log = Arc::<Mutex<Log>>::default();
    let server = Server::new(
        Fake {
            log: log.clone(),
            refresh_millihz,
        },
        1 << 24,
    );
    let transport = Box::new(Direct(server, VecDeque::new()));
    (
        Client::with_clock("board", transport, Arc::default(), Clock::simulated()).unwrap(),
        log,
    )
}

#[test]
fn a_loop_steps_after_exactly_its_hold() {
    let ((mut client, log), panel) = (fake(59_950), panel(TFT));
    client
        .show(&panel, &render(&panel, "flash hold=3 background=blue"), 0)
        .unwrap();
    (0..12).for_each(|_| drop(client.status()));
    assert_eq!(client.facts().unwrap().unwrap().late_steps, 0);
    let flips = log.lock().unwrap().flips.clone();
    let seen: Vec<_> = flips[..4]
        .iter()
        .map(|&(pixel, refresh)| (pixel, refresh - flips[0].1))
        .collect();
    assert_eq!(
        seen,
        [
            ([255; 3], 0),
            ([0, 0, 255], 3),
            ([255; 3], 6),
            ([0, 0, 255], 9)
        ]
    );
}

#[test]
fn a_driver_that_runs_the_panel_out_of_specification_loses_the_display_again() {
    // 45 Hz in place of 59.95 means 18.9 MHz, and the datasheet's least is 22.66.
    let ((mut client, log), panel) = (fake(45_000), panel(TFT));
    let error = client
        .show(&panel, &render(&panel, "red"), 0)
        .unwrap_err()
        .to_string();
    assert!(
        error.contains("makes 45.00 Hz") && error.contains("clock_mhz is 18.9"),
        "{error}"
    );
    assert!(!log.lock().unwrap().is_taken && log.lock().unwrap().flips.is_empty());

    client.override_timing(true);
    let shown = client.show(&panel, &render(&panel, "red"), 0).unwrap();
    assert_eq!(shown.achieved.refresh_millihz, 45_000);
}

#[test]
fn a_display_that_fails_is_given_back_and_says_why() {
    let ((mut client, log), panel) = (fake(59_950), panel(TFT));
    client.show(&panel, &render(&panel, "red"), 0).unwrap();
    log.lock().unwrap().is_broken = true;
    let (port, cause) = ("board".to_owned(), "the cable is out".to_owned());
    assert_eq!(
        client.show(&panel, &render(&panel, "blue"), 0),
        Err(LinkError::Unusable { port, cause })
    );
    assert!(!log.lock().unwrap().is_taken);
}

#[test]
fn a_display_that_is_unplugged_or_replaced_is_given_back_and_not_taken_again_unasked() {
    let unplug: fn(&mut Log) = |log| log.is_unplugged = true;
    let replace: fn(&mut Log) = |log| log.edid = vec![1];
    for (change, reason) in [(unplug, "was unplugged"), (replace, "another display")] {
        let (mut client, log) = fake(59_950);
        let panel = panel(TFT);
        client.show(&panel, &render(&panel, "red"), 0).unwrap();
        change(&mut log.lock().unwrap());
        assert_eq!(client.status().unwrap().checksum, None);
        // The bridge refuses the first picture, and the host does not ask for the display again.
        for _ in 0..2 {
            let refusal = client.show(&panel, &render(&panel, "blue"), 0).unwrap_err();
            assert!(refusal.to_string().contains(reason), "{refusal}");
            assert!(!log.lock().unwrap().is_taken);
        }
    }
}

#[test]
fn a_link_that_damages_every_long_packet_is_called_garbled_and_not_silent() {
    let one_in_2000: fn(&mut Vec<u8>) = |bytes| {
        let hit = bytes.iter_mut().skip(1000).step_by(2000);
        hit.for_each(|byte| *byte = byte.wrapping_add(1).max(1));
    };
    let cr_lf: fn(&mut Vec<u8>) = |bytes| {
        let lines: Vec<_> = bytes.split(|&byte| byte == b'\n').collect();
        *bytes = lines.join(&b"\r\n"[..]);
    };
    let panel = sized([160, 120]);
    let snow = FrameLoop::new(&panel, noise([160, 120], 8, 1, |byte| byte));
    for damage in [one_in_2000, cr_lf] {
        let cable = Cable::new(move |line, _, bytes| {
            // It is 115,200 baud.
            line.clock
                .sleep(Duration::from_micros(87) * bytes.len() as u32);
            damage(bytes);
        });
        let error = cable
            .with_linux()
            .client()
            .show(&panel, &snow, 0)
            .unwrap_err();
        assert!(error.to_string().contains("are garbled"), "{error}");
        // A stream waits out a loss, as it must a burst of noise.
        assert!(matches!(error, LinkError::Lost { .. }));
    }
}
