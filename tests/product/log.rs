//! `--log` and `-v`.

use crate::scpi::Multimeter;
use crate::support::{json, run};
use crate::{TFT, assert_fails};

#[test]
fn a_log_has_each_request_reply_power_step_and_instrument_exchange_in_order_and_timed() {
    let home = tempfile::tempdir().unwrap();
    let meter = format!("scpi:127.0.0.1:{}", Multimeter::new(&["0.152"]).listen());
    json(
        home.path(),
        &format!("measure --panel {TFT} --idd-meter {meter} --log a.log"),
    );
    json(home.path(), "--log a.log off");
    let log = std::fs::read_to_string(home.path().join("a.log")).unwrap();
    let mut lines = log.lines();
    assert_eq!(lines.next(), Some("panelbench log 1"));
    for line in lines.clone() {
        let (time, _) = line.split_once(' ').unwrap();
        assert!(time.parse::<jiff::Timestamp>().is_ok(), "{line}");
    }
    for words in [
        ": Hello",
        ": Identity",
        ": Configure",
        "switch PowerStep { rail: Logic",
        "switch PowerStep { rail: Backlight",
        ": PowerOn",
        ": Data for 0..",
        "on panel: checksum",
        "read of the colorimeter: Ok(Light(",
        r#"to the meter: "MEAS:CURR:DC?""#,
        r#"from the meter: "0.152""#,
        "power: the bridge is off",
    ] {
        assert!(lines.any(|line| line.contains(words)), "{words}");
    }
}

#[test]
fn the_log_shows_the_repeats_to_a_port_that_does_not_answer_and_only_when_asked() {
    let home = tempfile::tempdir().unwrap();
    let (_far_end, port) = serialport::TTYPort::pair().unwrap();
    let name = serialport::SerialPort::name(&port).unwrap();
    drop(port);
    let said = run(home.path(), &format!("status -v --port {name}")).stderr;
    let said = String::from_utf8(said).unwrap();
    assert!(said.matches(": no reply").count() > 1, "{said}");
    assert_eq!(run(home.path(), "status").stderr, b"");
}

#[test]
fn a_log_is_never_added_to_a_users_file_and_the_windows_flags_go_with_no_command() {
    let home = tempfile::tempdir().unwrap();
    std::fs::write(home.path().join("notes.txt"), "mine").unwrap();
    assert_fails(
        home.path(),
        "status --log notes.txt",
        2,
        "notes.txt: is not a log",
    );
    assert_eq!(
        std::fs::read(home.path().join("notes.txt")).unwrap(),
        b"mine"
    );
    assert_fails(
        home.path(),
        "--port sim status",
        2,
        "'--port' before 'status'",
    );
}
