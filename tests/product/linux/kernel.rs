//! The program itself, on Debian's kernel in QEMU. What is on the screen is QEMU's word.

use std::path::Path;
use std::process::Command;

use image::RgbImage;
use serde_json::json;

use super::ports::Sshd;
use super::{project, sized};
use crate::faults::cable::noise;
use crate::pictures::rendered;
use crate::support::{Process, eventually, json, run};
use crate::{TFT, assert_fails};

struct Guest {
    emulator: Process,
    folder: tempfile::TempDir,
}

impl Guest {
    fn boot(flags: &[&str]) -> Self {
        let folder = tempfile::tempdir().unwrap();
        let mut command = Command::new(project().join("bridge/emulate-linux"));
        command
            .current_dir(&folder)
            .env("TMPDIR", folder.path())
            .args(["--link", "port", "--dump", "dump"])
            .args(flags);
        let mut guest = Self {
            emulator: Process(command.spawn().unwrap()),
            folder,
        };
        // A first start fetches QEMU and the kernel. The emulator itself gives up on a guest that hangs.
        while !guest.home().join("port").exists() {
            assert_eq!(
                guest.emulator.0.try_wait().unwrap(),
                None,
                "the emulator has ended"
            );
            std::thread::sleep(std::time::Duration::from_millis(100));
        }
        eventually("the bridge", || {
            run(guest.home(), "status --port port")
                .status
                .success()
                .then_some(())
        });
        guest
    }

    fn home(&self) -> &Path {
        self.folder.path()
    }

    fn screen(&self) -> RgbImage {
        image::open(self.home().join("dump/frame.png"))
            .unwrap()
            .into_rgb8()
    }

    fn wait_for(&self, what: &str, expected: &RgbImage) {
        eventually(what, || (self.screen() == *expected).then_some(()));
    }

    /// The text console, once the guest has written on it.
    fn console(&self) -> RgbImage {
        eventually("the console", || {
            Some(self.screen()).filter(|screen| screen.iter().any(|&value| value > 0))
        })
    }

    fn log(&self) -> String {
        std::fs::read_to_string(self.home().join("dump/console.log")).unwrap()
    }

    /// Writes a panel of `size`, and returns the flag that names it.
    fn panel(&self, size: [u32; 2]) -> String {
        let name = format!("{}x{}.ron", size[0], size[1]);
        sized(size).save(&self.home().join(&name)).unwrap();
        format!("--panel {name}")
    }

    /// Sends `source`, and holds the screen to what `render` makes of it.
    fn shows(&self, source: &str) -> serde_json::Value {
        let sent = json(self.home(), &format!("send --port port {source}"));
        assert!(
            sent["verified"] == true && self.screen() == rendered(self.home(), source),
            "{source}"
        );
        sent
    }
}

