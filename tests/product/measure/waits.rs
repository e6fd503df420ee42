//! The link while `measure` waits for the operator or the meter. A script stands in for `spotread`.

use std::io::{BufRead, BufReader, Read, Write};
use std::process::{ChildStderr, Stdio};
use std::time::Duration;

use serde_json::Value;

use crate::TFT;
use crate::programs::write_program;
use crate::support::{Process, Rig, json, panelbench};

/// It wants a calibration first, and takes `DELAY` seconds over its first reading.
const METER: &str = r#"
ask() { printf "$1"; read -r key || exit; [ "$key" != q ] || exit; }
ask 'Place cap on the instrument,\n and then hit any key to continue,\n or hit Esc or Q to abort: '
while :; do
    ask '\nHit ESC or Q to exit, any other key to take a reading: '
    /bin/sleep $DELAY; DELAY=0
    echo ' Result is XYZ: 95.047000 100.000000 108.883000, Yxy: 100.000000 0.312727 0.329023'
done"#;

/// A `measure` with a short warm-up, whose first patch is on the panel.
struct Prompted {
    process: Process,
    said: BufReader<ChildStderr>,
}

impl Prompted {
    /// Returns once the operator has been asked to calibrate.
    fn start(rig: &Rig, flags: &str, delay_s: u32) -> Self {
        let programs = rig.home().join("bin");
        write_program(&programs.join("spotread"), METER);
        let arguments =
            format!("measure --port port --panel {TFT} --meter spotread --warm-up 0.01 {flags}");
        let mut command = panelbench(rig.home());
        command
            .args(arguments.split(' '))
            .env("PATH", programs)
            .env("DELAY", delay_s.to_string())
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped());
        let mut process = Process(command.spawn().unwrap());
        let mut said = BufReader::new(process.0.stderr.take().unwrap());
        let mut lines = said.by_ref().lines();
        assert!(lines.any(|line| line.unwrap().contains("Place cap")));
        Self { process, said }
    }

    /// Answers each question. Returns the JSON, which is null after a failure, and standard error.
    fn finish(mut self) -> (Value, String) {
        let child = &mut self.process.0;
        child.stdin.take().unwrap().write_all(b"\n\n").unwrap();
        let printed = std::io::read_to_string(child.stdout.take().unwrap()).unwrap();
        let said = std::io::read_to_string(self.said).unwrap();
        (serde_json::from_str(&printed).unwrap_or_default(), said)
    }
}

#[test]
fn the_panel_stays_on_through_a_prompt_and_a_reading_that_outlast_the_idle_time() {
    let rig = Rig::start();
    let measure = Prompted::start(&rig, "--json --off-after 4", 5);
    std::thread::sleep(Duration::from_secs(5));
    let (measured, said) = measure.finish();
    assert_eq!(measured["breaks"], serde_json::json!([]), "{said}");
    assert_eq!(measured["backlight_is_set"], true);
}

#[test]
fn a_bridge_that_is_reset_during_a_prompt_is_one_break_in_the_warm_up() {
    let mut rig = Rig::start();
    let measure = Prompted::start(&rig, "--json", 0);
    rig.swap_bridge(&[]);
    let (measured, said) = measure.finish();
    assert!(said.contains("has lost its picture"), "{said}");
    assert_eq!(measured["breaks"].as_array().unwrap().len(), 1);
    assert!(
        measured["warnings"]
            .to_string()
            .contains("a break in the warm-up")
    );
}

#[test]
fn another_bridge_in_the_first_ones_place_ends_the_measurement_and_gets_nothing() {
    let mut rig = Rig::start();
    let measure = Prompted::start(&rig, "--json --backlight 40", 0);
    rig.swap_bridge(&["--store", "200000"]);
    let (measured, said) = measure.finish();
    assert!(
        measured.is_null() && said.contains("memory is 200000 bytes"),
        "{said}"
    );
    let status = json(rig.home(), "status --port port");
    assert!(status["panel"].is_null() && status["backlight_percent"] == 100);
}
