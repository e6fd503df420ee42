//! ESP-IDF, ESPHome and STM32.

use bridge_core::config::{Edge, Enable, Level};

use super::{
    LARGE, SMALL, SMALL_SYNCS, assert_refused, assert_warned, edited, figures, fixture, import,
    named, tft,
};

#[test]
fn an_esp_idf_header_gives_each_timing_that_it_keeps_as_a_macro() {
    let timing = |name: &str, [h, hfp, hs, hbp, v, vfp, vs, vbp]: [u16; 8]| {
        format!(
            "#define {name}() \\\n {{ .pclk_hz = 18 * 1000 * 1000, .h_res = {h}, .v_res = {v}, \\
            .hsync_pulse_width = {hs}, .hsync_back_porch = {hbp}, .hsync_front_porch = {hfp}, \\
            .vsync_pulse_width = {vs}, .vsync_back_porch = {vbp}, .vsync_front_porch = {vfp} }}\n"
        )
    };
    let header = timing("SMALL_TIMING", SMALL) + &timing("LARGE_TIMING", LARGE);
    let import = named(&header, Some("large_timing")).unwrap();
    assert_eq!((figures(&import), import.mode.clock_mhz), (LARGE, 18.0));
    // Flags that are left out are 0: syncs idle high, DE idles low, and data is sampled as the clock rises.
    assert_eq!(import.mode.sync_levels, [Some(Level::Low); 2]);
    let bus = (import.mode.enable, import.mode.sampling_edge);
    assert_eq!(bus, (Some(Enable::ActiveHigh), Some(Edge::Rising)));
}

#[test]
fn what_c_leaves_to_chance_gets_a_warning_or_is_refused() {
    let changed = |from, to| edited("esp-idf.c", from, to);
    let twice = import(changed(
        "ESP_ERROR",
        "if (wide) { config.timings.h_res = 800; } ESP_ERROR",
    ));
    assert_warned(&twice, "it sets h_res more than once");
    let without_porch = import(changed(".vsync_front_porch = 6,", ""));
    assert_eq!(figures(&without_porch)[5], 0);
    assert_warned(&without_porch, "vsync_front_porch is left out");
    assert_refused(
        changed("#define LCD_H_RES    480", ""),
        "line 15, column 14: h_res has \"LCD_H_RES\", which is no number",
    );
    assert_refused(
        changed("void app_main", "void f() { lines = 240; } void app_main"),
        "v_res has \"lines\"",
    );
}

#[test]
fn esphome_is_read_with_its_substitutions_merges_and_defaults() {
    let whole = import(fixture("esphome.yaml"));
    assert_eq!((figures(&whole), whole.mode.clock_mhz), (SMALL, 9.2));
    assert_eq!(
        (whole.mode.sampling_edge, whole.bits_per_dot),
        (Some(Edge::Rising), Some(6))
    );
    assert!(whole.warnings.is_empty());

    let least = "  - platform: st7701s\n    dimensions: 480x480\n";
    let defaults = import(least);
    assert_eq!(
        (figures(&defaults), defaults.mode.clock_mhz),
        ([480, 20, 10, 10, 480, 10, 10, 10], 16.0)
    );
    let panel = defaults.to_panel().unwrap();
    assert!(panel.notes.clock_inferred.is_some() && tft(&panel).horizontal.reason().is_some());
    assert_eq!(defaults.mode.sampling_edge, Some(Edge::Falling));

    assert_refused(
        format!("{least}    model: SOME-BOARD\n"),
        "ESPHome takes from the model \"SOME-BOARD\"",
    );
    assert_refused(
        edited("esphome.yaml", "${lines}", "${rows}"),
        "line 20, column 15: height must be a whole number, not \"${rows}\"",
    );
    assert_refused(
        edited("esphome.yaml", "9.2MHz", "fast"),
        "pclk_frequency must be a frequency",
    );
}

#[test]
fn an_ltdcs_registers_give_what_its_hal_fields_do() {
    let registers = import(
        "LTDC->SSCR = (3 << LTDC_SSCR_HSW_Pos) | 2;
        LTDC->BPCR = 46 << 16 | 14;
        LTDC->AWCR = 0x020e011e;
        LTDC->TWCR = (534 << LTDC_TWCR_TOTALW_Pos) | (292 << LTDC_TWCR_TOTALH_Pos);
        LTDC->GCR &= ~(SOME_MASK);
        SET_BIT(LTDC->GCR, LTDC_GCR_HSPOL | LTDC_GCR_VSPOL);
        LTDC->GCR &= ~LTDC_GCR_VSPOL;
        LTDC->GCR |= LTDC_GCR_LTDCEN;",
    );
    let mode = &registers.mode;
    assert_eq!(
        (figures(&registers), mode.sync_levels),
        (SMALL, SMALL_SYNCS)
    );
    // Linux's driver for the LTDC sets DEPOL for DE active low, and PCPOL to drive on the falling edge.
    assert_eq!(
        (mode.enable, mode.sampling_edge),
        (Some(Enable::ActiveHigh), Some(Edge::Falling))
    );
    assert_warned(&registers, "9.405 MHz is taken, for 60 Hz");
    assert_refused(
        edited("stm32.c", "= 534", "= 500"),
        "TotalWidth is 500, and must be at least AccumulatedActiveW, which is 526",
    );
}

#[test]
fn esp_idfs_flags_are_found_however_they_are_written() {
    let timing = ".pclk_hz = static_cast<uint32_t>(9'200'000), .h_res = 480, .v_res = 272,
        .hsync_pulse_width = 4, .hsync_back_porch = 43, .hsync_front_porch = 8,
        .vsync_pulse_width = 3, .vsync_back_porch = 12, .vsync_front_porch = 6,";
    for code in [
        format!("t = {{ {timing} .flags{{.hsync_idle_low = 1, .pclk_active_neg = 1}} }};"),
        format!("t = {{ {timing} .flags = {{1, 0, 0, 1, 0}} }};"),
        format!(
            "t = {{ {timing} .flags.hsync_idle_low = 1 }}; c.timings = t; c.timings.flags.pclk_active_neg = 1;"
        ),
    ] {
        let mode = import(&code).mode;
        let found = (mode.clock_mhz, mode.sync_levels, mode.sampling_edge);
        assert_eq!(found, (9.2, SMALL_SYNCS, Some(Edge::Falling)), "{code}");
    }
    let elsewhere = import(edited("esp-idf.c", "(9.2 * 1000 * 1000)", "CONFIG_PCLK"));
    assert_warned(&elsewhere, "pclk_hz has \"CONFIG_PCLK\"");
    assert!(elsewhere.to_panel().unwrap().notes.clock_inferred.is_some());
}
