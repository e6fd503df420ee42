//! ESP-IDF's `esp_lcd_rgb_timing_t`. The fields are in the struct's own order, which C++ requires.

use super::facts::{AXES, Facts};
use super::{Extra, Form};
use crate::panel::TimingPart;

pub const FORM: Form = Form {
    name: "esp-idf",
    aliases: &["esp", "esp32"],
    label: "ESP-IDF",
    title: "an ESP-IDF timing",
    holds: &[Extra::EnableAndEdge],
    write: |facts| Ok(write(facts)),
};

fn write(facts: &Facts) -> String {
    let [width, height] = facts.mode.size;
    let mut text = "const esp_lcd_rgb_timing_t panel_timing = {\n".to_owned();
    let clock = format!("    .pclk_hz = {},", facts.clock_hz.value);
    text += &facts.line(clock, &[TimingPart::Clock]);
    text += &format!("    .h_res = {width},\n    .v_res = {height},\n");
    for ((letter, part, _), [front, sync, back]) in AXES.into_iter().zip(facts.blanking) {
        for (name, figure) in [
            ("pulse_width", sync),
            ("back_porch", back),
            ("front_porch", front),
        ] {
            let field = format!("    .{letter}sync_{name} = {},", figure.value);
            text += &facts.line(field, &[part]);
        }
    }
    text += "    .flags = {\n";
    for (name, is_set, part) in [
        ("hsync_idle_low", facts.is_sync_high(0), TimingPart::Hsync),
        ("vsync_idle_low", facts.is_sync_high(1), TimingPart::Vsync),
        ("de_idle_high", facts.is_enable_low(), TimingPart::Enable),
        (
            "pclk_active_neg",
            !facts.is_sampled_on_rising_edge(),
            TimingPart::Edge,
        ),
    ] {
        let flag = format!("        .{name} = {},", u8::from(is_set));
        text += &facts.line(flag, &[part]);
    }
    text + "    },\n};"
}
