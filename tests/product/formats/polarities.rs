//! What the pins carry for each format's settings. Each expected value follows from the source of
//! the driver that `docs/timing-formats.md` names for it.

use bridge_core::config::{Edge, Enable, Level};

use super::{edited, fixture, import, tft, tree};
use crate::support::{json, run};

/// DE's level and the sampling edge, each with whether it is marked as inferred.
type Bus = ((Enable, bool), (Edge, bool));

const STATED: bool = false;
const INFERRED: bool = true;

fn bus(source: &str) -> Bus {
    let panel = import(source).to_panel().unwrap();
    let (enable, edge) = (tft(&panel).enable, &tft(&panel).sampling_edge);
    let enable = (enable, panel.notes.enable_inferred.is_some());
    (enable, (*edge.value(), edge.reason().is_some()))
}

#[test]
fn an_esp32s_flag_names_the_edge_that_is_sampled() {
    for (value, edge) in [("true", Edge::Falling), ("false", Edge::Rising)] {
        let idf = edited(
            "esp-idf.c",
            "pclk_active_neg = false",
            &format!("pclk_active_neg = {value}"),
        );
        let home = edited(
            "esphome.yaml",
            "inverted: false",
            &format!("inverted: {value}"),
        );
        assert_eq!(bus(&idf).1, (edge, STATED));
        assert_eq!(bus(&home).1, (edge, STATED));
    }
}

#[test]
fn each_export_has_the_settings_that_put_the_panels_signals_on_the_pins() {
    // The form, what it has for syncs and DE high and a rising edge, and what for the opposite.
    let forms = [
        ("esp-idf", "hsync_idle_low = 1", "hsync_idle_low = 0"),
        ("esp-idf", "vsync_idle_low = 1", "vsync_idle_low = 0"),
        ("esp-idf", "de_idle_high = 0", "de_idle_high = 1"),
        ("esp-idf", "pclk_active_neg = 0", "pclk_active_neg = 1"),
        ("dts", "hsync-active = <1>", "hsync-active = <0>"),
        ("dts", "de-active = <1>", "de-active = <0>"),
        ("dts", "pixelclk-active = <0>", "pixelclk-active = <1>"),
        ("zephyr", "de-active = <1>", "de-active = <0>"),
        ("zephyr", "pixelclk-active = <0>", "pixelclk-active = <1>"),
        ("stm32-ltdc", "HSPOLARITY_AH", "HSPOLARITY_AL"),
        ("stm32-ltdc", "DEPOLARITY_AL", "DEPOLARITY_AH"),
        ("stm32-ltdc", "PCPOLARITY_IIPC", "PCPOLARITY_IPC"),
        ("panel-simple", "HSYNC_HIGH", "HSYNC_LOW"),
        ("panel-simple", "DE_HIGH", "DE_LOW"),
        ("panel-simple", "SAMPLE_POSEDGE", "SAMPLE_NEGEDGE"),
        (
            "raspberry-pi",
            "pixclk-invert",
            "hsync-invert,vsync-invert,de-invert",
        ),
    ];
    let folder = tempfile::tempdir().unwrap();
    let home = folder.path();
    std::fs::write(home.join("a.log"), fixture("xorg.log")).unwrap();
    for (level, edge) in [("high", "rising"), ("low", "falling")] {
        let flags = format!("--hsync {level} --vsync {level} --de {level} --sample-edge {edge}");
        json(home, &format!("import-panel a.log {flags} -o {level}.ron"));
        for of_one_form in forms.chunk_by(|one, next| one.0 == next.0) {
            let form = of_one_form[0].0;
            let output = run(home, &format!("timing --panel {level}.ron --export {form}"));
            let text = String::from_utf8(output.stdout).unwrap();
            for (_, for_high, for_low) in of_one_form {
                let found = [for_high, for_low].map(|setting| text.contains(setting));
                assert_eq!(found, [level == "high", level == "low"], "{text}");
            }
        }
    }
}

