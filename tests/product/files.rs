use std::path::Path;

use panelbench::panel::Panel;
use panelbench::pattern::{Pattern, PatternSet, Step};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngAlgorithm, TestRng, TestRunner};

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
fn a_broken_set_gives_line_column_and_cause() {
    let error = |text: &[u8]| load(text, PatternSet::load).unwrap_err();
    let cases: [(&[u8], &str, &str); 5] = [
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

#[test]
fn any_set_comes_back_as_it_was_saved() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("set.ron");
    let step = (
        "(\\PC|[\"\\\\;\r\n]|: 1,5|//)*",
        prop::sample::select(Pattern::all().collect::<Vec<_>>()),
    );
    let config = Config {
        cases: 48,
        failure_persistence: None,
        ..Config::default()
    };
    let mut runner =
        TestRunner::new_with_rng(config, TestRng::deterministic_rng(RngAlgorithm::ChaCha));
    let outcome = runner.run(&prop::collection::vec(step, 0..6), |steps| {
        let mut set = PatternSet::default();
        set.steps.extend(
            steps
                .into_iter()
                .map(|(name, pattern)| Step { name, pattern }),
        );
        set.save(&path).unwrap();
        prop_assert_eq!(PatternSet::load(&path).unwrap(), set);
        Ok(())
    });
    outcome.unwrap();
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
