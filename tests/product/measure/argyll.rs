//! The real `spotread`, with a stand-in meter that watches the simulated bridge's picture.

use std::io::{BufRead, BufReader, Read, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};

use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;
use serde_json::Value;

use super::display::{self, CONTRAST, CROSSTALK, Display, GAMMA, PRIMARIES, SLOPE};
use super::klein::{self, Fault, Klein, linked_terminal};
use super::{assert_near, patch};
use crate::TFT;
use crate::isolation::isolated;
use crate::support::{Rig, eventually, panelbench};

const METER: &str = "/dev/ttyUSB1";

struct Bench {
    rig: Rig,
    meter: Klein,
    programs: PathBuf,
}

impl Bench {
    fn new(programs: &Path) -> Self {
        let rig = Rig::start();
        // Here the bridge would be the first port in Argyll's list.
        std::os::unix::fs::symlink(rig.port(), "/dev/ttyUSB0").unwrap();
        let display = Display {
            frame_file: rig.home().join("dump/frame.png"),
            spot: [0.5; 2],
            is_oblique: false,
            contrast: CONTRAST,
        };
        Self {
            meter: Klein::start(METER, display),
            rig,
            programs: programs.to_owned(),
        }
    }

    fn start(&self, flags: &str) -> Child {
        let arguments =
            format!("measure --port port --panel {TFT} --meter spotread --json {flags}");
        let mut command = panelbench(self.rig.home());
        command
            .args(arguments.split_whitespace())
            .env("PATH", &self.programs);
        command
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap()
    }

    fn measure(&self, flags: &str) -> Value {
        finish(self.start(flags))
    }

    fn await_reading_of(&self, gray: u8) {
        eventually("the meter is asked", || {
            self.meter.state().seen.contains(&[gray; 3]).then_some(())
        });
    }

    fn is_spotread_running(&self) -> bool {
        let own_namespace = std::fs::read_link("/proc/self/ns/mnt").ok();
        let mut processes = std::fs::read_dir("/proc")
            .unwrap()
            .flatten()
            .map(|entry| entry.path());
        processes.any(|process| {
            let is_ours = std::fs::read_link(process.join("ns/mnt")).ok() == own_namespace;
            is_ours
                && std::fs::read_link(process.join("exe"))
                    .is_ok_and(|exe| exe.ends_with("spotread"))
        })
    }
}

#[track_caller]
fn finish(child: Child) -> Value {
    let output = child.wait_with_output().unwrap();
    assert!(
        output.status.success(),
        "{}",
        String::from_utf8_lossy(&output.stderr)
    );
    serde_json::from_slice(&output.stdout).unwrap()
}

#[track_caller]
fn assert_stops(child: Child, messages: &[&str]) {
    let output = child.wait_with_output().unwrap();
    let stderr = String::from_utf8_lossy(&output.stderr);
    assert!(
        output.status.code() == Some(1) && messages.iter().all(|it| stderr.contains(it)),
        "{:?}: {stderr}",
        output.status
    );
}

fn xy([x, y, z]: [f64; 3]) -> [f64; 2] {
    [x, y].map(|part| part / (x + y + z))
}

/// The luminance of a 6-bit gray.
fn gray_cd_m2(level: f64) -> f64 {
    display::mix([1.0; 3])[1] * (1.0 + (CONTRAST - 1.0) * (level / 63.0).powf(GAMMA)) / CONTRAST
}

#[track_caller]
fn assert_recovered(measured: &Value) {
    assert_near(&measured["gamma"], GAMMA, 0.03);
    assert_near(&measured["contrast"], CONTRAST, CONTRAST / 100.0);
    assert_near(&measured["white_cd_m2"], 1470.0, 0.5);
    let fields = [
        ("white", [1.0; 3]),
        ("red", [1.0, 0.0, 0.0]),
        ("green", [0.0, 1.0, 0.0]),
        ("blue", [0.0, 0.0, 1.0]),
    ];
    for (name, lit) in fields {
        // The dots that are off still leak.
        let [x, y] = xy(display::mix(
            lit.map(|share: f64| share.max(CONTRAST.recip())),
        ));
        assert_near(&measured[name]["x"], x, 0.001);
        assert_near(&measured[name]["y"], y, 0.001);
    }
    for level in [8, 16, 32, 47] {
        let expected = gray_cd_m2(level.into());
        assert_near(
            &patch(measured, &format!("gray-{level}"))["Y"],
            expected,
            expected / 1e3,
        );
    }
}

