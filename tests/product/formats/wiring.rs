//! Timings of panels that are not plain parallel ones, and of those that only look so.

use panelbench::import::Import;
use panelbench::panel::Wiring::{self, Dsi, Edp, Lvds, OtherLink, SerialRgb, StartUpTable};

use super::{FIXTURES, SMALL, assert_refused, edited, figures, fixture, import, named, tree};
use crate::support::{json, run};

/// The wiring that reaches the panel's file. Each kind must also have had its warning.
#[track_caller]
fn wiring_of(import: &Import) -> Vec<Wiring> {
    let wiring = import.to_panel().unwrap().notes.wiring;
    let warned = import.warnings.iter().filter(|it| it.contains("a Pico"));
    assert_eq!(warned.count(), wiring.len(), "{:?}", import.warnings);
    wiring.into_keys().collect()
}

#[track_caller]
fn assert_wiring(source: &str, expected: &[Wiring]) {
    assert_eq!(wiring_of(&import(source)), expected, "{source}");
}

#[test]
fn a_plain_parallel_panel_raises_no_alarm_in_any_format() {
    for (name, ..) in FIXTURES {
        assert_wiring(&fixture(name), &[]);
    }
    assert_wiring(&fixture("esphome.yaml"), &[]);
}

#[test]
fn a_device_tree_shows_the_link_in_the_panel_or_in_what_it_hangs_on() {
    let own: [(&str, &[Wiring]); 14] = [
        ("compatible = \"maker,wv70\", \"panel-lvds\";", &[Lvds]),
        ("compatible = \"simple-panel-dsi\";", &[Dsi]),
        ("compatible = \"maker,am800480dp\", \"panel-dpi\";", &[]),
        ("data-mapping = \"vesa-24\";", &[Lvds]),
        ("data-mapping = \"rgb24\";", &[]),
        ("bus-format = <MEDIA_BUS_FMT_RGB888_3X8>;", &[SerialRgb]),
        ("bus-format = <MEDIA_BUS_FMT_RGB666_1X24_CPADHI>;", &[]),
        ("bus-format = <0x1011>;", &[Lvds]),
        ("port { endpoint { bus-width = <8>; }; };", &[SerialRgb]),
        (
            "dsi,lanes = <4>; panel-init-sequence = [05 78 01 11];",
            &[Dsi, StartUpTable],
        ),
        ("compatible = \"sitronix,st7701\";", &[StartUpTable]),
        ("screen-type = <SCREEN_DUAL_LVDS>;", &[Lvds]),
        (
            "screen-type = <SCREEN_RGB>; lvds-format = <LVDS_8BIT_2>;",
            &[],
        ),
        (
            "port { endpoint { remote-endpoint = <&lvds0_out>; }; };",
            &[Lvds],
        ),
    ];
    for (properties, expected) in own {
        assert_wiring(
            &tree(&format!("/ {{ panel {{ {properties} TIMING }}; }};"), ""),
            expected,
        );
    }
    let panel = "/ { panel { TIMING port { endpoint { remote-endpoint = <&out>; }; }; }; };";
    let port = "ports { port@1 { out: endpoint { }; }; };";
    let around: [(String, &[Wiring]); 10] = [
        ("&dsi0 { panel@0 { TIMING }; };".into(), &[Dsi]),
        ("&ldb { lvds-channel@0 { TIMING }; };".into(), &[Lvds]),
        ("&sn65 { aux-bus { panel { TIMING }; }; };".into(), &[Edp]),
        ("&ecspi2 { panel@0 { TIMING }; };".into(), &[StartUpTable]),
        (format!("{panel} &edp {{ {port} }};"), &[Edp]),
        (
            format!("{panel} / {{ a {{ compatible = \"lvds-encoder\"; {port} }}; }};"),
            &[Lvds],
        ),
        // In these the panel itself is parallel, whatever else the board has.
        (format!("{panel} &dsi {{ bridge@0 {{ {port} }}; }};"), &[]),
        (format!("{panel} / {{ dsi2rgb {{ {port} }}; }};"), &[]),
        (
            format!("{panel} &lvds {{ rockchip,output = \"rgb\"; {port} }};"),
            &[],
        ),
        (
            format!("{panel} &lcdif {{ {port} }}; &dsi {{ a {{ compatible = \"b,c\"; }}; }};"),
            &[],
        ),
    ];
    for (nodes, expected) in around {
        assert_wiring(&tree(&nodes, ""), expected);
    }
    let zephyr = fixture("zephyr.overlay") + "&mipi_dsi { a@0 { compatible = \"b,c\"; }; };";
    assert_wiring(&zephyr, &[Dsi]);
}