#[test]
fn the_screen_is_exactly_what_render_draws_and_the_console_comes_back() {
    let guest = Guest::boot(&[]);
    let (home, console) = (guest.home(), guest.console());
    for size in [[800, 480], [1366, 768], [1920, 1080], [720, 1280]] {
        let panel = guest.panel(size);
        let snow = noise(size, 8, size[0], |byte| byte).to_image();
        snow.save(home.join("noise.bmp")).unwrap();
        for source in [
            "--pattern gray-ramp",
            "--pattern checker",
            "--pattern circles",
            "--image noise.bmp",
        ] {
            guest.shows(&format!("{panel} {source}"));
        }
        assert!(guest.screen() == snow);
    }
    let sent = guest.shows(&format!("--panel {TFT} --pattern color-bars"));
    let display = &sent["display"];
    assert_eq!(
        [
            &display["driver"],
            &display["steps_on"],
            &display["measured_refresh_hz"],
            &display["sets_backlight"]
        ],
        [
            &json!("virtio_gpu"),
            &json!("timer"),
            &json!(null),
            &json!(false)
        ]
    );

    let small = guest.panel([320, 240]);
    let measured = json(home, &format!("measure --port port {small} --backlight 50"));
    assert_eq!(measured["backlight_is_set"], false);

    let panel = guest.panel([800, 480]);
    json(
        home,
        &format!("send --port port {panel} --set datasheet --dwell 0"),
    );
    assert!(guest.screen() == rendered(home, &format!("{panel} --pattern color-bars")));
    let frames = [1, 2, 3].map(|seed| noise([800, 480], 8, seed, |byte| byte).to_image());
    std::fs::write(
        home.join("film.rgb"),
        frames
            .each_ref()
            .map(|frame| frame.as_raw().clone())
            .concat(),
    )
    .unwrap();
    let streamed = json(
        home,
        &format!("stream --port port {panel} --size 800x480 film.rgb"),
    );
    assert!(streamed["frames_shown"] == 3 && guest.screen() == frames[2]);

    json(
        home,
        &format!("send --port port {panel} --pattern flash hold=40 background=blue"),
    );
    for colour in ["blue", "white", "blue"] {
        guest.wait_for(
            colour,
            &rendered(home, &format!("{panel} --pattern {colour}")),
        );
    }
    let tiny = format!("send --port port {} --pattern red", guest.panel([48, 16]));
    assert_fails(home, &tiny, 1, "refuses 48×16");
    guest.wait_for("the console after a refusal", &console);
    guest.shows(&format!("{panel} --pattern red"));
    json(home, "off --port port");
    guest.wait_for("the console after off", &console);

    let imported = json(home, "import-panel --port port -o own.ron");
    assert_eq!(
        [&imported["panel"], &imported["bits_per_dot"]],
        [&json!("QEMU Monitor"), &json!(8)]
    );
    let sent = guest.shows("--panel own.ron --pattern gray-ramp");
    assert!(
        guest.screen().dimensions() == (1280, 800)
            && !sent["display"]["notes"].to_string().contains("not one of")
    );

    let sshd = Sshd::start();
    sshd.stand_in_for_bridge(&home.join("port"));
    let source = format!("--panel {TFT} --pattern smpte-bars");
    let sent = sshd.run(&format!("send --port ssh:board {source}"));
    assert!(
        sent.status.success() && guest.screen() == rendered(home, &source),
        "{sent:?}"
    );
}

#[test]
fn of_two_displays_one_is_chosen_a_desktops_is_refused_and_an_exit_restores() {
    // The shell holds the second card as a desktop would, and ends the bridge on a sign from the test.
    let command = "exec 4</dev/dri/card1; mount -t debugfs none /tmp
        (until grep -q '\"320x240\"' /tmp/dri/0/state; do sleep 0.2; done; killall panelbench-bridge) &
        panelbench-bridge /dev/hvc0 4<&-";
    let guest = Guest::boot(&[
        "--display",
        "bochs",
        "--screen",
        "800x600",
        "--screen",
        "1024x768",
        "--command",
        command,
    ]);
    let (home, console) = (guest.home(), guest.console());
    let both = "Virtual-1 (800×600) and Virtual-2 (1024×768)";
    assert_fails(home, "import-panel --port port -o own.ron", 2, both);
    json(
        home,
        "import-panel --port port --connector virtual-2 -o second.ron",
    );
    assert_fails(
        home,
        "send --port port --panel second.ron --pattern red",
        1,
        "`sudo systemctl stop display-manager`",
    );
    let source = format!("--panel {TFT} --pattern circles");
    assert_fails(
        home,
        &format!("send --port port {source}"),
        1,
        "several displays are connected",
    );
    json(
        home,
        &format!("send --port port --connector Virtual-1 {source}"),
    );
    assert!(guest.screen() == rendered(home, &source));

    run(
        home,
        &format!(
            "send --port port --connector Virtual-1 {} --pattern red",
            guest.panel([320, 240])
        ),
    );
    eventually("the bridge's exit", || {
        guest.log().contains("has ended with 0").then_some(())
    });
    guest.wait_for("the console", &console);
}

