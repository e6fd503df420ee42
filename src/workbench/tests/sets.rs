//! Editing, playing, saving and recovering a set.

use std::time::Duration;

use image::RgbImage;

use super::{Desk, Device, PORT, Rig, TFT};
use crate::bridges::MemoryUse;
use crate::link::LinkError;
use crate::pattern::{Content, Layer};
use crate::workbench::set::{FileCommand, LayerEdit, LayerKind, OnDisk, SetCommand, StepEdit};
use crate::workbench::{Answer, Command, Dialog, Severity};

const RED: [u8; 3] = [63, 0, 0];
const BLUE: [u8; 3] = [0, 0, 63];
const FAULTY_TEXT: &str =
    "Rectangle(color: \"blue\"),\nText(text: \"an hour's work\", colr: \"red\"),\n";

/// Starts on a red step that has been turned into layers, and a green one.
fn with_layers() -> Rig {
    let mut rig = Rig::with_set(&["red", "green"]);
    let content = Content::Layers(rig.bench.document().step().unwrap().content.to_layers());
    rig.act(StepEdit::Content {
        control: "content",
        content,
    });
    rig.act(FileCommand::Save);
    rig
}

fn layers(rig: &Rig) -> Vec<Layer> {
    rig.bench
        .document()
        .step()
        .unwrap()
        .content
        .to_layers()
        .to_vec()
}

fn faulty_line(rig: &Rig) -> Option<usize> {
    let document = rig.bench.document();
    document
        .layer_text(document.selected())?
        .fault
        .as_ref()?
        .line()
}

#[test]
fn steps_are_added_moved_renamed_undone_and_saved() {
    let mut rig = Rig::with_set(&["red", "green", "blue"]);
    rig.act(SetCommand::Remove);
    rig.act(SetCommand::MoveDown);
    rig.act(SetCommand::AddPattern("checker".parse().unwrap()));
    // The letters of one name are undone together.
    for name in ["B", "Bo", "Board"] {
        rig.act(StepEdit::Name(name.to_owned()));
    }
    assert_eq!(rig.names(), ["blue", "green", "Board"]);
    rig.act(SetCommand::Undo);
    assert_eq!(rig.names(), ["blue", "green", "Checker"]);
    for _ in 0..3 {
        rig.act(SetCommand::Undo);
    }
    assert!(!rig.bench.document().is_unsaved());
    rig.act(SetCommand::Redo);
    rig.act(FileCommand::Save);
    assert_eq!(rig.desk.saved_set().steps.len(), 2);
}

#[test]
fn an_edit_goes_to_the_step_that_was_in_view_though_a_click_came_first() {
    let mut rig = Rig::with_set(&["red", "green"]);
    rig.bench.dispatch_all(vec![
        SetCommand::Select(1).into(),
        StepEdit::Name("Mine".to_owned()).into(),
    ]);
    assert_eq!(rig.names(), ["Mine", "green"]);
}

#[test]
fn unsaved_work_is_dropped_only_on_the_users_word() {
    let mut rig = Rig::with_set(&["red", "green"]);
    rig.act(SetCommand::Remove);
    rig.act(FileCommand::New);
    rig.act(Answer::Cancel);
    assert_eq!(rig.names(), ["green"]);
    rig.act(FileCommand::OpenBuiltIn("bring-up"));
    rig.act(Answer::Keep);
    assert_eq!(rig.desk.saved_set().steps[0].name, "green");
    assert_eq!(rig.bench.document().title(), "Bring-up set");

    // A set with no file needs a dialog, and giving that up must not quit.
    rig.act(SetCommand::Remove);
    rig.act(Command::Quit);
    rig.act(Answer::Keep);
    rig.act(Answer::Cancel);
    assert!(!rig.bench.is_quitting());
    rig.act(Command::Quit);
    rig.act(Answer::Keep);
    rig.act(Command::Pick(vec![rig.desk.path("new.ron")]));
    assert!(rig.bench.is_quitting() && rig.desk.path("new.ron").exists());
}

#[test]
fn a_set_plays_for_each_steps_dwell_and_stops_or_loops_at_its_end() {
    let mut rig = Rig::with_set(&["red", "blue"]);
    rig.act(StepEdit::Dwell { dwell_s: 10.0 });
    rig.act(SetCommand::TogglePlay);
    rig.wait(Duration::from_secs(9));
    assert_eq!(rig.pixel(0, 0), RED);
    rig.wait(Duration::from_secs(1));
    assert_eq!(rig.pixel(0, 0), BLUE);
    rig.wait(Duration::from_secs(2));
    assert_eq!((rig.pixel(0, 0), rig.bench.dwell_left()), (BLUE, None));

    rig.act(SetCommand::ToggleLoop);
    rig.act(SetCommand::TogglePlay);
    for seconds in [10, 1] {
        rig.wait(Duration::from_secs(seconds));
    }
    assert!(rig.pixel(0, 0) == RED && rig.bench.dwell_left().is_some());
}

