use std::path::Path;

use bridge_core::config::{Edge, Enable, Level};
use panelbench::panel::import::{from_device_tree, from_modeline};
use panelbench::panel::{Blanking, Panel, PanelFigure, Timing, TimingReport, Verdict};

use crate::source;
use crate::support::{json, panelbench, run};

fn blanking(sync: u16, back_porch: u16, front_porch: u16) -> Blanking {
    Blanking {
        sync,
        back_porch,
        front_porch,
    }
}

#[test]
fn a_modeline_reads_the_same_wherever_it_was_copied_from() {
    let numbers = "800 824 896 992 480 483 493 500";
    for text in [
        format!("29.5 {numbers} -hsync +vsync"),
        format!(
            "# 800x480 59.48 Hz (CVT) hsync: 29.74 kHz\r\nModeline \"800x480_60.00\"   29.50  {numbers} -hsync +vsync\r\n"
        ),
        format!(
            "[  12.3] (II) modeset(0): Modeline \"800x480\"x59.5   29.50  {numbers} -hsync +vsync (29.7 kHz eP)"
        ),
        format!("xrandr --newmode wide 29.5 {numbers} -HSync +VSync"),
        format!(
            "\u{feff}MODELINE “my mode”\t29,5;{} −hsync +vsync",
            numbers.replace(' ', ";")
        ),
    ] {
        let import = from_modeline(&text).unwrap();
        assert_eq!(
            (import.mode.clock_mhz, import.mode.size),
            (29.5, [800, 480]),
            "{text}"
        );
        assert_eq!(
            import.mode.blanking,
            [blanking(72, 96, 24), blanking(10, 7, 3)]
        );
        assert_eq!(
            (import.mode.sync_levels, import.warnings.len()),
            ([Some(Level::Low), Some(Level::High)], 0)
        );
    }
    let contradicted = from_modeline(&format!("\"800x480@75\" 29.5 {numbers}")).unwrap();
    assert!(contradicted.warnings[0].contains("claims 75 Hz, but its numbers make 59.48 Hz"));
}

#[test]
fn a_faulty_modeline_names_the_figure() {
    for (text, cause) in [
        ("", "the clock is missing"),
        ("25 640 656 752 800 480 490 492", "vtotal is missing"),
        (
            "25 640 630 752 800 480 490 492 525",
            "hsyncstart is 630, and must be at least hdisplay",
        ),
        (
            "NaN 640 656 752 800 480 490 492 525",
            "the clock must be from",
        ),
        ("25 0 656 752 800 480 490 492 525", "hdisplay must not be 0"),
        (
            "25 640 656 752 99999 480 490 492 525",
            "htotal must be a whole number",
        ),
        (
            "25 640 656 752 800 480 490 492 525 Interlace",
            "Interlace is not supported",
        ),
        ("25 5000 5001 5002 5003 480 490 492 525", "limit of 4096"),
    ] {
        let error = from_modeline(text)
            .and_then(|import| import.to_panel())
            .unwrap_err();
        assert!(error.contains(cause), "{error}");
    }
}

