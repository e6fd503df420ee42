//! Saves that fail half way. A limit on file size stands in for the full disk and for the kill.

use std::os::unix::process::ExitStatusExt;
use std::path::Path;
use std::process::{Command, Output};

use crate::TFT;

const OLD: &[u8] = b"the old file";

/// Saves 900 kB over an old file, where no file may pass 100 kB.
fn save_too_much(home: &Path, preparation: &str) -> Output {
    std::fs::write(home.join("out.bmp"), OLD).unwrap();
    let script = format!(
        "{preparation}; ulimit -c 0; ulimit -f 100; \
         exec \"$0\" render --panel {TFT} --pattern red -o out.bmp"
    );
    let mut shell = Command::new("sh");
    shell.args(["-c", &script, env!("CARGO_BIN_EXE_panelbench")]);
    let shell = shell.env("HOME", home).env("XDG_CONFIG_HOME", home);
    let output = shell.current_dir(home).output().unwrap();
    assert_eq!(std::fs::read(home.join("out.bmp")).unwrap(), OLD);
    output
}

#[test]
fn a_save_that_is_killed_while_it_writes_leaves_the_old_file_whole() {
    const SIGXFSZ: i32 = 25;
    let folder = tempfile::tempdir().unwrap();
    let output = save_too_much(folder.path(), "true");
    assert_eq!(output.status.signal(), Some(SIGXFSZ));
}

#[test]
fn a_save_that_runs_out_of_room_says_so_and_leaves_only_the_old_file() {
    let folder = tempfile::tempdir().unwrap();
    let output = save_too_much(folder.path(), "trap '' XFSZ");
    let stderr = String::from_utf8_lossy(&output.stderr);
    assert!(stderr.contains("out.bmp: cannot be written"), "{stderr}");
    assert_eq!(output.status.code(), Some(2));
    assert_eq!(folder.path().read_dir().unwrap().count(), 1);
}

#[cfg(target_os = "linux")]
#[test]
fn ctrl_c_during_a_save_ends_the_program_and_leaves_no_temporary_file() {
    for (name, number) in [("INT", 2), ("TERM", 15)] {
        let folder = tempfile::tempdir().unwrap();
        // The signal comes while the second picture's temporary file is being written out.
        // A background job starts with SIGINT ignored, and the program would inherit that.
        let mut strace = Command::new("env");
        strace.args([
            "--default-signal=INT",
            "strace",
            "-e",
            "trace=fsync",
            "-e",
            &format!("inject=fsync:signal={name}:when=2"),
        ]);
        strace.args([env!("CARGO_BIN_EXE_panelbench"), "render", "--panel", TFT]);
        strace
            .args(["--set", "datasheet", "-o", "."])
            .env("XDG_CONFIG_HOME", folder.path());
        let output = strace
            .current_dir(folder.path())
            .output()
            .expect("strace is needed");
        assert_eq!(output.status.signal(), Some(number));
        let paths = folder
            .path()
            .read_dir()
            .unwrap()
            .map(|entry| entry.unwrap().path());
        let whole: Vec<bool> = paths.map(|path| image::open(path).is_ok()).collect();
        assert_eq!(whole, [true, true]);
    }
}