#[test]
fn a_picture_outlasts_its_login_until_the_idle_time_is_up() {
    let guest = Guest::boot(&[
        "--command",
        "while :; do timeout 5 cat /dev/hvc0 | panelbench-bridge | cat >/dev/hvc0; echo logout; done",
    ]);
    let (home, console) = (guest.home(), guest.console());
    let source = format!("--panel {TFT} --pattern circles");
    let sent = guest.shows(&source);
    let logouts = guest.log().matches("logout").count();
    eventually("the login's end", || {
        (guest.log().matches("logout").count() > logouts).then_some(())
    });
    assert_eq!(
        json(home, "status --port port")["checksum"],
        sent["checksum"]
    );
    assert!(guest.screen() == rendered(home, &source));
    json(home, &format!("send --port port {source} --off-after 4"));
    guest.wait_for("the console", &console);
}

#[test]
fn a_user_who_may_not_open_the_card_is_told_how_to() {
    let guest = Guest::boot(&[
        "--command",
        "chmod 666 /dev/hvc0; su nobody -c 'panelbench-bridge /dev/hvc0'",
    ]);
    assert_fails(
        guest.home(),
        &format!("send --port port --panel {TFT} --pattern red"),
        1,
        "usermod -aG video",
    );
}

#[test]
fn a_connector_that_the_kernel_finds_unplugged_loses_its_picture_with_no_host_there() {
    // Once the picture's mode is set, the shell has the kernel take the cable for pulled.
    let command = "mount -t debugfs none /tmp
        (until grep -q '\"320x240\"' /tmp/dri/0/state; do sleep 0.2; done; sleep 5
        echo off >/sys/class/drm/card0-Virtual-1/status
        while grep -q '\"320x240\"' /tmp/dri/0/state; do sleep 0.2; done; echo given back) &
        panelbench-bridge /dev/hvc0";
    let guest = Guest::boot(&["--command", command]);
    let panel = guest.panel([320, 240]);
    run(
        guest.home(),
        &format!("send --port port {panel} --pattern red"),
    );
    eventually("the display's release", || {
        let log = guest.log();
        log.lines()
            .any(|line| line.trim() == "given back")
            .then_some(())
    });
    let status = json(guest.home(), "status --port port");
    assert!(status["checksum"].is_null() && status["connectors"][0]["connected"] == false);
}

#[test]
fn a_loop_steps_on_the_vertical_blanks_of_a_driver_that_has_them() {
    // vkms has no screen, so the shell watches the buffer that is scanned, and times five changes.
    let command = r#"mount -t debugfs none /tmp
        (scanned() { grep -m 1 -o 'fb=[1-9][0-9]*' /tmp/dri/0/state; }
        await_step() { old=$(scanned); while [ "$(scanned)" = "$old" ]; do sleep 0.05; done; }
        until grep -q '"320x240"' /tmp/dri/0/state; do sleep 0.2; done
        await_step; read start _ </proc/uptime
        for _ in 1 2 3 4 5; do await_step; done
        read end _ </proc/uptime; echo "stepped from $start to $end") &
        panelbench-bridge /dev/hvc0"#;
    let guest = Guest::boot(&["--display", "vkms", "--command", command]);
    let panel = guest.panel([320, 240]);
    let sent = json(
        guest.home(),
        &format!("send --port port {panel} --pattern flash hold=60"),
    );
    assert_eq!(sent["display"]["steps_on"], "vblank");
    let measured_hz = sent["display"]["measured_refresh_hz"].as_f64().unwrap();
    assert!((measured_hz - 60.0).abs() < 0.1, "{measured_hz}");

    let [start_s, end_s] = eventually("five steps", || {
        let log = guest.log();
        let (line, _) = log.split_once("stepped from ")?.1.split_once('\n')?;
        let (start, end) = line.trim().split_once(" to ")?;
        Some([start, end].map(|time| time.parse::<f64>().unwrap()))
    });
    // Four whole holds of a second lie between them, and a busy machine can only add to that.
    assert!(end_s - start_s > 3.9, "{start_s} to {end_s}");
}
