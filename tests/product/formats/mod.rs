//! The formats that timings are imported from. Most fixtures hold the timing [`SMALL`].

mod commands;
mod device_trees;
mod edid;
mod faults;
mod linux;
mod microcontrollers;
mod polarities;
mod raspberry_pi;
mod wiring;

use std::path::Path;
use std::process::Command;

use bridge_core::config::{Edge, Enable, Level};
use panelbench::import::{Import, read};
use panelbench::panel::{Panel, TftTiming, Timing};
use proptest::test_runner::{Config, RngAlgorithm, TestRng, TestRunner};

/// A line and then a frame, each as its active part, front porch, sync and back porch.
const SMALL: [u16; 8] = [480, 8, 4, 43, 272, 6, 3, 12];
const LARGE: [u16; 8] = [800, 40, 48, 88, 480, 13, 3, 32];
const SMALL_SYNCS: [Option<Level>; 2] = [Some(Level::High), Some(Level::Low)];

fn fixture_path(name: &str) -> std::path::PathBuf {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/timings");
    folder.join(name)
}

fn fixture(name: &str) -> String {
    std::fs::read_to_string(fixture_path(name)).unwrap()
}

/// A fixture with one change.
fn edited(name: &str, from: &str, to: &str) -> String {
    let text = fixture(name);
    assert!(text.contains(from), "{name} has no {from}");
    text.replace(from, to)
}

/// A device tree, in whose `nodes` the word `TIMING` stands for [`SMALL`] with these `flags`.
fn tree(nodes: &str, flags: &str) -> String {
    let timing = device_trees::properties(SMALL) + flags;
    nodes.replace(
        "TIMING",
        &format!("display-timings {{ a {{ {timing} }}; }};"),
    )
}

fn named(bytes: impl AsRef<[u8]>, wanted: Option<&str>) -> Result<Import, String> {
    read(Path::new("input"), bytes.as_ref(), wanted).map_err(|error| error.to_string())
}

#[track_caller]
fn import(bytes: impl AsRef<[u8]>) -> Import {
    named(bytes, None).unwrap()
}

#[track_caller]
fn assert_refused(bytes: impl AsRef<[u8]>, cause: &str) {
    let error = named(bytes, None).unwrap_err();
    assert!(
        error.starts_with("input: ") && error.contains(cause),
        "{error}"
    );
}

#[track_caller]
fn assert_warned(import: &Import, words: &str) {
    let warnings = &import.warnings;
    assert!(warnings.iter().any(|it| it.contains(words)), "{warnings:?}");
}

fn figures(import: &Import) -> [u16; 8] {
    let axes = import.mode.axes();
    let lengths = axes.map(|axis| [axis.active, axis.front_porch, axis.sync, axis.back_porch]);
    lengths.as_flattened().try_into().unwrap()
}

fn tft(panel: &Panel) -> &TftTiming {
    match &panel.timing {
        Timing::Tft(tft) => tft,
        other => panic!("{other:?}"),
    }
}

/// What a shell command prints, when it is run in `folder`.
#[track_caller]
fn shell(folder: &Path, command: &str) -> Vec<u8> {
    let mut bash = Command::new("bash");
    let output = bash
        .args(["-eo", "pipefail", "-c", command])
        .current_dir(folder)
        .output()
        .unwrap();
    let said = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.success(), "{command}: {said}");
    output.stdout
}

fn seeded_runner(cases: u32) -> TestRunner {
    let config = Config {
        cases,
        failure_persistence: None,
        max_shrink_iters: 50,
        ..Config::default()
    };
    TestRunner::new_with_rng(config, TestRng::deterministic_rng(RngAlgorithm::ChaCha))
}