#[test]
fn another_programs_change_wakes_the_front_and_is_loaded() {
    let mut rig = Rig::with_set(&["red"]);
    rig.desk.write_set("", &["blue"]);
    rig.await_wake();
    assert_eq!(rig.pixel(0, 0), BLUE);
}

#[test]
fn an_outside_change_to_the_description_is_never_overwritten_in_silence() {
    let mut rig = Rig::with_set(&["red"]);
    rig.desk.write_set("From outside", &["red"]);
    rig.settle();
    rig.act(SetCommand::Duplicate);
    rig.act(FileCommand::Save);
    assert_eq!(rig.desk.saved_set().description, "From outside");

    // This change comes between the last update and the save.
    rig.act(SetCommand::Describe("My own".to_owned()));
    rig.desk.write_set("From outside again", &["red", "red"]);
    for _ in 0..2 {
        rig.act(FileCommand::Save);
        assert_eq!(rig.desk.saved_set().description, "From outside again");
    }
    assert!(matches!(rig.bench.document().on_disk(), OnDisk::Changed(_)));
    rig.act(FileCommand::Reload);
    assert_eq!(rig.bench.document().description(), "From outside again");
    rig.act(SetCommand::Undo);
    rig.act(FileCommand::Save);
    assert_eq!(rig.desk.saved_set().description, "My own");

    rig.desk
        .write("set.ron", "(version: 1, description: \"Half written");
    rig.act(FileCommand::Save);
    assert!(matches!(
        rig.bench.document().on_disk(),
        OnDisk::Unreadable(_)
    ));
    rig.act(FileCommand::KeepMine);
    rig.act(FileCommand::Save);
    assert_eq!(rig.desk.saved_set().description, "My own");
}

#[test]
fn a_playing_set_waits_while_a_picture_is_chosen_for_its_step() {
    let mut rig = with_layers();
    RgbImage::new(4, 4)
        .save(rig.desk.path("black.png"))
        .unwrap();
    rig.act(SetCommand::TogglePlay);
    rig.act(FileCommand::AddPictureLayer);
    rig.wait(Duration::from_secs(5));
    rig.act(Command::Pick(vec![rig.desk.path("black.png")]));
    assert!(matches!(layers(&rig)[..], [_, Layer::Picture { .. }]));
}

#[test]
fn layers_are_added_reordered_and_changed_one_at_a_time() {
    let mut rig = with_layers();
    rig.act(StepEdit::Layer(LayerEdit::Add(LayerKind::Pattern)));
    let Layer::Pattern {
        x,
        y,
        width,
        height,
        ..
    } = layers(&rig)[1]
    else {
        panic!("the new layer is not on top");
    };
    let pattern = "blue".parse().unwrap();
    rig.act(StepEdit::Layer(LayerEdit::Replace(
        1,
        Layer::Pattern {
            pattern,
            x,
            y,
            width,
            height,
        },
    )));
    assert_eq!([rig.pixel(319, 239), rig.pixel(320, 240)], [RED, BLUE]);
    rig.act(StepEdit::Layer(LayerEdit::Move { from: 1, to: 0 }));
    assert_eq!(rig.pixel(320, 240), RED);
    rig.act(StepEdit::Layer(LayerEdit::Remove(1)));
    assert_eq!([rig.pixel(0, 0), rig.pixel(320, 240)], [[0; 3], BLUE]);
    rig.act(SetCommand::Undo);
    assert_eq!(layers(&rig).len(), 2);
}

#[test]
fn a_fault_in_the_layers_text_is_found_on_its_line() {
    let mut rig = with_layers();
    let good = "Rectangle(color: \"blue\"),\n";
    for (text, line) in [
        (FAULTY_TEXT.to_owned(), 2),
        (format!("{good}{good}Rectangle(color: \"blue\"\n\n"), 3),
        (
            format!("{good}// A remark.\nRectangle(color: \"red\", outline: 65),\n{good}"),
            3,
        ),
        (good.repeat(300), 257),
    ] {
        rig.act(StepEdit::LayerText(text));
        assert_eq!(faulty_line(&rig), Some(line));
        assert_eq!(rig.pixel(0, 0), RED);
    }
    rig.act(StepEdit::LayerText(good.to_owned()));
    assert_eq!((faulty_line(&rig), rig.pixel(0, 0)), (None, BLUE));
}

