use image::RgbImage;
use panelbench::pattern::PatternSet;

use crate::desktop::Desktop;
use crate::support::expected::{PANELS, picture};
use crate::support::{Process, Rig, eventually, json};

/// The window on a simulated bridge of its own.
struct Bench {
    window: Process,
    rig: Rig,
    desktop: Desktop,
}

impl Bench {
    fn start(set: Option<&[&str]>) -> Self {
        let (rig, desktop) = (Rig::start(), Desktop::start());
        set.into_iter()
            .for_each(|patterns| write_set(&rig, patterns));
        let window = open(
            &rig,
            &desktop,
            if set.is_some() {
                "set.ron"
            } else {
                "datasheet"
            },
        );
        Self {
            window,
            rig,
            desktop,
        }
    }

    fn shows(&self, pattern: &str) {
        self.shows_picture(pattern, &picture(&PANELS[0], pattern));
    }

    fn shows_picture(&self, what: &str, expected: &RgbImage) {
        self.desktop
            .wait_for(&format!("{what} on the screen"), expected);
        self.rig.wait_for(what, expected);
    }

    fn acts(&self, inputs: &[&str]) {
        inputs.iter().for_each(|input| self.desktop.act(input));
    }

    fn quit(&mut self) {
        self.desktop.xdotool("key ctrl+q");
        assert!(eventually("the window closes", || self.window.0.try_wait().unwrap()).success());
    }

    fn saved_names(&self, file: &str) -> Vec<String> {
        self.desktop.wait_for_title(&format!("{file} - "));
        let steps = PatternSet::load(&self.rig.home().join(file)).unwrap().steps;
        steps.into_iter().map(|step| step.name).collect()
    }
}

fn open(rig: &Rig, desktop: &Desktop, set: &str) -> Process {
    desktop.open(
        rig.home(),
        &format!(
            "--panel {} --port {} --set {set}",
            PANELS[0].name,
            rig.port().display()
        ),
        "1",
    )
}

fn write_set(rig: &Rig, patterns: &[&str]) {
    let steps: String = patterns
        .iter()
        .map(|pattern| format!("(name: {pattern:?}, pattern: {pattern:?}),"))
        .collect();
    panelbench::files::save(
        &rig.home().join("set.ron"),
        format!("(version: 1, steps: [{steps}])").as_bytes(),
    )
    .unwrap();
}

#[test]
fn a_pattern_goes_from_a_key_to_screen_and_bridge_and_its_set_is_saved_and_reopened() {
    let mut bench = Bench::start(None);
    bench.shows("power-stripes");
    bench.acts(&["key Down Down Down Down Down Down Down"]);
    bench.shows("gray-ramp");
    bench.desktop.click(150, 348);
    bench.shows("red");

    // Remove red, bring green to the top, rename it, and add a pattern from the library.
    bench.acts(&["key Delete ctrl+Up ctrl+Up ctrl+Up ctrl+Up"]);
    bench.shows("green");
    bench.acts(&[
        "key F2",
        "type Leaf",
        "key Return",
        "key ctrl+l",
        "type checker",
        "key Return",
    ]);
    bench.shows("checker");

    // New must ask first, and Escape must lose nothing.
    bench.acts(&["key ctrl+n", "key Escape"]);
    bench.desktop.wait_for_title("Datasheet set*");
    bench.acts(&["key ctrl+s", "key Return"]);
    let names = [
        "Leaf",
        "Checker",
        "Current consumption",
        "Contrast: white",
        "Contrast: black",
        "Brightness points",
        "Blue",
    ];
    assert_eq!(bench.saved_names("patterns.ron")[..7], names);

    bench.acts(&["key ctrl+n"]);
    bench.desktop.wait_for_title("Untitled set - ");
    // The dialog's last entry is the set, after the folders.
    bench.acts(&["key ctrl+o", "key Up", "key Return"]);
    bench.desktop.wait_for_title("patterns.ron - ");
    bench.shows("green");
    bench.acts(&["key ctrl+e", "key Return"]);
    let exported = eventually("the export", || {
        image::open(bench.rig.home().join("leaf.png")).ok()
    });
    assert!(exported.into_rgb8() == picture(&PANELS[0], "green"));

    bench.quit();
    assert_eq!(json(bench.rig.home(), "status --port port")["power"], "off");
    // The panel is remembered, though it is not the first in the list.
    bench.window = bench
        .desktop
        .open(bench.rig.home(), "--set patterns.ron", "1");
    bench
        .desktop
        .wait_for_title(&format!("patterns.ron - {}", PANELS[0].name));
}

#[test]
fn edits_are_live_and_can_be_undone_and_a_set_plays_by_itself() {
    let bench = Bench::start(Some(&["red", "green", "blue"]));
    bench.shows("red");
    // The box beside the slider takes a level.
    bench.desktop.click(1220, 168);
    bench.acts(&["type 32", "key Return"]);
    bench.shows_picture(
        "half red",
        &RgbImage::from_pixel(640, 480, [130, 0, 0].into()),
    );
    bench.acts(&["key ctrl+z"]);
    bench.shows("red");
    bench.desktop.wait_for_title("set.ron - ");

    bench.acts(&[
        "key ctrl+d",
        "mousemove 150 295",
        "mousedown 1",
        "mousemove 150 250",
        "mousemove 150 120",
        "mouseup 1",
    ]);
    bench.acts(&["key Delete ctrl+z ctrl+z ctrl+y", "key ctrl+s"]);
    assert_eq!(
        bench.saved_names("set.ron"),
        ["blue", "red", "red", "green"]
    );

    bench.acts(&["key Home"]);
    bench.shows("blue");
    bench.desktop.xdotool("key space");
    bench.shows("green");
}