#[test]
fn an_unknown_display_is_recovered_through_one_process_and_makes_a_profile_and_a_panel() {
    isolated(|programs| {
        let bench = Bench::new(programs);
        let measured = bench.measure("--serial A7 --ti3 module.ti3 --as-panel own.ron");
        assert_recovered(&measured);
        assert_eq!(bench.meter.state().set_ups, 1);
        assert!(!bench.is_spotread_running());
        assert_eq!(measured["simulated"], true, "the bridge is");
        assert!(
            measured["instruments"][0]
                .as_str()
                .unwrap()
                .contains(klein::SERIAL),
            "{}",
            measured["instruments"]
        );
        assert_eq!(
            [
                &patch(&measured, "black")["reads"],
                &patch(&measured, "white")["reads"]
            ],
            [3, 1]
        );

        let home = bench.rig.home();
        let argyll = |line: &str| {
            let output = Command::new("/bin/sh")
                .args(["-c", line])
                .env("PATH", programs)
                .current_dir(home)
                .output()
                .unwrap();
            assert!(output.status.success(), "{line}: {output:?}");
            String::from_utf8(output.stdout).unwrap()
        };
        argyll("colprof -as module");
        let looked_up = argyll("echo 0 1 0 | xicclu -v0 -ia -px module.icc");
        let green: Vec<f64> = looked_up
            .split_whitespace()
            .map(|it| it.parse().unwrap())
            .collect();
        let green = xy(green.try_into().unwrap());
        assert!(
            (0..2).all(|axis| (green[axis] - PRIMARIES[1][axis]).abs() < 0.003),
            "{green:?}"
        );

        // The glass of the new panel gives the display's light back.
        assert_recovered(&crate::support::json(
            home,
            "measure --port sim --panel own.ron",
        ));
    });
}

#[test]
fn a_full_sweep_has_the_panel_show_where_the_meter_goes() {
    isolated(|programs| {
        let bench = Bench::new(programs);
        let mut child = bench.start("--sweep full --angle 0,-40 --angle 30,0");
        let mut operator = child.stdin.take().unwrap();
        let mut questions = 0;
        for line in BufReader::new(child.stderr.as_mut().unwrap())
            .lines()
            .map(Result::unwrap)
        {
            if line.contains("Aim the meter") {
                let display = &mut bench.meter.state().display;
                display.aim_at_mark();
                display.is_oblique = !line.contains("head on");
                questions += 1;
                writeln!(
                    operator,
                    "{}",
                    if line.contains("30° right") { "s" } else { "" }
                )
                .unwrap();
            }
        }
        let measured = finish(child);
        assert_eq!(questions, 1 + 4 + 2);
        assert_recovered(&measured);
        assert_near(
            &measured["uniformity_percent"],
            100.0 * (1.0 - SLOPE / 4.0) / (1.0 + SLOPE / 4.0),
            0.05,
        );
        assert_near(
            &measured["checkerboard_contrast"],
            CONTRAST,
            CONTRAST / 100.0,
        );
        assert_near(
            &measured["crosstalk_percent"][0],
            100.0 * CROSSTALK / 2.0,
            0.05,
        );
        assert_near(&measured["crosstalk_percent"][1], 0.0, 0.05);
        let [angle] = &measured["angles"].as_array().unwrap()[..] else {
            panic!("{}", measured["angles"]);
        };
        assert_eq!(angle["v_deg"], -40.0);
        assert_near(&angle["contrast"], 10.0, 0.01);
    });
}

#[test]
fn failed_reads_are_tried_again_and_never_averaged_in() {
    isolated(|programs| {
        let bench = Bench::new(programs);
        bench.meter.state().faults = vec![
            (0, Fault::OverRange, 1),
            (8, Fault::OverRange, 2),
            (16, Fault::Fatal, 1),
            (32, Fault::Zero, 20),
        ];
        assert_recovered(&bench.measure(""));
        assert!(
            bench
                .meter
                .state()
                .faults
                .iter()
                .all(|&(_, _, left)| left == 0)
        );
    });
}

#[test]
fn no_light_on_a_lit_patch_is_an_error_but_on_black_gives_a_least_contrast() {
    isolated(|programs| {
        let bench = Bench::new(programs);
        bench.meter.state().faults = vec![(63, Fault::Zero, u32::MAX)];
        assert_stops(
            bench.start(""),
            &["at the patch white", "no light on a lit patch"],
        );

        bench.meter.state().faults = vec![(0, Fault::Zero, u32::MAX)];
        let measured = bench.measure("--floor 0.1 --report report.html");
        assert_eq!(measured["contrast"], Value::Null);
        assert_near(&measured["contrast_above"], 1470.0 / 0.1, 5.0);
        let report = std::fs::read_to_string(bench.rig.home().join("report.html")).unwrap();
        assert!(report.contains("above 14699") || report.contains("above 14700"));
    });
}

