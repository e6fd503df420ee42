//! Device trees, beside what `cpp`, `dtc` and `fdtoverlay` make of them.

use bridge_core::config::{Edge, Enable};
use panelbench::import::Import;
use proptest::prelude::*;

use super::{
    LARGE, SMALL, assert_refused, assert_warned, edited, figures, fixture, import, named,
    seeded_runner, shell, tft,
};

const NAMES: [&str; 8] = [
    "hactive",
    "hfront-porch",
    "hsync-len",
    "hback-porch",
    "vactive",
    "vfront-porch",
    "vsync-len",
    "vback-porch",
];
/// As a kernel's build compiles a tree.
const COMPILE: &str =
    "cpp -nostdinc -undef -x assembler-with-cpp a.dts 2>/dev/null | dtc -q -@ -o a.dtb";

pub fn properties(values: [u16; 8]) -> String {
    let lines = NAMES.iter().zip(values);
    let lines = lines.map(|(name, value)| format!("{name} = <{value}>;\n"));
    format!("clock-frequency = <9200000>;\n{}", String::from_iter(lines))
}

/// A tree with one panel, which has these properties beside its timing.
fn panel_with(others: &str) -> String {
    format!(
        "/ {{ panel {{ {others} panel-timing {{ {} }}; }}; }};",
        properties(SMALL)
    )
}

fn as_dtc_has_them(folder: &std::path::Path, blob: &str, node: &str) -> Vec<u16> {
    let asked = NAMES.map(|name| format!("{node} {name}")).join(" ");
    let printed = String::from_utf8(shell(folder, &format!("fdtget -t u {blob} {asked}"))).unwrap();
    let typical = |line: &str| {
        let cells: Vec<&str> = line.split(' ').collect();
        cells[cells.len() / 2].parse().unwrap()
    };
    printed.lines().map(typical).collect()
}

#[test]
fn source_gives_the_panel_that_its_compiled_and_decompiled_forms_give() {
    let folder = tempfile::tempdir().unwrap();
    for name in ["macros.dts", "fragments.dtso"] {
        std::fs::write(folder.path().join("a.dts"), fixture(name)).unwrap();
        let blob = shell(folder.path(), &format!("{COMPILE}; cat a.dtb"));
        let decompiled = shell(folder.path(), "dtc -q -I dtb -O dts a.dtb");
        let preprocessed = shell(folder.path(), "cpp -x assembler-with-cpp a.dts 2>/dev/null");
        let padded = [&blob[..], &[0xff; 500]].concat();
        let expected = import(fixture(name)).to_panel().unwrap();
        for bytes in [blob, decompiled, preprocessed, padded] {
            assert_eq!(import(bytes).to_panel().unwrap(), expected, "{name}");
        }
    }
    let panel = import(fixture("macros.dts")).to_panel().unwrap();
    let area = panel.active_area_mm();
    assert_eq!(
        (panel.name.as_str(), area.width.round(), area.height.round()),
        ("front", 95.0, 54.0)
    );
    assert_eq!(tft(&panel).hsync_clocks.to_string(), "1 to 41");
}

#[test]
fn an_overlay_gives_what_applying_it_to_a_board_gives() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("a.dts"), fixture("fragments.dtso")).unwrap();
    let board = "echo '/dts-v1/; / { lcdc: lcdc { }; };' | dtc -q -@ -o board.dtb";
    // fdtoverlay cannot aim a fragment at a node of the overlay itself, so that one is left out.
    let script = format!(
        "sed -i '/fragment@12/,/^$/d' a.dts; {COMPILE}; {board}; fdtoverlay -i board.dtb -o whole.dtb a.dtb; cat whole.dtb"
    );
    let whole = import(shell(folder.path(), &script));
    let overlay = import(shell(folder.path(), "cat a.dts"));
    assert_eq!(whole.mode, overlay.mode);
    let expected = as_dtc_has_them(folder.path(), "whole.dtb", "/lcdc/display-timings/mode@1");
    assert_eq!(expected, figures(&overlay));
}

/// Arithmetic on whole numbers that stays above zero, where C's and the compiler's agree.
fn expression() -> impl Strategy<Value = String> {
    let literal = (1..300u32, 0..4).prop_map(|(value, style)| match style {
        0 => format!("{value:#x}"),
        1 => format!("0{value:o}"),
        2 => format!("TWICE({value})"),
        _ => value.to_string(),
    });
    let operators = vec![
        "+", "*", "|", "&", "^", "<", ">=", "==", "&&", "||", "? 7 :", ">> 1 |", "% 9 +", "/ 3 +",
    ];
    literal.prop_recursive(3, 6, 2, move |inner| {
        let operator = proptest::sample::select(operators.clone());
        (inner.clone(), operator, inner, any::<bool>()).prop_map(|(a, operator, b, is_grouped)| {
            match is_grouped {
                true => format!("({a} {operator} {b})"),
                false => format!("{a} {operator} {b}"),
            }
        })
    })
}

