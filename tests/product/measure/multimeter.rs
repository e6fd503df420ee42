//! Currents from a stand-in that speaks SCPI.

use super::klein::linked_terminal;
use super::{assert_near, patch};
use crate::programs::script;
use crate::scpi::Multimeter;
use crate::support::{Rig, json};
use crate::{STN, TFT, assert_fails};

#[test]
fn sigrok_reads_the_same_current_from_the_stand_in_as_measure_does() {
    let port = Multimeter::new(&["+1.52340000E-01"]).listen();
    let said = script(&format!(
        "root=$(unpacked sigrok with-libraries sigrok-cli)
        export LD_LIBRARY_PATH=$(echo $root/{{,usr/}}lib/*-linux-gnu | tr ' ' :)
        $root/usr/bin/sigrok-cli --driver scpi-dmm:conn=tcp-raw/127.0.0.1/{port} --samples 1"
    ));
    assert!(said.contains("152.34") && said.contains("mA"), "{said}");
    let home = tempfile::tempdir().unwrap();
    let measured = json(
        home.path(),
        &format!("measure --port sim --panel {TFT} --idd-meter scpi:127.0.0.1:{port}"),
    );
    assert_near(&measured["idd_ma"], 152.34, 1e-9);
    assert_eq!(
        patch(&measured, "idd")["instrument"],
        "Keysight Technologies 34465A MY54500001"
    );
}

#[test]
fn an_stn_has_its_two_currents_read_from_a_supply_and_a_serial_meter() {
    let home = tempfile::tempdir().unwrap();
    let (supply, meter) = (
        Multimeter::new(&["0.0181"]),
        Multimeter::new(&["-3.10000000E-03"]),
    );
    let ((near, _far), serving) = (linked_terminal(&home.path().join("meter")), meter.clone());
    std::thread::spawn(move || serving.serve(near));
    let flags = format!(
        "--idd-meter scpi:./meter,baud=19200 --iee-meter scpi:127.0.0.1:{},channel=2",
        supply.listen()
    );
    let measured = json(
        home.path(),
        &format!("measure --port sim --panel {STN} {flags}"),
    );
    assert_near(&measured["idd_ma"], 3.1, 1e-9);
    assert_near(&measured["iee_ma"], 18.1, 1e-9);
    // The datasheet allows 4.8 mA and 17.3 mA.
    let outside = measured["outside"].to_string();
    assert!(
        outside.contains("IEE") && !outside.contains("IDD"),
        "{outside}"
    );
    assert_eq!(
        supply.state().heard,
        ["*IDN?", ":INST:NSEL 2", ":INST:NSEL?", ":MEAS:CURR?"]
    );
    assert_eq!(meter.state().heard[0], "SYST:REM");
}

#[test]
fn an_overload_nonsense_or_a_lost_connection_is_tried_again_and_never_taken() {
    let home = tempfile::tempdir().unwrap();
    let measure = |currents| {
        format!(
            "measure --port sim --panel {TFT} --idd-meter scpi:127.0.0.1:{}",
            Multimeter::new(currents).listen()
        )
    };
    let measured = json(
        home.path(),
        &measure(&["+9.90000000E+37", "", "what?", "nan", "0.15"]),
    );
    assert_near(&measured["idd_ma"], 150.0, 1e-9);
    assert_fails(home.path(), &measure(&["+9.90000000E+37"]), 1, "overloaded");
    assert_fails(home.path(), &measure(&["0"]), 1, "check its fuse");
}

#[test]
fn the_port_of_the_bridge_is_never_taken_for_a_meter() {
    let rig = Rig::start();
    let arguments = format!("measure --port port --panel {TFT} --idd-meter scpi:./port");
    assert_fails(
        rig.home(),
        &arguments,
        1,
        "another serial port than the bridge's",
    );
}

type Script = &'static [(&'static str, &'static str)];

/// Has `measure` read IDD from an instrument that follows `script`, on a serial port. It must give
/// 150 mA, or else fail with the `refusal`.
#[track_caller]
fn assert_reads(script: Script, options: &str, refusal: Option<&str>) {
    let home = tempfile::tempdir().unwrap();
    let meter = Multimeter::new(&[]);
    meter.state().script = script;
    let (near, _far) = linked_terminal(&home.path().join("meter"));
    std::thread::spawn(move || meter.serve(near));
    let arguments = format!("measure --port sim --panel {TFT} --idd-meter scpi:./meter{options}");
    match refusal {
        Some(message) => assert_fails(home.path(), &arguments, 1, message),
        None => assert_near(&json(home.path(), &arguments)["idd_ma"], 150.0, 1e-9),
    }
}

/// The questions are those of sigrok's drivers for the Owon and the Fluke.
#[test]
fn meters_of_other_dialects_are_read() {
    let owon: Script = &[
        ("*IDN?", "OWON,XDM1041,2300001,V4.3.0,3\r\n"),
        ("FUNC?", "\"CURR\"\r\n"),
        ("MEAS1?", "1.500000E-01\r\n"),
    ];
    let echoing_fluke: Script = &[
        ("SYST:REM", "SYST:REM\r\n?>\r\n"),
        ("*IDN?", "*IDN?\r\nFLUKE, 45, 5000001, 1.7 D2.0\r\n=>\r\n"),
        ("FUNC1?", "FUNC1?\r\nADC\r\n=>\r\n"),
        ("VAL1?", "VAL1?\r\n+150.00E-3\r\n=>\r\n"),
    ];
    let keithley: Script = &[
        ("*IDN?", "KEITHLEY INSTRUMENTS INC.,MODEL 2700,1,B09\r"),
        (
            "MEAS:CURR:DC?",
            "+1.50000000E-01ADC,+71.204SECS,+312RDNG#\r",
        ),
    ];
    for script in [owon, echoing_fluke, keithley] {
        assert_reads(script, "", None);
    }
}

#[test]
fn a_display_of_volts_or_of_an_overload_is_not_taken_for_a_current() {
    const FLUKE: (&str, &str) = ("*IDN?", "FLUKE, 45, 5000001, 1.7 D2.0\r\n=>\r\n");
    let volts: Script = &[FLUKE, ("FUNC1?", "VDC\r\n"), ("VAL1?", "+0.15E+0\r\n")];
    assert_reads(volts, "", Some("set it to direct current"));
    let overloaded: Script = &[FLUKE, ("FUNC1?", "ADC\r\n"), ("VAL1?", "+1E+9\r\n")];
    assert_reads(overloaded, "", Some("overloaded"));
}

#[test]
fn a_supply_never_gives_the_current_of_another_channel() {
    const UNKNOWN: (&str, &str) = ("*IDN?", "Maker,Supply,1,1.0\n");
    const FIRST: (&str, &str) = (":MEAS:CURR?", "0.020\n");
    const SECOND: (&str, &str) = ("MEAS:CURR? CH2", "0.150\n");
    let siglent: Script = &[
        ("*IDN?", "Siglent Technologies,SPD3303X,SPD001,1.01\n"),
        FIRST,
        SECOND,
        ("MEAS:CURR? CH3", "0.020\n"),
    ];
    assert_reads(siglent, ",channel=2", None);
    assert_reads(siglent, ",channel=3", Some("on channel 3"));
    assert_reads(&[UNKNOWN, FIRST, SECOND], ",channel=2", None);
    assert_reads(&[UNKNOWN, (":MEAS:CURR?", "0.150\n")], ",channel=1", None);
    let stays_on_the_first: Script = &[UNKNOWN, FIRST, (":INST:NSEL?", "+1\n")];
    let ignores_names: Script = &[UNKNOWN, FIRST, SECOND, ("MEAS:CURR? CH99", "0.150\n")];
    for script in [stays_on_the_first, ignores_names, &[UNKNOWN, FIRST]] {
        assert_reads(script, ",channel=2", Some("on channel 2"));
    }
}
