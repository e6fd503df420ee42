mod wire;
mod wishes;

use std::sync::Arc;

use bridge_core::message::Power;
use panelbench::link::{Levels, LinkError, Picture, PortInfo, Worker, only_bridge};
use panelbench::pattern::FrameLoop;

use crate::faults::cable::{Cable, noise};
use crate::support::expected::{PANELS, picture};
use crate::support::{Rig, eventually, json};
use crate::{STN, TFT, panel, render};

#[test]
fn every_frame_of_a_gray_loop_arrives() {
    let (cable, panel) = (Cable::sound(), panel(STN));
    for pattern in ["gray-ramp", "gray-ramp-vertical"] {
        let frames = render(&panel, pattern);
        cable.client().show(&panel, &frames, 0).unwrap();
        assert!(
            frames.frame_count() == 15 && cable.line().shows(&frames),
            "{pattern}"
        );
    }
}

#[test]
fn the_checksum_is_the_documented_one() {
    // Worked out from docs/protocol.md with Python's zlib.crc32. Solid red on the STN is 92 49 24.
    let mut client = Cable::sound().client();
    for (name, checksum) in [(TFT, 0xa1da_5322), (STN, 0x1412_83c6)] {
        let panel = panel(name);
        assert_eq!(
            client
                .show(&panel, &render(&panel, "red"), 0)
                .unwrap()
                .checksum,
            checksum
        );
    }
}

#[test]
fn two_frames_that_do_not_fit_together_follow_each_other() {
    let cable = Cable::sound();
    let mut client = cable.client();
    let panel = panel(STN);
    for seed in [1, 2] {
        let frames = FrameLoop::new(&panel, noise([640, 480], 4, seed, |byte| (byte >> 7) * 15));
        client.show(&panel, &frames, 0).unwrap();
        assert!(cable.line().sim.frame(0).unwrap() == *frames.frame(0));
    }
}

#[test]
fn a_picture_too_large_is_refused_and_the_old_one_stays() {
    let cable = Cable::sound();
    let mut client = cable.client();
    let panel = panel(TFT);
    client.show(&panel, &render(&panel, "green"), 0).unwrap();
    let error = client.show(
        &panel,
        &FrameLoop::new(&panel, noise([640, 480], 6, 1, |byte| byte >> 2)),
        0,
    );
    assert!(
        matches!(
            error,
            Err(LinkError::TooLarge {
                store_bytes: 221_184,
                ..
            })
        ),
        "{error:?}"
    );
    assert!(cable.line().sim.frame(0).unwrap().to_image() == picture(&PANELS[0], "green"));
}

#[test]
fn an_upload_starts_again_after_the_bridge_resets() {
    let mut resets = 1;
    let cable = Cable::new(move |line, _, bytes| {
        if bytes.len() > 200 && resets > 0 {
            line.reset_bridge();
            resets = 0;
        }
    });
    let panel = panel(TFT);
    let frames = render(&panel, "gray-ramp");
    cable.client().show(&panel, &frames, 0).unwrap();
    assert!(cable.line().shows(&frames));
}

#[test]
fn the_worker_shows_the_newest_picture_survives_an_unplug_and_powers_down() {
    let mut rig = Rig::start();
    let worker = Worker::start(rig.port().to_str().unwrap(), || {});
    let panel = Arc::new(panel(TFT));
    let pictures = ["red", "green", "checker"].map(|name| Picture {
        panel: panel.clone(),
        frames: Arc::new(render(&panel, name)),
    });
    pictures
        .iter()
        .cloned()
        .for_each(|picture| worker.show(picture));
    let confirmed = || {
        worker
            .report()
            .on_panel
            .filter(|shown| *shown == pictures[2])
    };
    eventually("the last picture is confirmed", confirmed);
    assert!(rig.shown().unwrap() == picture(&PANELS[0], "checker"));

    rig.bridge.0.kill().unwrap();
    // The dead terminal's number may go to another test.
    std::fs::remove_file(rig.port()).unwrap();
    eventually("the loss is reported", || worker.report().error);
    assert!(confirmed().is_none());
    rig.bridge = Rig::spawn_bridge(rig.home());
    eventually("the picture is restored", confirmed);
    assert_eq!(worker.report().status.unwrap().power, Power::On);

    drop(worker);
    assert_eq!(json(rig.home(), "status --port port")["power"], "off");
}

#[test]
fn the_worker_holds_the_levels_that_it_is_given() {
    let worker = Worker::start("sim", || {});
    let panel = Arc::new(panel(STN));
    worker.set_levels(Levels {
        backlight_percent: Some(30),
        vcont_mv: Some(25_500),
    });
    worker.show(Picture {
        frames: Arc::new(render(&panel, "red")),
        panel,
    });
    let held = |status: &bridge_core::message::Status| {
        (status.backlight_percent, status.vcont_mv) == (30, Some(25_500))
    };
    eventually("both levels are set", || {
        worker.report().status.filter(held)
    });
}

#[test]
fn a_bridge_is_found_by_its_product_string_unless_there_are_two() {
    let ports = [
        ("a", "Arduino Uno"),
        ("b", "panelbench bridge"),
        ("c", "panelbench bridge"),
    ]
    .map(|(name, description)| PortInfo {
        name: name.into(),
        description: description.into(),
    });
    assert_eq!(
        [1, 2, 3].map(|count| only_bridge(&ports[..count])),
        [None, Some("b"), None]
    );
}
