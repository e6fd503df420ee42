//! The bridge on a board that records what it is told.
#![allow(clippy::unwrap_used, reason = "a panic is how a test fails")]

use bridge_core::config::{Config, Dimming, Rail, Scan, StnScan, Vcont, Waits};
use bridge_core::message::{Achieved, Power, Refusal, Reply, Request};
use bridge_core::packet::{self, Deframer, Direction, MAX_WIRE_BYTES};
use bridge_core::picture::{Frame, LoopChecksum, line_checksum, span_word};
use bridge_core::{Board, Bridge};
use proptest::prelude::*;
use proptest::test_runner::{RngAlgorithm, TestRng, TestRunner};

const WAIT_MS: u16 = 10;
const REFRESH_MS: u64 = 4;

/// Panics on anything that would harm a panel.
#[derive(Default)]
struct Recorder {
    now_ms: u64,
    on: Vec<Rail>,
    switched_ms: Option<u64>,
    queued_in: u64,
    /// The first word of each queued frame, with the refresh in which it was queued.
    frames: Vec<(Option<u32>, u64)>,
}

impl Board for Recorder {
    const PRODUCT: &'static str = "recorder";
    const SIMULATED: bool = true;

    fn configure(&mut self, _: &Config) -> Result<Achieved, Refusal> {
        assert_eq!(self.on, [], "configured while powered");
        Ok(Achieved {
            clock_hz: 1,
            refresh_millihz: 1,
        })
    }

    fn switch(&mut self, _: &Config, rail: Rail, on: bool) {
        let order = [
            Rail::Logic,
            Rail::Signals,
            Rail::Bias,
            Rail::Display,
            Rail::Backlight,
        ];
        if on {
            assert_eq!(rail, order[self.on.len()]);
            self.on.push(rail);
        } else {
            assert_eq!(self.on.pop(), Some(rail));
        }
        let before = self.switched_ms.replace(self.now_ms);
        assert!(before.is_none_or(|before| self.now_ms - before >= WAIT_MS.into()));
    }

    fn set_backlight(&mut self, duty_permille: u16) {
        assert!(duty_permille == 0 || self.on.contains(&Rail::Backlight));
    }

    fn set_vcont(&mut self, vcont_mv: u16) {
        assert!(self.on.contains(&Rail::Bias) && (25_000..=27_000).contains(&vcont_mv));
    }

    fn queue(&mut self, frame: Option<Frame<'_>>) {
        assert!(self.on.contains(&Rail::Signals));
        self.queued_in = self.now_ms / REFRESH_MS;
        self.frames.push((
            frame.map(|frame| frame.lines().next().unwrap()[0]),
            self.queued_in,
        ));
    }

    fn refreshes(&mut self) -> Option<u32> {
        Some((self.now_ms / REFRESH_MS - self.queued_in) as u32).filter(|&begun| begun > 0)
    }

    fn supply_ua(&mut self) -> Option<i32> {
        None
    }
}

/// A 16×2 STN: one line of six samples in three words.
fn config(name: &str) -> Config {
    Config {
        name: Config::pack_name(name),
        scan: Scan::DualStn(StnScan {
            width: 16,
            height: 2,
            refresh_millihz: 75_000,
        }),
        power: [Some(Waits {
            after_on_ms: WAIT_MS,
            after_off_ms: WAIT_MS,
        }); 5],
        dimming: Dimming {
            dimmest_permille: 10,
            brightest_permille: 1000,
        },
        vcont: Some(Vcont {
            min_mv: 25_000,
            typ_mv: 26_000,
            max_mv: 27_000,
        }),
    }
}

struct Rig(Bridge<Recorder, [u32; 24]>);

impl Rig {
    fn new() -> Self {
        Self(Bridge::new(Recorder::default(), [0; 24]))
    }

    fn powered() -> Self {
        let mut rig = Self::new();
        rig.finish(Request::Configure(config("a"))).unwrap();
        rig.finish(Request::PowerOn { idle_off_s: 1 }).unwrap();
        rig
    }

    fn wait(&mut self, ms: u64) {
        for _ in 0..ms {
            self.0.board().now_ms += 1;
            let now_ms = self.0.board().now_ms;
            self.0.poll(now_ms);
        }
    }

    fn feed(&mut self, bytes: &[u8]) -> Vec<u8> {
        let now_ms = self.0.board().now_ms;
        bytes
            .iter()
            .flat_map(|&byte| self.0.receive(byte, now_ms).unwrap_or_default().to_vec())
            .collect()
    }

    /// Whether the request is finished.
    fn ask(&mut self, request: Request) -> Result<bool, Refusal> {
        let mut wire = [0; MAX_WIRE_BYTES];
        let replies =
            self.feed(packet::encode(Direction::Request, 7, &request, &mut wire).unwrap());
        let mut deframer = Deframer::new(Direction::Reply);
        let outcome = replies.into_iter().find_map(|byte| {
            let packet = deframer
                .push(byte)?
                .ok()
                .filter(|packet| packet.sequence == 7)?;
            Some(match packet.message().unwrap() {
                Reply::Refused(refusal) => Err(refusal),
                reply => Ok(reply != Reply::Busy),
            })
        });
        outcome.unwrap()
    }

    fn finish(&mut self, request: Request) -> Result<(), Refusal> {
        while !self.ask(request)? {
            self.wait(1);
        }
        Ok(())
    }

    fn upload(&mut self, rows: u16, words: &[u32], checksum: u32) -> Result<(), Refusal> {
        self.finish(Request::Begin {
            rows,
            words: words.len() as u32,
        })?;
        let mut block = [0; 256];
        let length =
            lz4_flex::block::compress_into(bytemuck::cast_slice(words), &mut block).unwrap();
        self.finish(Request::Data {
            offset: 0,
            block: &block[..length],
        })?;
        self.finish(Request::Commit { checksum })
    }