#[test]
fn a_file_that_changes_is_reloaded_and_unsaved_work_outlives_that_and_a_crash() {
    let mut bench = Bench::start(Some(&["red"]));
    bench.shows("red");
    write_set(&bench.rig, &["border", "blue"]);
    bench.shows("border");

    bench.acts(&["key Delete"]);
    write_set(&bench.rig, &["white"]);
    let recovery = bench.rig.home().join("config/panelbench/recovery");
    let kept = || {
        recovery
            .read_dir()
            .into_iter()
            .flatten()
            .flatten()
            .filter(|slot| slot.path().join("set.ron").exists())
            .count()
    };
    eventually("the work is kept", || (kept() == 1).then_some(()));
    bench.acts(&["key Home"]);
    bench.shows("blue");

    bench.window.0.kill().unwrap();
    bench.window.0.wait().unwrap();
    bench.window = open(&bench.rig, &bench.desktop, "datasheet");
    bench.rig.wait_for(
        "the new window's first step",
        &picture(&PANELS[0], "power-stripes"),
    );
    bench.acts(&["mousemove 5 5", "key Return"]);
    bench.desktop.wait_for_title("set.ron*");
    bench.shows("blue");
    bench.acts(&["key ctrl+s"]);
    assert_eq!(bench.saved_names("set.ron"), ["blue"]);
    bench.quit();
    assert_eq!(kept(), 0);
}

#[test]
fn a_picture_that_is_new_in_every_frame_is_seen() {
    let bench = Bench::start(Some(&["scroll color=blue background=blue"]));
    bench.shows("blue");
    assert!((0..5).all(|_| bench.desktop.screenshot()[(635, 360)].0 == [0, 0, 255]));
}

#[test]
fn a_pasted_modeline_becomes_a_panel_that_is_driven_and_listed() {
    let bench = Bench::start(Some(&["red"]));
    bench.shows("red");
    bench.acts(&[
        "key ctrl+shift+p",
        "type 9;480;482;523;525;272;274;284;286",
        "key ctrl+s",
    ]);
    bench.desktop.wait_for_title("set.ron - 480x272 - ");
    bench.shows_picture(
        "the small panel",
        &RgbImage::from_pixel(480, 272, [255, 0, 0].into()),
    );
    assert_eq!(json(bench.rig.home(), "panels")[5]["name"], "480x272");
}

#[test]
fn a_timing_out_of_specification_gets_power_only_while_it_is_overridden() {
    let bench = Bench::start(Some(&["red"]));
    bench.shows("red");
    let at_bridge = |pattern| bench.rig.wait_for(pattern, &picture(&PANELS[0], pattern));
    // 30 MHz into the clock's box, then "Drive the panel with it".
    bench.acts(&["key 4"]);
    bench.desktop.click(880, 360);
    bench.acts(&["key ctrl+a", "type 30", "key Return"]);
    at_bridge("red");
    bench.desktop.click(385, 452);
    at_bridge("black");
    for pattern in ["red", "black"] {
        bench.desktop.click(345, 182);
        at_bridge(pattern);
    }
}

#[test]
fn a_set_is_exported_into_a_new_folder_each_time() {
    let bench = Bench::start(Some(&["checker", "gray-ramp"]));
    bench.shows("checker");
    for suffix in ["", "-2"] {
        bench.acts(&["key ctrl+shift+e"]);
        bench.desktop.click(955, 552);
        let folder = format!("set-{}{suffix}", PANELS[0].name.to_lowercase());
        for (number, pattern) in [(1, "checker"), (2, "gray-ramp")] {
            let path = bench
                .rig
                .home()
                .join(format!("{folder}/0{number}-{pattern}.png"));
            let exported = eventually(&folder, || image::open(&path).ok());
            assert!(exported.into_rgb8() == picture(&PANELS[0], pattern));
        }
    }
}

#[test]
fn a_click_counts_after_the_pointer_has_rested() {
    let bench = Bench::start(Some(&["red", "green"]));
    bench.shows("red");
    // Over "Duplicate", for longer than a click may last and a tip takes to appear.
    bench.acts(&["mousemove 222 96", "sleep 2"]);
    bench.acts(&["mousedown 1 sleep 0.1 mouseup 1"]);
    bench.desktop.wait_for_title("set.ron*");
}

#[test]
fn a_dwell_is_converted_from_its_unit_and_stays_as_it_was_if_that_is_unknown() {
    let bench = Bench::start(Some(&["power-stripes"]));
    bench.shows("power-stripes");
    for (typed, dwell_s) in [
        ("500ms", 0.5),
        ("2min", 120.0),
        ("7kg", 120.0),
        ("99h", 120.0),
    ] {
        // The dwell's box, in the step's editor.
        bench.desktop.click(1107, 312);
        bench.acts(&[&format!("type {typed}"), "key Return", "key ctrl+s"]);
        bench.desktop.wait_for_title("set.ron - ");
        let set = PatternSet::load(&bench.rig.home().join("set.ron")).unwrap();
        assert_eq!(set.steps[0].dwell_s, Some(dwell_s), "{typed}");
    }
}
