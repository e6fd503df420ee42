//! How the worker takes wishes, in simulated time.

use std::sync::{Arc, Mutex, OnceLock};
use std::time::Duration;

use bridge_core::message::Power;
use bridge_core::packet::Direction;
use panelbench::link::{LinkError, Picture, Worker};
use panelbench::panel::Panel;
use panelbench::pattern::FrameLoop;

use crate::faults::cable::{Cable, noise};
use crate::{STN, TFT, panel, render};

fn picture(panel: &Arc<Panel>, pattern: &str) -> Picture {
    let (panel, frames) = (panel.clone(), Arc::new(render(panel, pattern)));
    Picture { panel, frames }
}

#[test]
fn while_a_slider_is_dragged_the_panel_keeps_moving_and_nothing_queues() {
    let (slot, panel) = (Arc::new(OnceLock::<Worker>::new()), Arc::new(panel(TFT)));
    let (white, asked) = (picture(&panel, "white"), Arc::new(Mutex::new(Vec::new())));
    let (worker, wishes, dragged) = (slot.clone(), asked.clone(), white.clone());
    // A new picture is asked for during every request.
    let cable = Cable::new(move |_, _, _| {
        let frames = Arc::new(FrameLoop::clone(&dragged.frames));
        wishes.lock().unwrap().push(Arc::downgrade(&frames));
        let panel = dragged.panel.clone();
        worker.get().unwrap().show(Picture { panel, frames });
    });
    let (worker, mut session) = cable.worker(|| {});
    let worker = slot.get_or_init(|| worker);
    session.step();
    for _ in 0..3 {
        let newest = asked.lock().unwrap().last().unwrap().clone();
        session.step();
        let shown = worker.report().on_panel.unwrap();
        assert_eq!(Arc::as_ptr(&shown.frames), newest.as_ptr());
        let asked = asked.lock().unwrap();
        assert_eq!(
            asked
                .iter()
                .filter(|frames| frames.strong_count() > 0)
                .count(),
            2
        );
    }
}

#[test]
fn a_long_upload_tells_its_progress_and_gives_way_to_a_newer_picture() {
    // 100 kB/s.
    let cable = Cable::new(|line, way, bytes| {
        if way == Direction::Request {
            line.clock
                .sleep(Duration::from_micros(10) * bytes.len() as u32);
        }
    });
    let (slot, panel) = (Arc::new(OnceLock::<Worker>::new()), Arc::new(panel(STN)));
    let (red, told) = (picture(&panel, "red"), Arc::new(Mutex::new(Vec::new())));
    let (worker, seen, newer) = (slot.clone(), told.clone(), red.clone());
    let (worker, mut session) = cable.worker(move || {
        let progress = worker.get().unwrap().report().progress;
        seen.lock().unwrap().extend(progress);
        if progress > Some(0.5) {
            worker.get().unwrap().show(newer.clone());
        }
    });
    let worker = slot.get_or_init(|| worker);
    let large = FrameLoop::new(&panel, noise([640, 480], 4, 1, |byte| (byte >> 7) * 15));
    worker.show(Picture {
        panel,
        frames: Arc::new(large),
    });
    session.step();
    let told = told.lock().unwrap().clone();
    assert!(
        (3..=7).contains(&told.len()) && told.is_sorted(),
        "{told:?}"
    );
    assert_eq!(cable.line().sim.status().checksum, None);
    session.step();
    assert_eq!(
        (worker.report().on_panel, worker.report().progress),
        (Some(red), None)
    );
}

#[test]
fn an_override_holds_for_that_very_panel_alone() {
    let mut short = panel(TFT);
    short.pixels.height = 400;
    let (short, copy) = (Arc::new(short.clone()), Arc::new(short));
    let cable = Cable::sound();
    let (worker, mut session) = cable.worker(|| {});
    worker.override_timing(Some(short.clone()));
    worker.show(picture(&copy, "red"));
    session.step();
    assert!(matches!(
        worker.report().error,
        Some(LinkError::OutOfSpecification(_))
    ));
    assert_eq!(cable.line().sim.status().power, Power::Off);
    worker.show(picture(&short, "red"));
    session.step();
    assert!(worker.report().on_panel.is_some());
}

#[test]
fn a_picture_lost_to_a_reset_is_no_longer_claimed_and_then_comes_back() {
    let (cable, red) = (Cable::sound(), picture(&Arc::new(panel(TFT)), "red"));
    let (worker, mut session) = cable.worker(|| {});
    worker.show(red.clone());
    session.step();
    cable.line().reset_bridge();
    session.step();
    assert_eq!(worker.report().on_panel, None);
    session.step();
    assert!(cable.line().shows(&red.frames) && worker.report().on_panel == Some(red));
}
