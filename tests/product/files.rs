use std::path::Path;

use panelbench::panel::Panel;
use panelbench::pattern::{
    Color, Content, Fit, Kind, Layer, Length, Pattern, PatternSet, PlacedPicture, Step,
};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngAlgorithm, TestRng, TestRunner};

use crate::patterns::extremes;
use crate::{STN, TFT, edited_panel, panel, source};

fn load<T, E: ToString>(
    bytes: impl AsRef<[u8]>,
    read: impl Fn(&Path) -> Result<T, E>,
) -> Result<T, String> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("mine.ron");
    std::fs::write(&path, bytes).unwrap();
    read(&path).map_err(|error| error.to_string())
}

#[test]
fn a_panel_reads_the_same_however_it_was_saved() {
    let text = source(&format!("panels/{STN}.ron"));
    let utf16 =
        |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
    let marked = format!("\u{feff}{text}");
    let forms: [Vec<u8>; 9] = [
        marked.clone().into(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(&text, u16::to_le_bytes),
        text.replace('\n', "\r\n").into(),
        text.replace('\n', "\r").into(),
        text.replace("),\n", ");\n").into(),
        text.replace("4.75", "4,75")
            .replace("0.082", "0,082")
            .into(),
        text.replace("Panel(", "PANEL(")
            .replace("typ:", "Typ:")
            .replace("backlight:", "Backlight:")
            .replace("Backlight,", "backlight,")
            .replace("dot-checker", "Dot-Checker")
            .into(),
    ];
    for (index, form) in forms.iter().enumerate() {
        assert_eq!(load(form, Panel::load), Ok(panel(STN)), "form {index}");
    }
}

#[test]
fn a_set_reads_the_same_however_it_was_saved() {
    let folder = tempfile::tempdir().unwrap();
    let read = |bytes: &[u8]| {
        std::fs::write(folder.path().join("set.ron"), bytes).unwrap();
        PatternSet::load(&folder.path().join("set.ron")).unwrap()
    };
    let clean = source("tests/fixtures/set-1.ron");
    let changes = [
        ("\n", "\r\n"),
        ("),\r", ");\r"),
        ("2.5", "2,5"),
        ("pattern:", "Pattern:"),
        ("Pattern(", "pattern("),
        ("Crop", "CROP"),
        ("area=25", "Area = 25,0;"),
    ];
    let odd = changes
        .iter()
        .fold(format!("\u{feff}{clean}"), |text, (from, to)| {
            text.replace(from, to)
        });
    let utf16: Vec<u8> = odd.encode_utf16().flat_map(u16::to_le_bytes).collect();
    assert_eq!(read(&utf16), read(clean.as_bytes()));
}

#[test]
fn a_broken_set_gives_line_column_and_cause() {
    let error = |text: &[u8]| load(text, PatternSet::load).unwrap_err();
    let cases: [(&[u8], &str, &str); 8] = [
        (b"(version: 1,\n  stepz: [])", "line 2, column 3", "stepz"),
        (
            b"(version: 1, steps: [\n(name: \"a\", pattern: \"whte\")])",
            "line 2, column",
            "did you mean white?",
        ),
        (
            b"(version: 2, other: 1)",
            "line 1, column",
            "needs a newer panelbench",
        ),
        (
            b"(version: 1, steps: [\n(name: \"\xb5\"",
            "line 2, column 9",
            "save the file as UTF-8",
        ),
        (b"(steps: [])", "line 1, column", "version"),
        (
            b"(version: 1, steps: [\n(name: \"a\", pattern: \"red\", dwel_s: 2)])",
            "line 2, column 29",
            "dwel_s",
        ),
        (
            b"(version: 1, steps: [\n(name: \"a\", pattern: \"red\", dwell_s: NaN)])",
            "line 2",
            "dwell_s must be from 0 to 86400",
        ),
        (
            b"(version: 1, steps: [\n(name: \"a\")])",
            "line 2",
            "exactly one of pattern, picture and layers",
        ),
    ];
    for (text, place, cause) in cases {
        let error = error(text);
        assert!(
            error.contains(&format!("mine.ron: {place}")) && error.contains(cause),
            "{error}"
        );
    }
    assert!(error(&vec![b' '; (4 << 20) + 1]).contains("limit of 4 MiB"));
    assert!(error(&vec![b'('; 100_000]).contains("line 1"));
    let deep = format!(
        "(version: 1, steps: [(layers: [Line(x: {}",
        "[(".repeat(1_000_000)
    );
    assert!(error(deep.as_bytes()).contains("nested deeper than the limit of 32"));
    let many = format!(
        "(version: 1, steps: [{}])",
        "(name: \"\", pattern: \"red\"),".repeat(10_001)
    );
    assert!(error(many.as_bytes()).contains("the limit is 10000"));
}

#[test]
fn an_impossible_panel_is_refused_at_its_field() {
    for (name, from, to, expected) in [
        (
            TFT,
            "width: 640",
            "width: 0",
            "line 7, column 14: pixels.width must be from 1 to 4096",
        ),
        (
            TFT,
            "min: 560, typ: 800",
            "min: 900, typ: 800",
            "optical.brightness_cd_m2 must be",
        ),
        (TFT, "typ: 25.18", "typ: NaN", "timing.clock_mhz must be"),
        (STN, "rail: Bias", "rail: Display", "power must list"),
        (
            STN,
            "after_on_ms: 20",
            "after_on_ms: 0",
            "power.waits must be",
        ),
        (
            TFT,
            "\"power-stripes\"",
            "\"current-consumption\"",
            "current_pattern must",
        ),
    ] {
        let error = load(edited_panel(name, from, to), Panel::load).unwrap_err();
        assert!(error.contains(expected), "{error}");
    }
}

fn any_text() -> impl Strategy<Value = String> {
    "(\\PC|[\"\\\\;\r\n]|: 1,5|//|: None){0,12}"
}

fn any_pattern() -> impl Strategy<Value = Pattern> {
    let patterns = prop::sample::select(Pattern::all().collect::<Vec<_>>());
    (patterns, prop::array::uniform6(any::<u32>())).prop_map(|(mut pattern, dice)| {
        for ((parameter, _), die) in pattern.parameters().zip(dice) {
            let value = match parameter.kind {
                Kind::Decimal { min, max } => {
                    (min + (max - min) * f64::from(die) / 4.3e9).to_string()
                }
                Kind::Color => format!("#{:06x}", die >> 8),
                kind => extremes(kind)[die as usize % extremes(kind).len()].clone(),
            };
            pattern.set(parameter.name, &value).unwrap();
        }
        pattern
    })
}

fn any_content(folder: &Path) -> impl Strategy<Value = Content> + use<> {
    let length = || {
        prop_oneof![
            (-4096..=4096i16).prop_map(Length::Pixels),
            (-100.0..100.0).prop_map(Length::Percent)
        ]
    };
    let folders = prop::sample::select(vec![
        folder.to_owned(),
        folder.join("a b"),
        folder.join(".."),
        "/elsewhere".into(),
    ]);
    let fits = prop::sample::select(vec![Fit::Fit, Fit::Crop, Fit::Center, Fit::Tile]);
    let picture = (folders, "[a-zé \"]{1,6}", fits).prop_map(|(folder, name, fit)| PlacedPicture {
        file: folder.join(name),
        fit,
    });
    let place = (
        length(),
        length(),
        prop::option::of(length()),
        prop::option::of(length()),
    );
    let parts = (
        0..5,
        place,
        any::<[u8; 3]>(),
        prop::option::of(1..=64u8),
        any_text(),
        any_pattern(),
        picture.clone(),
    );
    let layer = parts.prop_map(
        |(kind, (x, y, width, height), rgb, stroke, text, pattern, PlacedPicture { file, fit })| {
            match (kind, Color(rgb)) {
                (0, color) => Layer::Rectangle {
                    color,
                    x,
                    y,
                    width,
                    height,
                    outline: stroke,
                },
                (1, color) => Layer::Line {
                    color,
                    x,
                    y,
                    to_x: y,
                    to_y: x,
                    thickness: stroke,
                },
                (2, color) => Layer::Text {
                    text,
                    color,
                    x,
                    y,
                    scale: stroke,
                    centered: width.is_some(),
                },
                (3, _) => Layer::Picture {
                    file,
                    fit,
                    x,
                    y,
                    width,
                    height,
                },
                _ => Layer::Pattern {
                    pattern,
                    x,
                    y,
                    width,
                    height,
                },
            }
        },
    );
    prop_oneof![
        any_pattern().prop_map(Content::Pattern),
        picture.prop_map(Content::Picture),
        prop::collection::vec(layer, 0..5)
            .prop_map(|layers| Content::Layers(layers.try_into().unwrap())),
    ]
}

#[test]
fn any_set_comes_back_as_it_was_saved() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path().canonicalize().unwrap();
    let path = folder.join("set.ron");
    let step = (
        any_text(),
        any_content(&folder),
        prop::option::of(0.0..86_400.0),
        any_text(),
        any::<bool>(),
    );
    let step = step.prop_map(|(name, content, dwell_s, note, reduce)| Step {
        name,
        content,
        dwell_s,
        note,
        reduce,
    });
    let config = Config {
        cases: 96,
        failure_persistence: None,
        ..Config::default()
    };
    let mut runner =
        TestRunner::new_with_rng(config, TestRng::deterministic_rng(RngAlgorithm::ChaCha));
    let outcome = runner.run(
        &(any_text(), prop::collection::vec(step, 0..6)),
        |(description, steps)| {
            let mut set = PatternSet::default();
            (set.description, set.steps) = (description, steps);
            set.save(&path).unwrap();
            prop_assert_eq!(PatternSet::load(&path).unwrap(), set);
            Ok(())
        },
    );
    outcome.unwrap();
}