fn amendment() -> impl Strategy<Value = String> {
    let name = proptest::sample::select(NAMES.to_vec());
    (name, expression(), expression(), 0..8).prop_map(|(name, value, condition, form)| {
        let line = format!("{name} = <(1 + (({value}) & 1023))>;");
        match form {
            0 => format!("&t {{ {line} }};"),
            1 => format!("&{{/panel/panel-timing}} {{ {line} }};"),
            2 => format!("/ {{ panel {{ panel-timing {{ {line} }}; }}; }};"),
            3 => {
                format!("&p {{ panel-timing {{ /delete-property/ {name}; }}; }}; &t {{ {line} }};")
            }
            4 => format!(
                "#if ({condition}) & 1\n&t {{ {line} }};\n#else\n&t {{ {name} = <9>; }};\n#endif"
            ),
            5 => format!(
                "/delete-node/ &t; &p {{ t: panel-timing {{ {} }}; }}; &t {{ {line} }};",
                properties(LARGE)
            ),
            6 => format!("/* &t {{ {line} }}; */ &p {{ note = \"one;\n}} two\"; }};"),
            _ => format!("#undef TWICE\n#define TWICE(n) (n + 1)\n&t {{ {line} }};"),
        }
    })
}

#[test]
fn any_chain_of_amendments_ends_at_the_figures_that_dtc_compiles() {
    let folder = tempfile::tempdir().unwrap();
    let outcome = seeded_runner(60).run(&prop::collection::vec(amendment(), 1..10), |amendments| {
        let tree = format!(
            "/dts-v1/;\n#define TWICE(n) (2 * n)\n/ {{ p: panel {{ t: panel-timing {{ {} }}; }}; }};\n{}\n",
            properties(SMALL),
            amendments.join("\n")
        );
        std::fs::write(folder.path().join("a.dts"), &tree).unwrap();
        shell(folder.path(), COMPILE);
        let expected = as_dtc_has_them(folder.path(), "a.dtb", "/panel/panel-timing");
        prop_assert_eq!(expected, figures(&import(&tree)));
        Ok(())
    });
    outcome.unwrap();
}

#[test]
fn a_condition_that_cannot_be_evaluated_gets_a_warning_and_a_guard_does_not() {
    assert_eq!(import(fixture("macros.dts")).warnings.len(), 1);
    let amended = |condition: &str| {
        let change = "&{/panel/panel-timing} { hactive = <1>; };";
        import(format!(
            "{}\n{condition}\n{change}\n#endif\n",
            panel_with("")
        ))
    };
    for (condition, warning) in [
        (
            "#ifdef REV_B",
            "they test REV_B, of which there is no #define",
        ),
        ("#if BOARD == 2", "they test BOARD"),
        (
            "#if IS_ENABLED(CONFIG_X)",
            "line 11, a condition cannot be evaluated",
        ),
    ] {
        let import = amended(condition);
        assert_eq!(figures(&import), SMALL);
        assert_warned(&import, warning);
    }
    let settled = amended("#undef REV_B\n#if !defined REV_B");
    assert_eq!(
        (
            figures(&settled)[0],
            settled.warnings.iter().any(|it| it.contains("REV_B"))
        ),
        (1, false)
    );
}

#[test]
fn timings_of_the_same_name_are_told_apart_by_parent_label_or_path() {
    let panel = |name: &str, status: &str, values| {
        let timing = properties(values);
        format!("{name} {{ status = \"{status}\"; panel-timing {{ {timing} }}; }};")
    };
    let tree = |status| {
        format!(
            "/ {{ {} {} }};",
            panel("wide", status, LARGE),
            panel("b: small@1", "okay", SMALL)
        )
    };
    for wanted in [
        "small@1",
        "Small",
        "b",
        "&b",
        "/small@1/panel-timing",
        "/small@1",
    ] {
        assert_eq!(
            figures(&named(tree("okay"), Some(wanted)).unwrap()),
            SMALL,
            "{wanted}"
        );
    }
    let error = named(tree("okay"), Some("panel-timing")).unwrap_err();
    assert!(
        error.ends_with("2 timings are called \"panel-timing\"; choose from wide, b"),
        "{error}"
    );
    assert_eq!(figures(&import(tree("okay"))), LARGE);
    assert_eq!(figures(&import(tree("disabled"))), SMALL);
    assert_warned(
        &named(tree("disabled"), Some("wide")).unwrap(),
        "wide is disabled",
    );
    assert!(named(fixture("fragments.dtso"), Some("__overrides__")).is_err());
}

