use std::path::Path;

use serialport::SerialPort;

use crate::support::expected::{PANELS, picture};
use crate::support::{Rig, eventually, json, run};
use crate::{STN, TFT, assert_fails, edited_panel};

fn names(home: &Path, list: &str) -> Vec<String> {
    let entries = json(home, list);
    entries
        .as_array()
        .unwrap()
        .iter()
        .map(|entry| entry["name"].as_str().unwrap().to_owned())
        .collect()
}

#[test]
fn every_pattern_reaches_every_panel_through_a_pseudo_terminal() {
    let rig = Rig::start();
    let patterns = names(rig.home(), "patterns");
    assert_eq!(patterns.len(), 15);
    for shape in &PANELS {
        for pattern in &patterns {
            let source = format!("--panel {} --pattern {pattern}", shape.name);
            assert_eq!(
                json(rig.home(), &format!("send --port port {source}"))["verified"],
                true
            );
            assert!(
                run(rig.home(), &format!("render {source} -o out.png"))
                    .status
                    .success()
            );
            let rendered = image::open(rig.home().join("out.png")).unwrap().into_rgb8();
            assert!(rig.shown().unwrap() == rendered, "{source}");
            let is_loop = shape.stn && pattern.starts_with("gray-ramp");
            assert!(is_loop || rendered == picture(shape, pattern), "{source}");
        }
    }
}

#[test]
fn status_follows_send_and_off() {
    let rig = Rig::start();
    let sent = json(
        rig.home(),
        &format!(
            "send --port port --panel {STN} --set datasheet --dwell 0 --backlight 40 --vcont 26,5"
        ),
    );
    assert!(
        rig.shown().unwrap() == picture(&PANELS[4], "color-bars"),
        "the set's last step stays"
    );
    let status = json(rig.home(), "status --port port");
    assert_eq!([&status["power"], &status["panel"]], ["on", STN]);
    assert_eq!(
        (&status["checksum"], &status["simulated"]),
        (&sent["checksum"], &true.into())
    );
    assert_eq!(
        [&status["backlight_percent"], &status["vcont_v"]],
        [40.0, 26.5]
    );
    assert!((status["refresh_hz"].as_f64().unwrap() - 75.0).abs() < 0.1);
    assert_eq!(json(rig.home(), "off --port port")["power"], "off");
    assert!(rig.shown().unwrap().iter().all(|&value| value == 0));
}

#[test]
fn a_bridge_left_alone_powers_down() {
    let rig = Rig::start();
    json(
        rig.home(),
        &format!("send --port port --panel {TFT} --pattern white --off-after 1"),
    );
    eventually("the panel goes dark", || {
        rig.shown().filter(|shown| shown[(0, 0)].0 == [0; 3])
    });
}

#[test]
fn a_port_that_fails_says_how() {
    let rig = Rig::start();
    assert_fails(
        rig.home(),
        "status --port nowhere",
        1,
        "port nowhere is missing",
    );
    let (_master, mute) = serialport::TTYPort::pair().unwrap();
    assert_fails(
        rig.home(),
        &format!("status --port {}", mute.name().unwrap()),
        1,
        "is silent",
    );
    let _holder = panelbench::link::Client::open(rig.port().to_str().unwrap()).unwrap();
    assert_fails(rig.home(), "status --port port", 1, "port port is busy");
    assert_fails(
        rig.home(),
        "status --port dump",
        1,
        "cannot be opened as a serial port",
    );
}

#[test]
fn a_timing_out_of_specification_never_gets_power() {
    let rig = Rig::start();
    std::fs::write(
        rig.home().join("long.ron"),
        edited_panel(TFT, "front_porch: 56", "front_porch: 107"),
    )
    .unwrap();
    assert_fails(
        rig.home(),
        "send --port port --panel long.ron --pattern red",
        1,
        "line_clocks is 851, and must be 770 to 850",
    );
    assert_eq!(json(rig.home(), "status --port port")["power"], "off");
    std::fs::write(
        rig.home().join("deep.ron"),
        edited_panel(TFT, "bits_per_dot: 6", "bits_per_dot: 8"),
    )
    .unwrap();
    assert_fails(
        rig.home(),
        "send --port port --panel deep.ron --pattern red",
        1,
        "at most 6 bits a dot, not 8",
    );
}

