//! `stream`, with real pipes and a bridge on a pseudo-terminal.

use std::io::{Read, Write};
use std::path::Path;
use std::process::{Command, Stdio};

use serde_json::Value;

use super::{ffmpeg, ffmpeg_output, film, interface, on_six_bits, ppm};
use crate::pictures::photograph;
use crate::support::{Process, Rig, eventually, json, panelbench};
use crate::{STN, TFT, assert_fails};

fn start(home: &Path, arguments: &str, input: impl Into<Stdio>) -> Process {
    let mut command = panelbench(home);
    command.args(format!("stream --port port --panel {TFT} --json {arguments}").split(' '));
    Process(
        command
            .stdin(input)
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap(),
    )
}

/// The JSON of a stream that succeeds, and its standard error.
fn finish(mut stream: Process) -> (Value, String) {
    let (mut printed, mut said) = (String::new(), String::new());
    stream
        .0
        .stdout
        .take()
        .unwrap()
        .read_to_string(&mut printed)
        .unwrap();
    stream
        .0
        .stderr
        .take()
        .unwrap()
        .read_to_string(&mut said)
        .unwrap();
    assert!(stream.0.wait().unwrap().success(), "{said}");
    (serde_json::from_str(&printed).unwrap(), said)
}

fn counts(report: &Value) -> [u64; 4] {
    [
        "frames_in",
        "frames_shown",
        "frames_dropped",
        "frames_reduced",
    ]
    .map(|field| report[field].as_u64().unwrap())
}

#[test]
fn frames_from_ffmpeg_are_exact_at_the_bridge_and_the_last_stays() {
    let rig = Rig::start();
    let source = "-f lavfi -i testsrc=size=640x480:rate=5 -frames:v 8";
    let expected = on_six_bits(&ffmpeg_output(
        rig.home(),
        &format!("{source} -f rawvideo -pix_fmt rgb24 -"),
    ));
    let piped = || {
        let mut command = ffmpeg(rig.home(), &format!("{source} -f image2pipe -c:v ppm -"));
        Process(
            command
                .stdout(Stdio::piped())
                .spawn()
                .expect("ffmpeg is installed"),
        )
    };

    // The test stands in the pipe, and lets a frame pass once it has seen the one before.
    let (mut writer, mut stream) = (piped(), start(rig.home(), "-", Stdio::piped()));
    let (mut from, mut to) = (
        writer.0.stdout.take().unwrap(),
        stream.0.stdin.take().unwrap(),
    );
    for (number, image) in expected.iter().enumerate() {
        std::io::copy(&mut from.by_ref().take(ppm(image).len() as u64), &mut to).unwrap();
        rig.wait_for(&format!("frame {number}"), image);
    }
    drop(to);
    assert_eq!(counts(&finish(stream).0), [8, 8, 0, 0]);

    json(rig.home(), "off --port port");
    let mut writer = piped();
    let (report, _) = finish(start(
        rig.home(),
        "--every-frame -",
        writer.0.stdout.take().unwrap(),
    ));
    assert!(
        counts(&report) == [8, 8, 0, 0]
            && report["verified"] == true
            && report["picture_bytes"].as_u64() > Some(0)
    );
    assert!(rig.shown().as_ref() == expected.last());
    let status = json(rig.home(), "status --port port");
    assert_eq!(
        (&status["power"], &status["checksum"]),
        (&"on".into(), &report["checksum"])
    );
}

#[test]
fn a_named_pipe_is_streamed_through_an_unplug_until_ctrl_c() {
    let mut rig = Rig::start();
    let succeeds = |command: &mut Command| assert!(command.status().unwrap().success());
    succeeds(Command::new("mkfifo").arg(rig.home().join("pipe")));
    let stream = start(rig.home(), "--backlight 40 pipe", Stdio::null());
    let mut pipe = std::fs::File::create(rig.home().join("pipe")).unwrap();
    pipe.write_all(&ppm(&interface(1))).unwrap();
    rig.wait_for("the first frame", &interface(1));

    rig.swap_bridge(&[]);
    rig.wait_for("the first frame again, with no new one", &interface(1));
    pipe.write_all(&ppm(&interface(2))).unwrap();
    rig.wait_for("the second frame", &interface(2));

    pipe.write_all(b"P6 640 480 255\nhalf a frame").unwrap();
    stream.signal("INT");
    let (report, said) = finish(stream);
    assert!(
        counts(&report) == [2, 2, 0, 0] && said.contains("waiting for the bridge"),
        "{report} {said}"
    );
    let status = json(rig.home(), "status --port port");
    assert_eq!(
        (&status["checksum"], &status["backlight_percent"]),
        (&report["checksum"], &40.into())
    );
}