#[test]
fn a_meter_or_a_bridge_that_is_unplugged_is_waited_for() {
    isolated(|programs| {
        let mut bench = Bench::new(programs);
        bench.meter.state().faults = vec![(16, Fault::Unplugged, 1)];
        let child = bench.start("");
        eventually("the meter goes", || {
            Path::new(METER).symlink_metadata().err()
        });
        bench.meter.plug_in();
        bench.await_reading_of(32);
        bench.rig.swap_bridge(&[]);
        let measured = finish(child);
        assert_recovered(&measured);
        assert!(
            measured["warnings"]
                .to_string()
                .contains("lost its picture")
        );
    });
}

#[test]
fn a_hang_ctrl_c_or_a_kill_loses_no_reading_and_one_patch_can_be_redone() {
    isolated(|programs| {
        let bench = Bench::new(programs);
        bench.meter.state().faults = vec![(16, Fault::Silent, u32::MAX)];
        assert_stops(
            bench.start("--save record.ron --timeout 8"),
            &["at the patch gray-16", "--resume record.ron"],
        );
        assert!(!bench.is_spotread_running());

        bench.meter.state().seen.clear();
        bench.meter.state().faults = vec![(32, Fault::Silent, u32::MAX)];
        let child = bench.start("--resume record.ron");
        bench.await_reading_of(32);
        kill(Pid::from_raw(child.id() as i32), Signal::SIGINT).unwrap();
        assert_stops(child, &["at the patch gray-32", "stopped"]);
        assert!(!bench.is_spotread_running());

        bench.meter.state().seen.clear();
        let mut child = bench.start("--resume record.ron");
        bench.await_reading_of(32);
        child.kill().and_then(|()| child.wait()).unwrap();
        eventually("spotread ends too", || {
            (!bench.is_spotread_running()).then_some(())
        });

        bench.meter.state().faults.clear();
        assert_recovered(&bench.measure("--resume record.ron"));
        let seen = std::mem::take(&mut bench.meter.state().seen);
        assert!(
            !seen.contains(&[63; 3]) && !seen.contains(&[12; 3]),
            "{seen:?}"
        );

        bench.meter.state().display.contrast = 100.0;
        let measured = bench.measure("--resume record.ron --redo Black");
        assert_near(&measured["contrast"], 100.0, 1.0);
        assert!(
            bench
                .meter
                .state()
                .seen
                .iter()
                .all(|&levels| levels == [0; 3])
        );
    });
}

#[test]
fn a_correction_is_applied_and_an_unknown_display_type_is_named() {
    isolated(|programs| {
        let bench = Bench::new(programs);
        let matrix = "CCMX\n\nDESCRIPTOR \"Halves\"\nINSTRUMENT \"Klein K-10\"\nDISPLAY \"Any\"\nDISPLAY_TYPE_BASE_ID \"1\"\n\
            DISPLAY_TYPE_REFRESH \"NO\"\nCOLOR_REP \"XYZ\"\n\nNUMBER_OF_FIELDS 3\nBEGIN_DATA_FORMAT\nXYZ_X XYZ_Y XYZ_Z\nEND_DATA_FORMAT\n\n\
            NUMBER_OF_SETS 3\nBEGIN_DATA\n0.5 0.0 0.0\n0.0 0.5 0.0\n0.0 0.0 0.5\nEND_DATA\n";
        std::fs::write(bench.rig.home().join("half.ccmx"), matrix).unwrap();
        let measured = bench.measure("--correction half.ccmx");
        assert_near(&measured["white_cd_m2"], 735.0, 0.5);
        assert!(
            measured["instruments"]
                .to_string()
                .contains("corrected by half.ccmx")
        );
        assert_stops(bench.start("--display-type %"), &["display type"]);
    });
}

#[test]
fn the_search_for_meters_keeps_off_the_port_of_the_bridge() {
    isolated(|programs| {
        let home = tempfile::tempdir().unwrap();
        let (mut bridge, _far) = linked_terminal(Path::new("/dev/ttyUSB0"));
        std::os::unix::fs::symlink("/dev/ttyUSB0", home.path().join("port")).unwrap();
        let display = Display {
            frame_file: PathBuf::new(),
            spot: [0.5; 2],
            is_oblique: false,
            contrast: CONTRAST,
        };
        let _meter = Klein::start(METER, display);
        let list = |port: &str| {
            let mut command = panelbench(home.path());
            let output = command
                .args(["instruments", "--port", port])
                .env("PATH", programs)
                .output()
                .unwrap();
            String::from_utf8(output.stdout).unwrap()
        };
        let listed = list("port");
        assert!(
            listed
                .lines()
                .any(|line| line.starts_with("spotread:1") && line.contains("K-10")),
            "{listed}"
        );
        assert!(bridge.read(&mut [0]).is_err());
        // This shows that the port would have been probed.
        list("sim");
        assert_eq!(bridge.read(&mut [0]).unwrap(), 1);
    });
}
