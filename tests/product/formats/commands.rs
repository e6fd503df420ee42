//! `import-panel` and `timing --export`.

use std::path::Path;

use bridge_core::config::{Edge, Enable, Level};
use panelbench::panel::{Panel, Sourced};

use super::{fixture, fixture_path, shell, tft};
use crate::support::{json, panelbench, run};
use crate::{TFT, assert_fails};

fn home_with(names: &[&str]) -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    for name in names {
        std::fs::copy(fixture_path(name), folder.path().join(name)).unwrap();
    }
    folder
}

/// What a command that must succeed prints on standard output and on standard error.
fn printed(home: &Path, arguments: &str) -> [String; 2] {
    let output = run(home, arguments);
    let streams = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    assert!(output.status.success(), "{arguments}: {}", streams[1]);
    streams
}

#[test]
fn what_was_assumed_is_printed_and_flags_settle_it() {
    let folder = home_with(&["stm32.c", "drm.log"]);
    let home = folder.path();
    let [_, said] = printed(home, "import-panel drm.log -o p.ron");
    for line in [
        "Read the DRM log drm.log:",
        "  HSYNC level     active high\n",
        "  DE level        active high, assumed.",
        "  sampling edge   falling, assumed.",
        "  depth           6 bits a dot, assumed.",
    ] {
        assert!(said.contains(line), "{said}");
    }
    let assumed = &json(home, "import-panel stm32.c -o p.ron")["assumed"];
    assert_eq!(
        Vec::from_iter(assumed.as_object().unwrap().keys()),
        ["clock", "depth"]
    );

    let flags = "--de HIGH --sample-edge falling --hsync low --vsync high --bits 8 --clock 9,2MHz";
    let [_, said] = printed(home, &format!("import-panel stm32.c {flags} -o p.ron"));
    assert!(
        !said.contains("assumed") && !said.contains("is taken"),
        "{said}"
    );
    let panel = Panel::load(&home.join("p.ron")).unwrap();
    let tft = tft(&panel);
    assert_eq!(
        (tft.hsync_level, tft.vsync_level, tft.enable),
        (Level::Low, Level::High, Enable::ActiveHigh)
    );
    assert_eq!(
        (&tft.sampling_edge, tft.clock_mhz.typ),
        (&Sourced::Stated(Edge::Falling), 9.2)
    );
    assert_eq!(
        (panel.pixels.bits_per_dot, &panel.notes),
        (8, &Default::default())
    );
}

#[test]
fn a_clock_that_is_set_outside_the_sources_range_is_not_driven() {
    let folder = home_with(&["driver.c"]);
    let [_, said] = printed(
        folder.path(),
        "import-panel driver.c --timing small --bits 6 --clock 20 -o p.ron",
    );
    assert!(said.contains("out of specification"), "{said}");
    assert_fails(
        folder.path(),
        "send --panel p.ron --pattern red",
        1,
        "8 to 12",
    );
}

#[test]
fn a_sync_level_that_was_only_assumed_is_no_limit() {
    let folder = tempfile::tempdir().unwrap();
    let numbers = "9;480;482;523;525;272;274;284;286";
    for (flags, is_passed) in [("", true), (";-hsync", false)] {
        printed(
            folder.path(),
            &format!("import-panel --modeline {numbers}{flags} -o p.ron"),
        );
        let output = run(
            folder.path(),
            &format!("timing --panel p.ron --modeline {numbers};+hsync"),
        );
        assert_eq!(output.status.success(), is_passed);
    }
}

#[test]
fn the_content_decides_whatever_the_name_or_the_way_in() {
    let folder = home_with(&["edid.bin"]);
    let home = folder.path();
    std::fs::rename(home.join("edid.bin"), home.join("edid.dts")).unwrap();
    let stdin = std::fs::File::open(home.join("edid.dts")).unwrap();
    let piped = panelbench(home)
        .args(["import-panel", "-", "-o", "piped.ron"])
        .stdin(stdin)
        .output();
    assert!(piped.unwrap().status.success());
    printed(home, "import-panel edid.dts -o file.ron");
    printed(home, "import-panel --dts edid.dts -o flag.ron");
    let row = fixture("kmsprint.txt");
    let pasted = panelbench(home)
        .args([
            "import-panel",
            "--name",
            "WQ43",
            "-o",
            "row.ron",
            "--modeline",
            &row,
        ])
        .output();
    assert!(pasted.unwrap().status.success());
    for name in ["piped", "file", "flag", "row"] {
        let panel = Panel::load(&home.join(name).with_extension("ron")).unwrap();
        assert_eq!(
            (panel.name.as_str(), tft(&panel).clock_mhz.typ),
            ("WQ43", 9.2)
        );
    }
    assert_fails(home, "import-panel file.ron -o file.ron", 2, "is an input");
    assert_fails(
        home,
        "import-panel none.txt -o p.ron",
        2,
        "none.txt: cannot be read",
    );
}