#[test]
fn a_stream_leaves_another_bridge_on_its_port_alone_and_says_why() {
    let linux = ["--linux", "640x480"];
    let cases: [(&[&str], &[&str], &str); 3] = [
        (
            &[],
            &["--store", "200000"],
            "memory is 200000 bytes, and was 221184",
        ),
        (&[], &linux, "name is panelbench Linux bridge"),
        (
            &linux,
            &["--linux", "800x480"],
            "another display is on Virtual-1",
        ),
    ];
    for (first, second, reason) in cases {
        let mut rig = Rig::with_flags(first);
        let mut stream = start(rig.home(), "--backlight 40 -", Stdio::piped());
        let mut pipe = stream.0.stdin.take().unwrap();
        pipe.write_all(&ppm(&interface(1))).unwrap();
        rig.wait_for("the first frame", &interface(1));
        rig.swap_bridge(second);

        let end = eventually("the stream's end", || stream.0.try_wait().unwrap());
        let said = std::io::read_to_string(stream.0.stderr.take().unwrap()).unwrap();
        assert!(end.code() == Some(1) && said.contains(reason), "{said}");
        let status = json(rig.home(), "status --port port");
        assert!(status["panel"].is_null() && status["backlight_percent"] == 100);
    }
}

#[test]
fn a_file_plays_no_faster_than_its_rate_and_without_one_loses_no_frame() {
    let folder = tempfile::tempdir().unwrap();
    let home = folder.path();
    std::fs::write(home.join("film.ppm"), film(&[1, 2, 3, 4].map(interface))).unwrap();
    ffmpeg_output(
        home,
        "-f lavfi -i color=red:size=64x48:rate=2 -frames:v 4 film.y4m",
    );
    assert_eq!(
        counts(&json(
            home,
            &format!("stream --panel {STN} --vcont 26.5 film.ppm")
        )),
        [4, 4, 0, 0]
    );
    // Only the least time is held to, which no slow machine can undercut.
    for arguments in ["film.y4m", "--fps 2,0 film.ppm"] {
        let started = std::time::Instant::now();
        assert_eq!(
            json(home, &format!("stream --panel {TFT} {arguments}"))["frames_in"],
            4
        );
        assert!(started.elapsed().as_secs_f64() >= 1.5, "{arguments}");
    }
}

#[test]
fn what_cannot_be_streamed_is_refused_with_the_way_out() {
    let rig = Rig::start();
    let home = rig.home();
    std::fs::write(home.join("photo.ppm"), film(&[interface(1), photograph()])).unwrap();
    std::fs::write(home.join("notes.txt"), "no film").unwrap();
    let fails = |arguments: &str, code, message| {
        assert_fails(
            home,
            &format!("stream --port port --panel {TFT} {arguments}"),
            code,
            message,
        )
    };
    fails("notes.txt", 2, "notes.txt: frame 1 is not PPM");
    fails("nowhere.y4m", 2, "nowhere.y4m: cannot be read");
    fails("dump", 2, "dump: is a folder");
    fails("--size 640 photo.ppm", 2, "as in 640x480");
    fails("--fps 0 photo.ppm", 2, "from 0.01 to 1000");
    assert_eq!(json(home, "status --port port")["power"], "off");
    fails(
        "photo.ppm",
        1,
        "or the panel would flash black between the two; `--reduce`",
    );
    assert!(rig.shown().unwrap() == interface(1));
    let report = json(
        home,
        &format!("stream --port port --panel {TFT} --reduce photo.ppm"),
    );
    assert_eq!(counts(&report), [2, 2, 0, 1]);
    assert_fails(home, "--reduce", 2, "--stream");
}

#[test]
fn ctrl_c_ends_a_stream_whose_bridge_has_hung_without_waiting_for_it() {
    let rig = Rig::with_flags(&["--linux", "640x480"]);

    let mut stream = start(rig.home(), "--log a.log -", Stdio::piped());
    let mut pipe = stream.0.stdin.take().unwrap();
    pipe.write_all(&ppm(&interface(1))).unwrap();
    rig.wait_for("the first frame", &interface(1));
    rig.bridge.signal("STOP");
    eventually("a request with no reply", || {
        let log = std::fs::read_to_string(rig.home().join("a.log")).unwrap();
        log.contains("no reply").then_some(())
    });
    stream.signal("INT");
    let said = std::io::read_to_string(stream.0.stderr.take().unwrap()).unwrap();
    assert!(
        said.contains("was stopped before") && !said.contains("silent"),
        "{said}"
    );
}
