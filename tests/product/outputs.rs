//! What an output may replace, and what becomes of a command whose streams fail.

use std::collections::BTreeMap;
use std::os::unix::fs::symlink;
use std::path::{Path, PathBuf};

use crate::support::{panelbench, run};
use crate::{TFT, assert_fails, source};

/// A folder with one of each of a user's files.
fn folder() -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    let home = folder.path();
    let set = "(version: 1, steps: [(name: \"red\", pattern: \"red\"), (name: \"photo\", picture: (file: \"out/02-photo.png\"))])";
    for (name, text) in [
        ("readings.csv", "quantity,value\nidd_ma,152\n".to_owned()),
        ("wide.csv", "Title\nS/N;IDD (A)\nA1;0,152\n".to_owned()),
        (
            "huge.csv",
            "quantity,value\n".to_owned() + &"idd_ma,152\n".repeat(400_000),
        ),
        ("headless.csv", "idd_ma,152\n".to_owned()),
        (
            "defects.csv",
            "kind,dot,row,note\nbright-dot,1,1,\"open\n".to_owned(),
        ),
        ("colours.ti3", source("tests/fixtures/sheets/display.ti3")),
        ("panel.ron", source("tests/fixtures/panel-1.ron")),
        (
            "broken.ron",
            source("tests/fixtures/panel-1.ron").replace("pixels:", "pixels"),
        ),
        ("set.ron", set.to_owned()),
        ("record.ron", source("tests/fixtures/inspection-1.ron")),
        ("board.ron", source("tests/fixtures/board.dts")),
    ] {
        std::fs::write(home.join(name), text).unwrap();
    }
    std::fs::create_dir(home.join("out")).unwrap();
    image::RgbImage::new(8, 8)
        .save(home.join("out/02-photo.png"))
        .unwrap();
    folder
}

fn contents(folder: &Path) -> BTreeMap<PathBuf, Vec<u8>> {
    let entries = [folder.to_owned(), folder.join("out")]
        .into_iter()
        .flat_map(|it| it.read_dir().unwrap());
    let paths = entries.map(|entry| entry.unwrap().path());
    paths
        .filter_map(|path| Some((path.clone(), std::fs::read(path).ok()?)))
        .collect()
}

fn assert_refused_whole(home: &Path, arguments: &str, message: &str) {
    let before = contents(home);
    assert_fails(home, arguments, 2, message);
    assert!(contents(home) == before, "{arguments}");
}

#[test]
fn no_command_replaces_an_input_under_any_spelling_or_link() {
    let folder = folder();
    let home = folder.path();
    symlink("out/02-photo.png", home.join("soft.png")).unwrap();
    symlink("out", home.join("linked")).unwrap();
    std::fs::hard_link(home.join("out/02-photo.png"), home.join("hard.png")).unwrap();
    std::fs::hard_link(home.join("readings.csv"), home.join("hard.csv")).unwrap();
    let (picture, inspect) = (
        format!("--panel {TFT} --image out/02-photo.png -o"),
        format!("inspect --panel {TFT}"),
    );
    for arguments in [
        format!("render {picture} out/../out/02-photo.png"),
        format!("render {picture} soft.png"),
        format!("preview {picture} hard.png"),
        format!("render --panel {TFT} --set set.ron -o out"),
        format!("preview --panel {TFT} --set set.ron -o linked"),
        format!("{inspect} --measurements readings.csv --report r.html --csv hard.csv"),
        format!("{inspect} --record record.ron --save new.ron --csv record.ron"),
        "inspect --panel panel.ron --save panel.ron".to_owned(),
        "import-panel --dts board.ron -o ./board.ron".to_owned(),
    ] {
        assert_refused_whole(home, &arguments, "is an input, and is not replaced");
    }
    assert_refused_whole(
        home,
        &format!("{inspect} --csv out/a --report linked/a"),
        "two outputs",
    );
}