#[test]
fn every_built_in_panel_comes_back_as_it_was_saved() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("panel.ron");
    for mut panel in panelbench::panel::Catalog::built_in().panels {
        panel.summary = "odd: None, \"(]\" // 1.0".to_owned();
        panel.save(&path).unwrap();
        assert_eq!(Panel::load(&path).unwrap(), panel);
    }
}

#[test]
fn files_of_version_1_open_whole() {
    let fixture = |name: &str| {
        Path::new(env!("CARGO_MANIFEST_DIR"))
            .join("tests/fixtures")
            .join(name)
    };
    let set = PatternSet::load(&fixture("set-1.ron")).unwrap();
    let Content::Layers(layers) = &set.steps[3].content else {
        panic!("{set:?}");
    };
    assert_eq!((set.steps.len(), layers.len()), (4, 5));
    assert_eq!(
        set.steps[0].content,
        Content::Pattern("red".parse().unwrap())
    );
    assert_eq!(
        (
            set.steps[1].dwell_s,
            set.steps[1].note.as_str(),
            set.steps[2].reduce
        ),
        (Some(2.5), "Read the centre.", true)
    );
    let panel = Panel::load(&fixture("panel-1.ron")).unwrap();
    assert_eq!(
        (
            panel.pixels.height,
            panel.mechanical.mass_g,
            panel.optical.contrast.typ
        ),
        (480, Some(210.0), 500.0)
    );
}

#[test]
fn a_save_replaces_the_file_in_one_step_and_keeps_a_link() {
    let folder = tempfile::tempdir().unwrap();
    let [real, link, old] = ["real.ron", "link.ron", "old"].map(|name| folder.path().join(name));
    std::fs::write(&real, "before").unwrap();
    std::fs::hard_link(&real, &old).unwrap();
    std::os::unix::fs::symlink(&real, &link).unwrap();
    PatternSet::datasheet().unwrap().save(&link).unwrap();
    assert_eq!(
        std::fs::read_to_string(old).unwrap(),
        "before",
        "the old file was written into"
    );
    assert_eq!(PatternSet::load(&real).unwrap().steps.len(), 10);
    assert_eq!(folder.path().read_dir().unwrap().count(), 3);

    let locked = std::os::unix::fs::PermissionsExt::from_mode(0o444);
    std::fs::set_permissions(&real, locked).unwrap();
    let error = PatternSet::default().save(&real).unwrap_err().to_string();
    assert!(
        error.ends_with("real.ron: cannot be written: permission denied"),
        "{error}"
    );
}