#[test]
fn a_board_file_gives_its_panel_with_ranges_polarities_and_size() {
    let import = from_device_tree(
        Path::new("board.dts"),
        &source("tests/fixtures/board.dts"),
        None,
    )
    .unwrap();
    assert_eq!(
        import.mode.blanking,
        [blanking(4, 43, 8), blanking(4, 12, 0)]
    );
    assert_eq!(
        (import.mode.enable, import.mode.sampling_edge),
        (Some(Enable::ActiveLow), Some(Edge::Rising))
    );
    assert!(
        import.warnings[0].ends_with("it is read as 2, 8, 75")
            && import.warnings[1].ends_with("also has old, wide")
    );
    let panel = import.to_panel().unwrap();
    let Timing::Tft(tft) = &panel.timing else {
        panic!("{panel:?}");
    };
    assert_eq!(
        (
            panel.name.as_str(),
            panel.pixels.width,
            panel.pixels.bits_per_dot
        ),
        ("wq43", 480, 8)
    );
    assert_eq!(
        (tft.clock_mhz.min, tft.clock_mhz.typ, tft.clock_mhz.max),
        (Some(8.0), 9.0, Some(12.0))
    );
    assert_eq!(
        (tft.hsync_level, tft.vsync_level),
        (Level::High, Level::Low)
    );
    assert!((panel.active_area_mm().width - 95.0).abs() < 0.01 && panel.optical.generic);

    let mut mode = import.mode;
    mode.blanking[0].front_porch = 76;
    let report = TimingReport::of_mode(&panel, &mode).unwrap();
    assert_eq!(
        report
            .with_verdict(Verdict::Violation)
            .map(|check| check.figure)
            .collect::<Vec<_>>(),
        ["front_clocks"]
    );
}

#[test]
fn among_several_timings_the_native_or_the_named_one_is_taken_as_last_amended() {
    let board = source("tests/fixtures/board.dts");
    let without_panel = board.clone() + "/delete-node/ &panel;";
    for (text, wanted) in [
        (&board, Some("WIDE")),
        (&board, Some("timing@1")),
        (&without_panel, None),
    ] {
        let import = from_device_tree(Path::new("board.dts"), text, wanted).unwrap();
        assert_eq!(
            (import.mode.size, import.mode.clock_mhz),
            ([800, 480], 29.232)
        );
        assert!(import.warnings[0].contains("claims 75 Hz, but its numbers make 60.00 Hz"));
    }
}

#[test]
fn a_clock_that_is_left_to_the_driver_or_given_in_kilohertz_gets_a_warning() {
    // 928 × 525 clocks at 60 Hz.
    for (clock, mhz, warning) in [
        ("0", 29.232, "is taken, for 60 Hz"),
        ("29232", 0.029_232, "makes 0.06 Hz"),
    ] {
        let board = source("tests/fixtures/board.dts").replace("29232000", clock);
        let import = from_device_tree(Path::new("board.dts"), &board, Some("wide")).unwrap();
        assert!(
            import.mode.clock_mhz == mhz && import.warnings[0].contains(warning),
            "{import:?}"
        );
    }
}

#[test]
fn any_polarity_but_zero_is_active_high_as_in_linux() {
    for (value, level) in [("<0>", Level::Low), ("<2>", Level::High)] {
        let board = source("tests/fixtures/board.dts")
            .replace("hsync-active = <1>", &format!("hsync-active = {value}"));
        let import = from_device_tree(Path::new("board.dts"), &board, None).unwrap();
        assert_eq!(import.mode.sync_levels[0], Some(level));
    }
}

#[test]
fn a_faulty_device_tree_gives_line_and_cause() {
    let board = source("tests/fixtures/board.dts");
    for (text, expected) in [
        (
            board.replace("vactive = <272>;", ""),
            "line 20, column 3: the timing small has no vactive",
        ),
        (
            board.replace("<272>", "<HEIGHT>"),
            "line 23, column 4: vactive has \"HEIGHT\", which is no number",
        ),
        (
            board.replace("<1 4 41>", "<1 4>"),
            "line 26, column 4: hsync-len has 2 numbers",
        ),
        (
            board.replace("<43>", "<(1 / 0)>"),
            "line 25, column 4: hback-porch overflows, or divides by zero",
        ),
        (
            board.replace("(1000 * 1000)", "(MHZ + MHZ)"),
            "line 21, column 4: clock-frequency is over the limit of 200 words",
        ),
        (
            board.replace("<272>", "<0>"),
            "vactive is 0, and must be from 1 to 65535",
        ),
        (
            board[..board.find("hsync-active").unwrap()].to_owned(),
            "line 20, column 3: this node is never closed",
        ),
        (
            "a {".repeat(500_000),
            "line 1, column 99: nodes are nested deeper than the limit of 32",
        ),
        (
            "/ { };".to_owned(),
            "has no panel-timing or display-timings node",
        ),
    ] {
        let error = from_device_tree(Path::new("board.dts"), &text, None)
            .unwrap_err()
            .to_string();
        assert!(
            error.starts_with("board.dts: ") && error.contains(expected),
            "{error}"
        );
    }
}