    /// Shows a loop of flat frames, each a sample and a hold.
    fn show(&mut self, frames: &[(u32, u32)]) -> Result<(), Refusal> {
        let mut words: Vec<u32> = frames
            .iter()
            .flat_map(|&(sample, _)| [sample * 0x1_0001; 3])
            .collect();
        let mut checksum = LoopChecksum::default();
        for (&(sample, hold), row) in frames.iter().zip(0..) {
            words.extend([hold, span_word(row, 1)]);
            checksum.add(hold);
            checksum.add(line_checksum([(sample, 6)]));
        }
        self.upload(frames.len() as u16, &words, checksum.value())
    }

    fn queued(&mut self) -> Vec<Option<u32>> {
        self.0
            .board()
            .frames
            .iter()
            .map(|(word, _)| word.map(|word| word & 0xffff))
            .collect()
    }
}

#[test]
fn the_documented_hello_is_answered_after_a_modem_managers_chatter() {
    let hello = [
        0x00, 0x04, 0x51, 0x01, 0x01, 0x01, 0x05, 0x34, 0x1c, 0x2f, 0x7a, 0x00,
    ];
    let replies = Rig::new().feed(&[b"AT\r", &hello[..]].concat());
    assert!(replies.windows(8).any(|bytes| bytes == b"recorder"));
}

#[test]
fn a_loop_steps_on_exact_refreshes() {
    let mut rig = Rig::powered();
    rig.show(&[(1, 1), (2, 3)]).unwrap();
    rig.wait(40);
    assert_eq!(rig.queued()[..5], [1, 2, 1, 2, 1].map(Some));
    let holds: Vec<_> = rig
        .0
        .board()
        .frames
        .windows(2)
        .map(|pair| pair[1].1 - pair[0].1)
        .collect();
    assert_eq!(holds[..4], [1, 3, 1, 3]);
}

#[test]
fn black_comes_between_two_loops_only_when_both_do_not_fit() {
    let mut rig = Rig::powered();
    // Each frame takes 7 of the 24 words.
    for frames in [&[(1, 999)][..], &[(2, 999), (9, 1)], &[(3, 999), (9, 1)]] {
        rig.show(frames).unwrap();
    }
    assert_eq!(rig.queued(), [Some(1), Some(2), None, Some(3)]);
    assert_eq!(
        rig.show(&[(4, 1); 4]),
        Err(Refusal::TooLarge {
            needed_words: 28,
            store_words: 24
        })
    );
}

#[test]
fn a_wrong_or_malformed_picture_is_never_shown() {
    let mut rig = Rig::powered();
    let line = span_word(0, 1);
    assert!(matches!(
        rig.upload(1, &[5, 5, 5, 1, line], 0),
        Err(Refusal::WrongChecksum { .. })
    ));
    for frame in [
        &[][..],
        &[0, line],
        &[1, span_word(1, 1)],
        &[1, span_word(0, 2)],
    ] {
        assert_eq!(
            rig.upload(1, &[&[5, 5, 5], frame].concat(), 0),
            Err(Refusal::Malformed { word: 3 })
        );
    }
    assert_eq!(rig.queued(), []);
}

#[test]
fn an_stn_without_its_bias_step_is_refused() {
    let mut unsafe_config = config("a");
    unsafe_config.power[Rail::Bias as usize] = None;
    let refusal = Rig::new().ask(Request::Configure(unsafe_config));
    assert_eq!(refusal, Err(Refusal::BadPowerSequence(Rail::Bias)));
}

#[test]
fn a_silent_host_leaves_the_scan_running_until_its_time_is_up() {
    let mut rig = Rig::powered();
    rig.wait(999);
    assert_eq!(rig.0.board().on.len(), 5);
    rig.wait(100);
    assert_eq!(
        (rig.0.status().power, rig.0.board().on.len()),
        (Power::Off, 0)
    );
}

#[test]
fn no_requests_or_bytes_break_the_power_order() {
    let event = (
        0..10,
        any::<u16>(),
        prop::collection::vec(any::<u8>(), 0..24),
        0..30u64,
    );
    let settings = ProptestConfig {
        cases: 300,
        failure_persistence: None,
        ..ProptestConfig::default()
    };
    let mut runner =
        TestRunner::new_with_rng(settings, TestRng::deterministic_rng(RngAlgorithm::ChaCha));
    let outcome = runner.run(&prop::collection::vec(event, 0..80), |events| {
        let mut rig = Rig::powered();
        for (kind, number, bytes, pause_ms) in events {
            let request = match kind {
                0 => Request::Configure(config(["a", "b"][usize::from(number % 2)])),
                1 | 2 => Request::PowerOn { idle_off_s: 1 },
                3 => Request::PowerOff,
                4 => Request::Begin {
                    rows: number % 3,
                    words: (number % 29).into(),
                },
                5 => Request::Data {
                    offset: 0,
                    block: &bytes,
                },
                6 => Request::Commit {
                    checksum: number.into(),
                },
                7 => Request::Backlight {
                    percent: number as u8,
                },
                8 => Request::Contrast {
                    vcont_mv: 24_000 + number % 4000,
                },
                _ => {
                    rig.feed(&bytes);
                    Request::Status
                }
            };
            rig.ask(request).ok();
            rig.wait(pause_ms);
        }
        rig.finish(Request::PowerOff).unwrap();
        prop_assert!(rig.0.board().on.is_empty());
        Ok(())
    });
    outcome.unwrap();
}
