//! The glass in time.

use std::sync::Arc;

use panelbench::glass::{Glass, Player, Signal, Wiring};
use panelbench::link::Picture;
use panelbench::panel::Panel;
use panelbench::pattern::{Frame, FrameLoop};

use super::assert_near;
use crate::{STN, TFT, panel};

/// Full fields of `levels` in turn, each for 30 refreshes.
fn fields(panel: &Panel, levels: &[u8], gray_frames: bool) -> Signal {
    let (levels, bits) = (levels.to_vec(), panel.level_bits());
    let frames = FrameLoop::moving(panel, levels.len() as u32, 30, move |index| {
        Frame::from_fn(2, 2, bits, |_, _| [levels[index as usize]; 3])
    });
    Signal {
        picture: Picture {
            panel: Arc::new(panel.clone()),
            frames: Arc::new(frames),
        },
        wiring: Wiring::default(),
        gray_frames,
    }
}

/// One dot's share after each of `count` steps.
fn record(player: &mut Player, glass: &Glass, step_ms: f64, count: u32) -> Vec<f64> {
    let step = |_| {
        player.advance(glass, step_ms);
        player.response().at(0, 0)[1]
    };
    (0..count).map(step).collect()
}

#[test]
fn a_step_takes_the_datasheets_time_from_10_to_90_percent_and_comes_to_rest() {
    for (name, from, to, wanted_ms) in [
        (TFT, 63, 0, 10.0),
        (TFT, 0, 63, 25.0),
        (STN, 0, 15, 160.0),
        (STN, 15, 0, 140.0),
    ] {
        let panel = panel(name);
        let glass = Glass::new(&panel);
        let mut player = Player::new(&glass, fields(&panel, &[from], false));
        assert!(player.is_at_rest());
        player.change(&glass, fields(&panel, &[to], false));
        let shares = record(&mut player, &glass, 0.05, 20_000);
        let between = shares.iter().filter(|share| (0.1..0.9).contains(*share));
        assert_near(between.count() as f64 * 0.05, wanted_ms, 0.01);
        assert!(player.is_at_rest());
        assert_eq!(shares.last(), Some(&f64::from(to.min(1))));
    }
}

#[test]
fn a_loop_steps_on_the_panels_refreshes() {
    let panel = panel(STN);
    let glass = Glass::new(&panel);
    let mut player = Player::new(&glass, fields(&panel, &[0, 15], false));
    // 30 refreshes at 75 Hz are 400 ms.
    for (time_ms, level) in [(399.0, 0), (2.0, 15), (398.0, 15), (2.0, 0), (1200.0, 15)] {
        player.advance(&glass, time_ms);
        assert_eq!(player.frame().pixel(0, 0), [level; 3]);
    }
}

#[test]
fn the_stns_gray_loop_fuses() {
    let panel = panel(STN);
    let glass = Glass::new(&panel);
    let mut player = Player::new(&glass, fields(&panel, &[8], true));
    assert_eq!(player.frame().bits(), 1);
    let shares = record(&mut player, &glass, 1.0, 2000).split_off(1000);
    // Darkening is a little quicker than brightening, which pulls the mean below 8 / 15.
    assert_near(shares.iter().sum::<f64>() / 1000.0, 0.5, 0.02);
    let ripple = shares.iter().fold(0.0, |most, s| (s - 0.5).abs().max(most));
    assert!((0.02..0.12).contains(&ripple), "{ripple}");
}