#[test]
fn rockchip_leaves_de_high_however_a_tree_shows_the_chip() {
    let panel = tree(
        "/ { panel { TIMING }; };",
        "de-active = <0>; pixelclk-active = <0>;",
    );
    assert_eq!(
        bus(&panel),
        ((Enable::ActiveLow, STATED), (Edge::Rising, STATED))
    );
    for sign in [
        "/ { compatible = \"maker,board\", \"rockchip,px30\"; };",
        "#include \"rk3568-evb.dtsi\"",
        "#include <dt-bindings/pinctrl/rockchip.h>",
        "&route_rgb { status = \"okay\"; };",
        "&rgb_in_vp2 { status = \"okay\"; };",
        "&vopb { status = \"okay\"; };",
        "&rgb { status = \"okay\"; };",
        "&pinctrl { lcd { rockchip,pins = <1 2 3 4>; }; };",
    ] {
        let expected = ((Enable::ActiveHigh, INFERRED), (Edge::Rising, STATED));
        assert_eq!(bus(&format!("{sign}\n{panel}")), expected, "{sign}");
    }
}

#[test]
fn a_device_trees_controller_decides_what_the_pins_carry() {
    use Edge::{Falling, Rising};
    use Enable::{ActiveHigh, ActiveLow};
    let zephyr = |controller| edited("zephyr.overlay", "&zephyr_lcd_controller {", controller);
    let ones = "de-active = <1>; pixelclk-active = <1>;";
    let zeros = "de-active = <0>; pixelclk-active = <0>;";
    let stm32 = ((ActiveHigh, STATED), (Falling, STATED));
    for (source, expected) in [
        (zephyr("&lcdif {"), ((ActiveLow, STATED), (Rising, STATED))),
        (zephyr("&ltdc {"), stm32),
        (zephyr("lcd { compatible = \"st,stm32-ltdc\";"), stm32),
        (
            zephyr("&zephyr_lcd_controller { pinctrl-0 = <&ltdc_r0_pi15>;"),
            stm32,
        ),
        (
            zephyr("&ltdc {").replace("-active = <0>", "-active = <1>"),
            ((ActiveLow, STATED), (Rising, STATED)),
        ),
        // Linux's driver for the same controller follows the binding.
        (
            tree("&ltdc { }; / { panel { TIMING }; };", ones),
            ((ActiveHigh, STATED), (Falling, STATED)),
        ),
        (
            tree("/ { panel { panel-info { }; TIMING }; };", zeros),
            ((ActiveHigh, INFERRED), (Falling, STATED)),
        ),
        (
            tree("&vop { }; / { panel { TIMING }; };", ones),
            ((ActiveHigh, STATED), (Falling, INFERRED)),
        ),
        (
            tree(
                "/ { compatible = \"rockchip,rv1106\"; panel { TIMING }; };",
                zeros,
            ),
            ((ActiveHigh, INFERRED), (Rising, INFERRED)),
        ),
        (
            tree(
                "&lcdif { display { bits-per-pixel = <16>; bus-width = <24>; TIMING }; };",
                zeros,
            ),
            ((ActiveLow, STATED), (Rising, INFERRED)),
        ),
    ] {
        assert_eq!(bus(&source), expected, "{source}");
    }
}

#[test]
fn u_boot_puts_out_the_opposite_syncs_on_an_allwinner() {
    let mode = "x:480,y:272,pclk_khz:9200,le:43,ri:8,up:12,lo:6,hs:4,vs:3,sync:1";
    let levels = |variable: &str| {
        let import = import(format!("{variable}=\"{mode}\""));
        let notes = import.to_panel().unwrap().notes;
        (
            import.mode.sync_levels,
            notes.hsync_level_inferred.is_some(),
        )
    };
    let [high, low] = [Level::High, Level::Low].map(Some);
    assert_eq!(levels("videomode"), ([high, low], STATED));
    assert_eq!(levels("CONFIG_VIDEO_LCD_MODE"), ([low, high], INFERRED));
}