#[test]
fn the_depth_comes_from_every_usual_property() {
    for (property, bits, is_inferred) in [
        ("bpc = <8>;", 8, false),
        ("bus-width = <18>;", 6, false),
        ("bus-format = <MEDIA_BUS_FMT_RGB888_1X7X4_SPWG>;", 8, false),
        ("bus-format = <MEDIA_BUS_FMT_RGB666_1X24_CPADHI>;", 6, false),
        ("bus-format = <0x100a>;", 8, false),
        (
            "fsl,data-mapping = \"spwg\"; fsl,data-width = <24>;",
            8,
            false,
        ),
        ("rockchip,data-width = <18>;", 6, false),
        ("data-mapping = \"jeida-18\";", 6, false),
        ("data-mapping = \"rgb24\";", 8, false),
        ("interface-pix-fmt = \"bgr666\";", 6, false),
        ("dsi,format = <0>;", 8, false),
        ("port { endpoint { bus-width = <24>; }; };", 8, false),
        ("bits-per-pixel = <16>; bus-width = <24>;", 8, false),
        ("bits-per-pixel = <32>;", 8, true),
        ("panel-info { bpp = <24>; };", 8, true),
        ("bus-width = <8>;", 6, true),
    ] {
        let panel = import(panel_with(property)).to_panel().unwrap();
        let found = (
            panel.pixels.bits_per_dot,
            panel.notes.bits_per_dot_inferred.is_some(),
        );
        assert_eq!(found, (bits, is_inferred), "{property}");
    }
    assert_warned(
        &import(panel_with("bus-width = <8>;")),
        "bus-width names no depth",
    );
    assert_warned(&import(panel_with("bpc = <10>;")), "10 bits a dot");
}

#[test]
fn tilcdc_is_followed_where_it_differs_from_the_binding() {
    let tilcdc = |info: &str, flags: &str| -> Import {
        let timing = properties(SMALL) + flags;
        import(format!(
            "panel {{ panel-info {{ {info} }}; display-timings {{ a {{ {timing} }}; }}; }};"
        ))
    };
    assert_eq!(tilcdc("", "").mode.sampling_edge, Some(Edge::Falling));
    let contrary = tilcdc("invert-pxl-clk;", "pixelclk-active = <1>; de-active = <0>;");
    let mode = &contrary.mode;
    assert_eq!(
        (mode.sampling_edge, mode.enable),
        (Some(Edge::Rising), Some(Enable::ActiveHigh))
    );
    assert_warned(&contrary, "goes by invert-pxl-clk");
    assert_warned(&contrary, "does not read de-active");
    let with_sync_edge = |edge| {
        edited(
            "zephyr.overlay",
            "de-active",
            &format!("syncclk-active = <{edge}>; de-active"),
        )
    };
    assert_warned(
        &import(with_sync_edge(1)),
        "syncclk-active gives the syncs a clock edge",
    );
    assert!(import(with_sync_edge(0)).warnings.is_empty());
}

#[test]
fn allwinners_back_porches_include_the_sync() {
    let node = "&lcd0 { lcd_driver_name = \"wv70\"; lcd_x = <800>; lcd_y = <480>; lcd_dclk_freq = <33>;
        lcd_hspw = <48>; lcd_hbp = <136>; lcd_ht = <976>; lcd_vspw = <3>; lcd_vbp = <35>; lcd_vt = <528>; };";
    let import = import(node);
    assert_eq!(
        (
            figures(&import),
            import.mode.clock_mhz,
            import.name.as_str()
        ),
        (LARGE, 33.0, "wv70")
    );
    assert_refused(
        node.replace("976", "900"),
        "lcd_ht is 900, and must be at least lcd_x + lcd_hbp, which is 936",
    );
}

#[test]
fn properties_that_are_pasted_alone_are_a_timing_and_three_equal_numbers_are_no_limit() {
    let pasted = properties(SMALL).replace("<9200000>", "<9200000 9200000 9200000>");
    let panel = import(pasted).to_panel().unwrap();
    let clock = tft(&panel).clock_mhz;
    assert_eq!((clock.min, clock.typ, clock.max), (None, 9.2, None));
}

#[test]
fn a_panel_without_a_timing_points_to_the_kernels_driver() {
    assert_refused(
        "/ { panel { compatible = \"maker,wq43\"; }; };",
        "is in the kernel's driver, most often drivers/gpu/drm/panel/panel-simple.c. Import that file, with --timing \"maker,wq43\"",
    );
    assert_refused(
        "#include \"glass.dtsi\"\n&lcdc { };",
        "it includes glass.dtsi",
    );
}

#[test]
fn a_patch_or_a_quotation_is_read_as_the_file_that_it_stands_for() {
    let folder = tempfile::tempdir().unwrap();
    let after = edited("zephyr.overlay", "\t\tde-active = <0>;\n", "");
    let before = edited("zephyr.overlay", "\t};", "\t\thsync-len = <20>;\n\t};");
    std::fs::write(folder.path().join("a"), before).unwrap();
    std::fs::write(folder.path().join("b"), &after).unwrap();
    for command in ["diff -U30 a b || true", "sed 's/^/> /' b"] {
        assert_eq!(
            import(shell(folder.path(), command)).mode,
            import(&after).mode
        );
    }
}