#[test]
fn the_files_that_a_tree_includes_are_read_if_they_lie_beside_it() {
    let folder = home_with(&["zephyr.overlay"]);
    let home = folder.path();
    let board = "/include/ \"zephyr.overlay\"\n#include \"soc.dtsi\"\n&zephyr_lcd_controller { width = <400>; };";
    std::fs::write(home.join("board.dts"), format!("/dts-v1/;\n{board}")).unwrap();
    let [_, said] = printed(home, "import-panel board.dts -o p.ron");
    assert!(
        said.contains("400×272") && said.contains("it includes soc.dtsi, which"),
        "{said}"
    );
    std::fs::write(home.join("soc.dtsi"), "\n}").unwrap();
    assert_fails(
        home,
        "import-panel board.dts -o p.ron",
        2,
        "soc.dtsi: line 2, column 1: this brace closes no node",
    );
    std::fs::write(home.join("soc.dtsi"), "#include \"soc.dtsi\"").unwrap();
    assert_fails(
        home,
        "import-panel board.dts -o p.ron",
        2,
        "includes are nested deeper",
    );
}

/// The datasheet's clock is 22.66 to 27.69 MHz. A line is 640, 56, 48 and 56 clocks, and a frame
/// 480, 11, 2 and 32 lines. Both syncs are active low, DE is active high, and data is sampled as
/// the clock falls.
#[test]
fn each_export_has_the_datasheets_timing_in_its_own_terms() {
    let folder = tempfile::tempdir().unwrap();
    let forms: [(&str, &[&str]); 5] = [
        (
            "raspberry-pi",
            &[
                "dtoverlay=vc4-kms-dpi-generic,clock-frequency=25180000\n",
                "dtparam=hactive=640,hfp=56,hsync=48,hbp=56\n",
                "dtparam=vactive=480,vfp=11,vsync=2,vbp=32\n",
                "dtparam=hsync-invert,vsync-invert\n",
                "# assumed: line blanking, frame blanking, sampling edge\n",
            ],
        ),
        (
            "zephyr",
            &[
                "width = <640>;",
                "clock-frequency = <25180000>;",
                "pixelclk-active = <1>; /* assumed",
            ],
        ),
        (
            "esp-idf",
            &[
                ".vsync_back_porch = 32,",
                ".hsync_idle_low = 0,",
                ".de_idle_high = 0,",
                ".pclk_active_neg = 1,",
            ],
        ),
        (
            "stm32-ltdc",
            &[
                "HorizontalSync = 47;",
                "AccumulatedHBP = 103;",
                "AccumulatedActiveW = 743;",
                "TotalWidth = 799;",
                "VerticalSync = 1;",
                "AccumulatedVBP = 33;",
                "AccumulatedActiveH = 513;",
                "TotalHeigh = 524;",
                "LTDC_DEPOLARITY_AL;",
                "LTDC_PCPOLARITY_IPC;",
            ],
        ),
        (
            "panel-simple",
            &[
                ".pixelclock = { 22660000, 25180000, 27690000 },",
                "DISPLAY_FLAGS_HSYNC_LOW | DISPLAY_FLAGS_VSYNC_LOW,",
                "DRM_BUS_FLAG_DE_HIGH | DRM_BUS_FLAG_PIXDATA_SAMPLE_NEGEDGE,",
                ".width = 115,",
                ".compatible = \"kyocera,tcg057vglcs-h50\",",
            ],
        ),
    ];
    for (form, lines) in forms {
        let [text, said] = printed(
            folder.path(),
            &format!("timing --panel {TFT} --export {form}"),
        );
        assert!(lines.iter().all(|line| text.contains(line)), "{text}");
        assert!(
            said.contains("VSYNC's lead of 64 clocks") && said.contains("warning: assumed"),
            "{said}"
        );
    }
}

#[test]
fn an_export_warns_of_what_it_drops_and_its_device_trees_compile() {
    let folder = home_with(&["driver.c"]);
    let home = folder.path();
    printed(home, "import-panel driver.c --timing small -o p.ron");
    let [_, said] = printed(home, "timing --panel p.ron --export modeline");
    let dropped = "does not hold the DE level (active low), the sampling edge (rising), the depth (8 bits a dot), the size in millimetres or the limits";
    assert!(said.contains(dropped), "{said}");
    assert_eq!(
        printed(home, "timing --panel p.ron --export panel-simple")[1],
        ""
    );

    let [node, zephyr] = ["dts", "zephyr"]
        .map(|form| printed(home, &format!("timing --panel p.ron --export {form}"))[0].clone());
    std::fs::write(
        home.join("a.dts"),
        format!("/dts-v1/; / {{ lcdc: lcdc {{ }}; {node} }}; {zephyr}"),
    )
    .unwrap();
    let script = "dtc -q -o a.dtb a.dts; fdtget a.dtb /panel-timing clock-frequency /lcdc/display-timings de-active";
    assert_eq!(shell(home, script), b"8000000 9200000 12000000\n0\n");
}