#[test]
fn faulty_layer_text_outlasts_another_step_a_save_and_a_crash() {
    let mut rig = with_layers();
    rig.act(StepEdit::LayerText(FAULTY_TEXT.to_owned()));
    rig.act(StepEdit::Layer(LayerEdit::Remove(0)));
    rig.assert_notice(Severity::Error, "has a fault");
    rig.act(SetCommand::MoveDown);
    rig.act(SetCommand::Previous);
    rig.act(Command::Quit);
    rig.act(Answer::Keep);
    assert!(!rig.bench.is_quitting());
    rig.assert_notice(Severity::Warning, "without the layer text of step 2");
    rig.wait(Duration::from_millis(500));

    let mut rig = rig.crash().start(None, None, None);
    rig.act(Answer::Keep);
    assert_eq!(rig.names(), ["green", "red"]);
    assert_eq!(
        rig.bench.document().layer_text(1).unwrap().text,
        FAULTY_TEXT
    );
    rig.act(StepEdit::RevertLayerText);
    let rig = rig.quit().start(None, None, None);
    assert_eq!(rig.bench.dialog(), None);
}

#[test]
fn a_crash_copy_from_the_first_release_is_offered_until_it_is_taken_or_discarded() {
    let desk = Desk::new();
    desk.write(
        "settings/recovery/set-1/origin.ron",
        "Origin(version: 1, name: \"burn-in\")",
    );
    desk.write(
        "settings/recovery/set-1/set.ron",
        "(version: 1, steps: [(name: \"Mine\", pattern: \"red\")])",
    );
    let question = Dialog::Recover {
        title: "Burn-in set".to_owned(),
        steps: 1,
    };
    let mut rig = desk.start(None, None, None);
    rig.act(Command::Open(rig.desk.write_set("", &["blue"])));
    assert_eq!(rig.bench.dialog(), Some(&question));
    rig.act(Answer::Cancel);
    let mut rig = rig.quit().start(None, None, None);
    assert_eq!(rig.bench.dialog(), Some(&question));
    rig.act(Answer::Discard);
    assert_eq!(rig.quit().start(None, None, None).bench.dialog(), None);
}

#[test]
fn a_frame_is_exported_and_a_set_goes_into_a_new_folder_each_time() {
    let mut rig = Rig::with_set(&["red", "blue"]);
    let is_filled = |rig: &Rig, name: &str, rgb: [u8; 3]| {
        image::open(rig.desk.path(name)).unwrap().into_rgb8()
            == RgbImage::from_pixel(640, 480, rgb.into())
    };
    rig.act(FileCommand::ExportFrame);
    rig.act(Command::Pick(vec![rig.desk.path("frame.png")]));
    assert!(is_filled(&rig, "frame.png", [255, 0, 0]));
    for folder in ["set-tcg057vglcs-h50", "set-tcg057vglcs-h50-2"] {
        rig.act(FileCommand::ExportSet);
        rig.act(Command::Pick(vec![rig.desk.path("")]));
        rig.await_wake();
        rig.assert_notice(Severity::Info, folder);
        assert!(is_filled(
            &rig,
            &format!("{folder}/01-red.png"),
            [255, 0, 0]
        ));
        assert!(is_filled(
            &rig,
            &format!("{folder}/02-blue.png"),
            [0, 0, 255]
        ));
    }
}

#[test]
fn the_gauge_and_a_reduced_step_follow_the_store_that_the_bridge_reports() {
    let desk = Desk::new();
    desk.sockets[0].replug(Device::real(20_000));
    // Its 60 rows of 160 runs take 38,400 bytes, which the default store would hold.
    let picture = RgbImage::from_fn(640, 480, |x, y| {
        [(x / 4 % 64 * 4) as u8, (y / 8 * 4) as u8, 0].into()
    });
    picture.save(desk.path("picture.png")).unwrap();
    let mut rig = desk.start(Some(TFT), None, Some(PORT));
    rig.act(Command::Open(rig.desk.path("picture.png")));
    let memory = |rig: &Rig| {
        rig.bench
            .connection()
            .profile()
            .memory_use(rig.bench.picture().unwrap())
    };
    assert!(matches!(
        memory(&rig),
        MemoryUse::TooLarge {
            bytes: 38_400..40_000,
            store_bytes: 20_000,
            ..
        }
    ));
    assert!(matches!(
        rig.bench.connection().report().error,
        Some(LinkError::TooLarge { .. })
    ));

    rig.act(StepEdit::Reduce(true));
    assert!(matches!(memory(&rig), MemoryUse::Fits { .. }));
    assert_eq!(
        rig.bench.connection().report().on_panel.as_ref(),
        rig.bench.picture()
    );
}