/// A fixture, its clock in MHz, and the DE level, sampling edge and depth that it states.
type Stated = (&'static str, f64, Option<Enable>, Option<Edge>, Option<u8>);

const LOW: Option<Enable> = Some(Enable::ActiveLow);
const RISING: Option<Edge> = Some(Edge::Rising);
const FIXTURES: [Stated; 16] = [
    ("macros.dts", 9.2, LOW, RISING, Some(8)),
    ("fragments.dtso", 9.2, LOW, RISING, Some(8)),
    ("zephyr.overlay", 9.2, LOW, RISING, Some(8)),
    ("allwinner.fex", 9.0, None, None, Some(6)),
    ("esp-idf.c", 9.2, LOW, RISING, Some(6)),
    // It has no clock, and 535 × 293 × 60 Hz is 9.4053 MHz.
    ("stm32.c", 9.405, LOW, RISING, None),
    ("pi-overlay.txt", 9.2, LOW, RISING, Some(8)),
    ("pi-timings.txt", 9.2, None, RISING, Some(8)),
    ("drm.log", 9.2, None, None, None),
    ("modetest.txt", 9.2, None, None, None),
    ("kmsprint.txt", 9.2, None, None, None),
    ("xrandr.txt", 9.2, None, None, None),
    ("fb.modes", 9.2, None, None, Some(8)),
    ("u-boot.env", 9.2, None, None, Some(6)),
    ("xorg.log", 9.2, None, None, None),
    ("edid-decode.txt", 9.2, None, None, Some(8)),
];

#[test]
fn every_format_gives_the_same_timing_however_its_file_was_saved() {
    for (name, mhz, enable, edge, bits) in FIXTURES {
        let text = fixture(name);
        let windows = format!("\u{feff}{}", text.replace('\n', "\r\n"));
        let utf16: Vec<u8> = windows.encode_utf16().flat_map(u16::to_le_bytes).collect();
        let from_the_web = format!("```text\n{}```", text.replace(' ', "\u{a0}"));
        let from_a_console = text.replace('\n', "\x1b[0m\n\0\x1b[32m");
        for bytes in [
            text.as_bytes(),
            windows.as_bytes(),
            &utf16,
            from_the_web.as_bytes(),
            from_a_console.as_bytes(),
        ] {
            let import = named(bytes, None).unwrap_or_else(|error| panic!("{name}: {error}"));
            let mode = &import.mode;
            assert_eq!((figures(&import), mode.clock_mhz), (SMALL, mhz), "{name}");
            assert_eq!(mode.sync_levels, SMALL_SYNCS, "{name}");
            let stated = (mode.enable, mode.sampling_edge, import.bits_per_dot);
            assert_eq!(stated, (enable, edge, bits), "{name}");
        }
    }
}

#[test]
fn what_a_source_leaves_unsaid_is_marked_as_inferred_in_the_panel() {
    for (name, _, enable, edge, bits) in FIXTURES {
        let panel = import(fixture(name)).to_panel().unwrap();
        let notes = &panel.notes;
        assert_eq!(notes.enable_inferred.is_some(), enable.is_none(), "{name}");
        let edge_reason = tft(&panel).sampling_edge.reason();
        let is_edge_open = edge.is_none() || name == "pi-timings.txt";
        assert_eq!(edge_reason.is_some(), is_edge_open, "{name}");
        // fbset's depth is the frame buffer's, and `dpi_timings` only says "invert".
        let is_depth_open = bits.is_none() || name == "fb.modes";
        assert_eq!(
            notes.bits_per_dot_inferred.is_some(),
            is_depth_open,
            "{name}"
        );
        assert_eq!(
            notes.hsync_level_inferred.is_some(),
            name == "pi-timings.txt"
        );
        assert_eq!(notes.clock_inferred.is_some(), name == "stm32.c", "{name}");
    }
}

#[test]
fn an_unlikely_refresh_gets_a_warning_in_every_format() {
    // Each clock becomes ten times as fast.
    for (name, from, to) in [
        ("macros.dts", "KHZ(9200)", "KHZ(92000)"),
        ("zephyr.overlay", "9200", "92000"),
        ("allwinner.fex", "freq = 9", "freq = 92"),
        ("driver.c", "9200000, 12000000", "92000000, 120000000"),
        ("esp-idf.c", "9.2 *", "92 *"),
        ("esphome.yaml", "9.2MHz", "92MHz"),
        (
            "stm32.c",
            "#define HBP",
            "#define LTDC_PIXEL_CLOCK_HZ 92000000\n#define HBP",
        ),
        ("pi-overlay.txt", "9200000", "92000000"),
        ("pi-timings.txt", "9200000", "92000000"),
        ("drm.log", "9200", "92000"),
        ("modetest.txt", "9200", "92000"),
        ("kmsprint.txt", "9.200", "92.000"),
        ("xrandr.txt", "9.200", "92.000"),
        ("fb.modes", "108695", "10870"),
        ("u-boot.env", "108696", "10870"),
        ("xorg.log", "9.20", "92.0"),
        ("edid-decode.txt", "98 03", "f0 23"),
    ] {
        let wanted = (name == "driver.c").then_some("small");
        let import = named(edited(name, from, to), wanted).unwrap();
        assert_warned(&import, "92 MHz makes 586.90 Hz, which is unlikely");
    }
}