#[test]
fn bad_input_exits_with_2_and_helps() {
    let folder = tempfile::tempdir().unwrap();
    for (arguments, message) in [
        (
            "render --panel tcg057vglcs --pattern red -o a.png",
            "did you mean TCG057VGLCS-H50",
        ),
        (
            "render --panel tcg057vglcs-h50 --pattern colour-bars -o a.png",
            "did you mean color-bars?",
        ),
        (
            "render --panel tcg057vglcs-h50 --pattern red -o a.gif",
            "must end in .png",
        ),
        (
            "render --panel kcs077vg2ea-g43 --pattern gray-ramp --frame 15 -o a.png",
            "last is 14",
        ),
        (
            "render --panel gone.ron --pattern red -o a.png",
            "gone.ron: cannot be read",
        ),
        ("probe --panel tcg057vglcs-h50 --rgb 1,2", "three numbers"),
        (
            "probe --panel tcg057vglcs-h50 --rgb 1,2,3 --v-angle NaN",
            "from -90 to 90",
        ),
        (
            "send --panel kcs077vg2ea-g43 --pattern red --vcont 28",
            "from 25.1 to 27.1 V",
        ),
    ] {
        assert_fails(folder.path(), arguments, 2, message);
    }
    assert_eq!(folder.path().read_dir().unwrap().count(), 0);
}

#[test]
fn users_panels_and_sets_work_by_name_and_export_safely() {
    let folder = tempfile::tempdir().unwrap();
    let home = folder.path();
    let config = home.join(if cfg!(target_os = "macos") {
        "Library/Application Support"
    } else {
        "config"
    });
    let set = r#"(version: 1, steps: [(name: "../../Up: out", pattern: "blue")])"#;
    let panel = edited_panel(TFT, &format!("name: \"{TFT}\""), "name: \"Mine\"");
    for (file, text) in [
        ("panelbench/panels/a.RON", panel.as_str()),
        ("panelbench/patterns/odd.ron", set),
    ] {
        std::fs::create_dir_all(config.join(file).parent().unwrap()).unwrap();
        std::fs::write(config.join(file), text).unwrap();
    }
    assert_eq!(names(home, "panels").last().unwrap(), "Mine");
    assert_eq!(names(home, "ports")[0], "sim");
    assert!(
        run(home, "render --panel mine --set odd -o out")
            .status
            .success()
    );
    assert!(
        run(home, "render --panel mine --pattern blue -o out/b.BMP")
            .status
            .success()
    );
    assert!(
        run(home, "render --panel mine --pattern blue -o out/b.ppm")
            .status
            .success()
    );
    for file in ["01-up-out.png", "b.BMP", "b.ppm"] {
        assert!(
            image::open(home.join("out").join(file))
                .unwrap()
                .into_rgb8()
                == picture(&PANELS[0], "blue"),
            "{file}"
        );
    }
}

#[test]
fn a_picture_passes_untouched_at_the_panels_size_and_is_fitted_at_another() {
    let rig = Rig::start();
    let send = |file: &str| {
        run(
            rig.home(),
            &format!("send --port port --panel {TFT} --image {file}"),
        )
    };
    let ramp = picture(&PANELS[0], "gray-ramp");
    image::DynamicImage::from(ramp.clone())
        .into_luma16()
        .save(rig.home().join("ramp.png"))
        .unwrap();
    assert_eq!(send("ramp.png").stderr, b"");
    assert!(rig.shown().unwrap() == ramp);

    let half_clear = image::RgbaImage::from_pixel(10, 10, image::Rgba([255, 0, 0, 130]));
    half_clear.save(rig.home().join("square.png")).unwrap();
    assert!(
        String::from_utf8_lossy(&send("square.png").stderr).contains("is 10×10, and is scaled")
    );
    let shown = rig.shown().unwrap();
    assert_eq!(
        [79, 80, 559, 560].map(|x| shown[(x, 0)][0]),
        [0, 130, 130, 0]
    );

    for (content, cause) in [
        ("P6 9000 9000 255 ", "limit of 8192"),
        ("words", "cannot be read as"),
    ] {
        std::fs::write(rig.home().join("bad.ppm"), content).unwrap();
        assert_fails(
            rig.home(),
            &format!("render --panel {TFT} --image bad.ppm -o a.png"),
            2,
            cause,
        );
    }
}