#[test]
fn no_output_replaces_a_users_file_of_another_kind() {
    let folder = folder();
    let home = folder.path();
    symlink("set.ron", home.join("set.png")).unwrap();
    std::fs::write(home.join("book.xlsx"), b"PK\x03\x04").unwrap();
    let inspect = format!("inspect --panel {TFT}");
    for (arguments, kind) in [
        (
            format!("{inspect} --csv readings.csv"),
            "a sheet of readings",
        ),
        (format!("{inspect} --csv huge.csv"), "a sheet of readings"),
        (format!("{inspect} --csv wide.csv"), "a sheet of readings"),
        (
            format!("{inspect} --csv headless.csv"),
            "a sheet of readings",
        ),
        (
            format!("{inspect} --report colours.ti3"),
            "a sheet of readings",
        ),
        (format!("{inspect} --csv defects.csv"), "a defect list"),
        (format!("{inspect} --csv book.xlsx"), "a workbook"),
        (format!("{inspect} --save set.ron"), "a pattern set"),
        (format!("{inspect} --save broken.ron"), "a panel file"),
        (
            format!("{inspect} --report record.ron"),
            "an inspection record",
        ),
        (
            "import-panel --dts board.ron -o set.ron".to_owned(),
            "a pattern set",
        ),
        (
            format!("render --panel {TFT} --pattern red -o set.png"),
            "a pattern set",
        ),
    ] {
        assert_refused_whole(home, &arguments, &format!("is {kind}, and is not replaced"));
    }
}

#[test]
fn no_output_replaces_a_file_that_is_not_recognisably_an_export() {
    let folder = folder();
    let home = folder.path();
    for (name, text) in [
        (
            "scope.csv",
            "X,CH1,Start,Increment,\nSequence,Volt,0,1e-3\n0,0.01,\n",
        ),
        ("notes.txt", "It says ORIGINATOR \"panelbench\"."),
        ("page.html", "<!DOCTYPE html><p>Made by panelbench and me"),
        ("data.json", "{\"panel\": \"mine\"}"),
        ("other.ron", "Config(speed: 3)"),
        ("drawn.ppm", "P6\n1 1\n255\nabc"),
    ] {
        std::fs::write(home.join(name), text).unwrap();
    }
    let photo = image::RgbaImage::new(640, 480);
    for name in ["photo.png", "photo.bmp", "out/01-red.png"] {
        photo.save(home.join(name)).unwrap();
    }
    std::fs::write(
        home.join("red.ron"),
        "(version: 1, steps: [(name: \"red\", pattern: \"red\")])",
    )
    .unwrap();
    for arguments in [
        "inspect --csv scope.csv",
        "inspect --report page.html",
        "inspect --report photo.png",
        "inspect --save other.ron",
        "measure --port sim --csv scope.csv",
        "measure --port sim --ti3 notes.txt",
        "measure --port sim --report data.json",
        "measure --port sim --as-panel other.ron",
        "render --pattern red -o photo.png",
        "render --pattern red -o drawn.ppm",
        "preview --pattern red -o photo.bmp",
        "render --set red.ron -o out",
    ] {
        let arguments = format!("{arguments} --panel {TFT}");
        assert_refused_whole(home, &arguments, "that panelbench did not make");
    }
}

#[test]
fn every_kind_of_export_is_replaced_and_so_is_an_empty_file() {
    let folder = folder();
    let home = folder.path();
    // An earlier release rendered this. A picture library that encodes otherwise would disown it.
    let released = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/render-1.png");
    std::fs::copy(released, home.join("a.png")).unwrap();
    std::fs::write(home.join("empty.csv"), "").unwrap();
    for command in ["inspect", "measure --port sim"] {
        let json = run(home, &format!("{command} --panel {TFT} --json")).stdout;
        std::fs::write(home.join("a.json"), json).unwrap();
        let over_it = run(home, &format!("inspect --panel {TFT} --csv a.json"));
        assert!(over_it.status.success(), "{over_it:?}");
    }
    for arguments in [
        "render --pattern blue -o a.png",
        "render --pattern blue -o a.bmp",
        "render --pattern blue -o a.pnm",
        "measure --port sim --csv empty.csv --ti3 a.ti3 --report a.html",
    ] {
        for _ in 0..2 {
            let output = run(home, &format!("{arguments} --panel {TFT}"));
            assert!(output.status.success(), "{output:?}");
        }
    }
}