#[test]
fn a_driver_shows_the_link_of_each_panel_or_of_all() {
    let mode = "static const struct drm_display_mode mode = { .clock = 9200,
        .hdisplay = 480, .hsync_start = 488, .hsync_end = 492, .htotal = 535,
        .vdisplay = 272, .vsync_start = 278, .vsync_end = 281, .vtotal = 293 };";
    let cases: [(&str, &[Wiring]); 11] = [
        (
            "int probe(struct mipi_dsi_device *d) { return mipi_dsi_attach(d); }",
            &[Dsi],
        ),
        (
            "void on(void) { mipi_dsi_dcs_write_seq(d, 0x11); }",
            &[Dsi, StartUpTable],
        ),
        (
            "void f(void) { drm_panel_init(p, d, &o, DRM_MODE_CONNECTOR_eDP); }",
            &[Edp],
        ),
        (
            "int probe(struct spi_device *s) { f(DRM_MODE_CONNECTOR_DPI); }",
            &[StartUpTable],
        ),
        ("u32 format = MEDIA_BUS_FMT_RGB666_1X7X3_SPWG;", &[Lvds]),
        (
            "d = { .modes = &mode, .bus_format = MEDIA_BUS_FMT_RGB888_3X8 };",
            &[SerialRgb],
        ),
        (
            "d = { .modes = &mode, .bus_format = 0x2006 };",
            &[OtherLink],
        ),
        (
            "d = { .desc = { .modes = &mode }, .format = MIPI_DSI_FMT_RGB888 };",
            &[Dsi],
        ),
        (
            "/* Unlike its DRM_MODE_CONNECTOR_DSI sibling, it has no spi_write. */",
            &[],
        ),
        ("struct platform_driver a; struct mipi_dsi_driver b;", &[]),
        (
            "int f(int c) { return c == DRM_MODE_CONNECTOR_LVDS || c == DRM_MODE_CONNECTOR_DPI; }",
            &[],
        ),
    ];
    for (code, expected) in cases {
        assert_wiring(&format!("{mode}\n{code}"), expected);
    }
    let of_panel = |name| wiring_of(&named(fixture("driver.c"), Some(name)).unwrap());
    assert_eq!((of_panel("large"), of_panel("small")), (vec![Dsi], vec![]));
}

