//! Bridges with USB serial numbers: simulated ones, which a made-up sysfs shows as USB devices.

use std::io::Write;
use std::os::unix::fs::symlink;
use std::path::Path;
use std::process::{Command, Stdio};

use crate::TFT;
use crate::isolation::isolated;
use crate::support::{Process, Rig, eventually, json, panelbench};

/// Has the system list the rig's port as `/dev/ttyACM0`, on a Pico with this serial number.
fn show_as_usb(rig: &Rig, serial: &str) {
    let device = rig.home().join("usb-device");
    let interface = device.join("interface");
    if !interface.exists() {
        let mount = ["-t", "tmpfs", "tmpfs", "/sys/class/tty"];
        assert!(
            Command::new("mount")
                .args(mount)
                .status()
                .unwrap()
                .success()
        );
        for folder in [
            &interface,
            &device.join("usb"),
            Path::new("/sys/class/tty/ttyACM0"),
        ] {
            std::fs::create_dir_all(folder).unwrap();
        }
        symlink(device.join("usb"), interface.join("subsystem")).unwrap();
        symlink(&interface, "/sys/class/tty/ttyACM0/device").unwrap();
        symlink(rig.port(), "/dev/ttyACM0").unwrap();
    }
    for (name, value) in [
        ("idVendor", "1209"),
        ("idProduct", "0001"),
        ("product", "panelbench bridge"),
        ("serial", serial),
    ] {
        std::fs::write(device.join(name), value).unwrap();
    }
}

#[test]
fn a_stream_resumes_on_the_same_serial_number_and_on_no_other_by_any_name_of_the_port() {
    isolated(|_| {
        let mut rig = Rig::start();
        for port in ["auto", "/dev/ttyACM0", "port"] {
            show_as_usb(&rig, "AAAA");
            let mut command = panelbench(rig.home());
            command.args(["stream", "--port", port, "--panel", TFT, "-"]);
            let command = command.stdin(Stdio::piped()).stderr(Stdio::piped());
            let mut stream = Process(command.spawn().unwrap());
            let mut frames = stream.0.stdin.take().unwrap();
            frames.write_all(b"P6 640 480 255\n").unwrap();
            frames.write_all(&vec![255; 640 * 480 * 3]).unwrap();
            let is_lit = |rig: &Rig| rig.shown().filter(|shown| shown[(320, 240)].0 == [255; 3]);
            eventually("the frame", || is_lit(&rig));
            rig.swap_bridge(&[]);
            eventually("the frame on the same bridge again", || is_lit(&rig));

            show_as_usb(&rig, "BBBB");
            rig.swap_bridge(&[]);
            let end = eventually("the stream's end", || stream.0.try_wait().unwrap());
            let said = std::io::read_to_string(stream.0.stderr.take().unwrap()).unwrap();
            assert!(
                said.contains("serial number is BBBB, and was AAAA"),
                "{said}"
            );
            assert_eq!(end.code(), Some(1));
            assert!(json(rig.home(), "status --port port")["panel"].is_null());
        }
    });
}