#[test]
fn an_imported_panel_is_driven_if_the_bridge_can_and_rendered_if_not() {
    let folder = tempfile::tempdir().unwrap();
    let home = folder.path();
    let utf16: Vec<u8> = format!("\u{feff}{}", source("tests/fixtures/board.dts"))
        .replace('\n', "\r\n")
        .encode_utf16()
        .flat_map(u16::to_le_bytes)
        .collect();
    std::fs::write(home.join("board.dts"), utf16).unwrap();
    std::fs::write(
        home.join("latin1.dts"),
        [b"// \xa9\n", source("tests/fixtures/board.dts").as_bytes()].concat(),
    )
    .unwrap();
    assert!(
        run(home, "import-panel --dts latin1.dts -o latin1.ron")
            .status
            .success()
    );
    assert!(
        run(
            home,
            "import-panel --dts board.dts --timing wide --name Wide -o wide.ron"
        )
        .status
        .success()
    );
    let sent = json(home, "send --panel wide.ron --pattern walking-bits");
    assert!(
        sent["panel"] == "Wide" && (sent["refresh_hz"].as_f64().unwrap() - 60.0).abs() < 0.2,
        "{sent}"
    );

    let largest = "1100 4096 4104 4136 4176 4096 4100 4108 4200";
    assert!(
        panelbench(home)
            .args([
                "import-panel",
                "--bits",
                "3",
                "-o",
                "big.ron",
                "--modeline",
                largest
            ])
            .output()
            .unwrap()
            .status
            .success()
    );
    assert!(Panel::load(&home.join("big.ron")).unwrap().optical.generic);
    crate::assert_fails(
        home,
        "send --panel big.ron --pattern red",
        1,
        "the bridge refused: ",
    );
    assert!(
        run(
            home,
            "render --panel big.ron --pattern gray-ramp -o big.bmp"
        )
        .status
        .success()
    );
    let ramp = image::open(home.join("big.bmp")).unwrap().into_rgb8();
    assert_eq!(
        [511, 512, 4095].map(|x| ramp[(x, 4095)][0]),
        [0, 0b0010_0100, 255]
    );
}

#[test]
fn a_generic_figure_is_assumed_until_it_is_stated_and_that_outlasts_a_save() {
    use PanelFigure::{Brightness, Contrast, DotOrder, DotPitch, Gamma, Red};
    let import = from_modeline("9 480 488 492 535 272 278 281 293").unwrap();
    let mut panel = import.to_panel().unwrap();
    let assumed = |panel: &Panel| {
        [Brightness, Contrast, Gamma, Red, DotPitch, DotOrder].map(|it| panel.is_assumed(it))
    };
    assert_eq!(assumed(&panel), [true; 6]);
    assert!(!panel.to_ron().contains("stated"));

    panel.state(Brightness);
    panel.state(Gamma);
    let mut panel = Panel::parse(Path::new("saved.ron"), &panel.to_ron()).unwrap();
    assert_eq!(assumed(&panel), [false, true, false, true, true, true]);
    assert_eq!(panel.optical.gamma.reason(), Some("Chosen by the user."));
    // An inspection goes by this flag, and judges no optical reading while it is set.
    assert!(panel.optical.generic);

    panel.notes.colours_are_stated = true;
    panel.notes.active_area_is_stated = true;
    assert_eq!(assumed(&panel), [false, true, false, false, false, true]);
    panel.optical.generic = false;
    assert_eq!(assumed(&panel), [false, false, false, false, false, true]);
}