#[test]
fn a_boards_settings_show_the_link_and_the_table() {
    let allwinner_mode = "CONFIG_VIDEO_LCD_PANEL_LVDS=y\nCONFIG_VIDEO_LCD_MODE=";
    let cases: [(&str, &str, &str, &[Wiring]); 20] = [
        (
            "esp-idf.c",
            "width = 16",
            "width = 8, .bits_per_pixel = 24",
            &[SerialRgb],
        ),
        (
            "esp-idf.c",
            "width = 16",
            "width = 8, .bits_per_pixel = 8",
            &[],
        ),
        (
            "esp-idf.c",
            "new_rgb_panel",
            "new_panel_gc9503",
            &[StartUpTable],
        ),
        (
            "esp-idf.c",
            "ESP_LOGI",
            "esp_lcd_new_panel_io_3wire_spi",
            &[StartUpTable],
        ),
        ("esp-idf.c", "the RGB driver", "no ST7701", &[]),
        ("esphome.yaml", "rpi_dpi_rgb", "st7701s", &[StartUpTable]),
        ("esphome.yaml", "rpi_dpi_rgb", "mipi_dsi", &[Dsi]),
        (
            "esphome.yaml",
            "id: front",
            "init_sequence: [[0x11]]",
            &[StartUpTable],
        ),
        ("esphome.yaml", "id: front", "init_sequence: []", &[]),
        (
            "stm32.c",
            "#define HBP",
            "DSI_HandleTypeDef host;\n#define HBP",
            &[Dsi],
        ),
        (
            "stm32.c",
            "#define HBP",
            "void ili9341_Init(void);\n#define HBP",
            &[StartUpTable],
        ),
        ("allwinner.fex", "lcd_if = 0", "lcd_if = 1", &[OtherLink]),
        ("allwinner.fex", "lcd_if = 0", "lcd_if = 3", &[Lvds]),
        ("allwinner.fex", "lcd_if = 0", "lcd_if = 4", &[Dsi]),
        ("allwinner.fex", "lcd_if = 0", "lcd_hv_if = 8", &[SerialRgb]),
        (
            "allwinner.fex",
            "lcd_if = 0",
            "lcd_driver_name = \"st7701s_rgb\"",
            &[StartUpTable],
        ),
        (
            "pi-overlay.txt",
            "rgb888",
            "bus-format=0x101c",
            &[SerialRgb],
        ),
        (
            "pi-timings.txt",
            "dpi_group=2",
            "dtoverlay=hyperpixel4",
            &[StartUpTable],
        ),
        (
            "pi-timings.txt",
            "dpi_group=2",
            "#dtoverlay=hyperpixel4",
            &[],
        ),
        ("u-boot.env", "videomode=", allwinner_mode, &[Lvds]),
    ];
    for (name, from, to, expected) in cases {
        assert_wiring(&edited(name, from, to), expected);
    }
    assert_refused(
        "dtoverlay=vc4-kms-dsi-generic,hactive=480",
        "is for a MIPI DSI panel",
    );
    let dsi = import(
        "esp_lcd_dpi_panel_config_t config = { .dpi_clock_freq_mhz = 9, .video_timing = {
        .h_size = 480, .hsync_front_porch = 8, .hsync_pulse_width = 4, .hsync_back_porch = 43,
        .v_size = 272, .vsync_front_porch = 6, .vsync_pulse_width = 3, .vsync_back_porch = 12 } };",
    );
    assert_eq!((figures(&dsi), dsi.mode.clock_mhz), (SMALL, 9.0));
    assert_eq!(wiring_of(&dsi), [Dsi]);
}

#[test]
fn a_listing_shows_the_link_by_its_connector() {
    let connectors: [(&str, &[Wiring]); 4] = [
        ("LVDS1", &[Lvds]),
        ("DSI-1", &[Dsi]),
        ("eDP-1", &[Edp]),
        ("HDMI-A-1", &[]),
    ];
    for (connector, expected) in connectors {
        for name in ["modetest.txt", "xrandr.txt", "kmsprint.txt", "xorg.log"] {
            assert_wiring(&edited(name, "DPI-1", connector), expected);
        }
        let log = format!(
            "[CONNECTOR:32:{connector}] probed modes :\n{}",
            fixture("drm.log")
        );
        assert_wiring(&log, expected);
    }
    let both = fixture("kmsprint.txt") + &edited("kmsprint.txt", "DPI-1", "LVDS-1");
    let on = |connector| wiring_of(&named(&both, Some(connector)).unwrap());
    assert_eq!((on("DPI-1"), on("lvds-1")), (vec![], vec![Lvds]));
}

#[test]
fn an_edid_shows_its_interface() {
    let mut bytes = std::fs::read(super::fixture_path("edid.bin")).unwrap();
    assert_eq!(wiring_of(&import(&bytes)), []);
    // In version 1.4, the low four bits of byte 20 are 5 for DisplayPort.
    bytes[20] += 5;
    bytes[127] = bytes[127].wrapping_sub(5);
    assert_eq!(wiring_of(&import(&bytes)), [Edp]);
    let listing = edited(
        "edid-decode.txt",
        "Digital interface is not defined",
        "DisplayPort interface",
    );
    assert_wiring(&listing, &[Edp]);
}

#[test]
fn the_wiring_is_said_again_from_the_file_until_another_timing_replaces_it() {
    let folder = tempfile::tempdir().unwrap();
    let home = folder.path();
    for (connector, is_said) in [("LVDS-1", true), ("DPI-1", false)] {
        std::fs::write(home.join("a.txt"), edited("xrandr.txt", "DPI-1", connector)).unwrap();
        for command in ["import-panel a.txt -o a.ron", "timing --panel a.ron"] {
            let warnings = json(home, command)["warnings"].to_string();
            assert_eq!(warnings.contains("takes LVDS"), is_said, "{warnings}");
        }
        let export = run(home, "timing --panel a.ron --export panel-simple");
        let said = String::from_utf8(export.stderr).unwrap();
        assert_eq!(said.contains("the panel's wiring"), is_said, "{said}");
    }
}