#[test]
fn a_measured_panel_replaces_only_one_that_was_measured_on_the_same_part() {
    let folder = folder();
    let home = folder.path();
    let measure = |panel: &str, flags: &str| format!("measure --port sim --panel {panel} {flags}");
    for serial in ["A1", "A1", "B2"] {
        let arguments = measure(TFT, &format!("--serial {serial} --as-panel own.ron"));
        assert!(run(home, &arguments).status.success());
    }
    let read = |name: &str| std::fs::read_to_string(home.join(name)).unwrap();
    assert!(read("own.ron").contains(" B2 ") && read("own.ron.bak").contains(" A1 "));
    assert!(!home.join("own.ron.2.bak").exists());
    std::fs::write(home.join("sheet.ron"), source(&format!("panels/{TFT}.ron"))).unwrap();
    for arguments in [
        measure("TCG075VGLCE-G00", "--as-panel own.ron"),
        measure(TFT, "--as-panel panel.ron"),
        measure(TFT, "--as-panel broken.ron"),
        measure(TFT, "--as-panel sheet.ron"),
    ] {
        assert_refused_whole(home, &arguments, "is a panel file that was not measured on");
    }
}

#[test]
fn earlier_output_is_replaced_and_a_record_that_was_not_read_is_backed_up() {
    let folder = folder();
    let home = folder.path();
    let read = |name: &str| std::fs::read_to_string(home.join(name)).unwrap();
    let original = read("record.ron");
    for serial in ["first", "second"] {
        for arguments in [
            format!(
                "inspect --panel {TFT} --serial {serial} --measurements readings.csv --csv b.csv --report r.html --save record.ron"
            ),
            format!("import-panel --dts board.ron --name {serial} -o panel.ron"),
            format!("render --panel {TFT} --pattern red -o a.ppm"),
        ] {
            assert!(run(home, &arguments).status.success(), "{arguments}");
        }
        assert!(
            ["b.csv", "r.html", "record.ron", "panel.ron"]
                .iter()
                .all(|name| read(name).contains(serial))
        );
    }
    assert_eq!(read("record.ron.bak"), original);
    assert!(read("record.ron.2.bak").contains("first"));

    run(
        home,
        &format!("inspect --panel {TFT} --record record.ron --serial third --save ./record.ron"),
    );
    assert!(read("record.ron").contains("third") && !home.join("record.ron.3.bak").exists());
}

#[test]
fn an_export_says_which_pictures_in_its_folder_are_stale() {
    let folder = folder();
    let export = |to: &str| {
        let output = run(
            folder.path(),
            &format!("render --panel {TFT} --set set.ron -o {to}"),
        );
        String::from_utf8(output.stderr).unwrap()
    };
    assert!(!export("pictures").contains("stale") && !export("pictures").contains("stale"));
    std::fs::write(folder.path().join("pictures/03-old.png"), "").unwrap();
    assert!(
        export("pictures").contains("stale pictures, which are not from this export: 03-old.png\n")
    );
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_standard_output_is_an_error() {
    let folder = folder();
    let inspect = format!("inspect --panel {TFT} --json");
    for arguments in [
        "panels",
        "sets --json",
        "--help",
        "completions bash",
        "status",
        &inspect,
    ] {
        let mut command = panelbench(folder.path());
        command
            .args(arguments.split(' '))
            .stdout(std::fs::File::create("/dev/full").unwrap());
        let output = command.output().unwrap();
        assert!(
            String::from_utf8_lossy(&output.stderr).contains("standard output cannot be written"),
            "{arguments}"
        );
        assert_eq!(output.status.code(), Some(2));
    }
}

#[test]
fn with_both_streams_closed_the_work_is_finished() {
    let folder = folder();
    for (arguments, code, made) in [
        (
            format!("render --panel {TFT} --set set.ron -o all"),
            0,
            "all/02-photo.png",
        ),
        (
            format!("inspect --panel {TFT} --measurements wide.csv --report r.html"),
            0,
            "r.html",
        ),
        (
            "import-panel --dts board.ron -o new.ron".to_owned(),
            0,
            "new.ron",
        ),
        (
            format!("send --panel {TFT} --set set.ron --dwell 1ms"),
            0,
            "set.ron",
        ),
        (
            "render --panel none --pattern red -o a.png".to_owned(),
            2,
            "set.ron",
        ),
    ] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let mut command = panelbench(folder.path());
        command
            .args(arguments.split(' '))
            .stdout(writer.try_clone().unwrap())
            .stderr(writer);
        assert_eq!(command.status().unwrap().code(), Some(code), "{arguments}");
        assert!(folder.path().join(made).exists(), "{arguments}");
    }
}
