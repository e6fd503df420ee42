//! An entry for Linux's `panel-simple` driver: a `display_timing`, a `panel_desc` and its match.

use super::facts::{AXES, Facts, Ranged};
use super::{Extra, Form};
use crate::panel::TimingPart;

pub const FORM: Form = Form {
    name: "panel-simple",
    aliases: &["linux"],
    label: "Linux panel-simple",
    title: "a panel-simple entry",
    holds: &[
        Extra::EnableAndEdge,
        Extra::Ranges,
        Extra::Depth,
        Extra::Area,
    ],
    write: |facts| Ok(write(facts)),
};

fn write(facts: &mut Facts) -> String {
    let Facts { maker, model, .. } = &*facts;
    // A C name cannot start with a digit.
    let lead = if maker.starts_with(char::is_numeric) {
        "panel_"
    } else {
        ""
    };
    let variable = format!("{lead}{maker}_{model}").replace('-', "_");
    let text = format!(
        "static const struct display_timing {variable}_timing = {{
{}}};

static const struct panel_desc {variable} = {{
\t.timings = &{variable}_timing,
\t.num_timings = 1,
{}\t.connector_type = DRM_MODE_CONNECTOR_DPI,
}};

/* Move this entry into platform_of_match. */
static const struct of_device_id {variable}_match = {{
\t.compatible = \"{maker},{model}\",
\t.data = &{variable},
}};",
        timing(facts),
        description(facts)
    );
    if ![6, 8].contains(&facts.bits_per_dot) {
        let warning = "panel-simple expects 6 or 8 bits a dot, so bus_format is the nearest";
        facts.warnings.push(warning.to_owned());
    }
    text
}

fn timing(facts: &Facts) -> String {
    let field = |name: &str, figure: Ranged, parts: &[TimingPart]| {
        let [min, typ, max] = figure.triple();
        facts.line(
            format_args!("\t.{name} = {{ {min}, {typ}, {max} }},"),
            parts,
        )
    };
    let mut text = field("pixelclock", facts.clock_hz, &[TimingPart::Clock]);
    for (axis, (letter, part, _)) in AXES.into_iter().enumerate() {
        let active = Ranged::single(facts.mode.size[axis]);
        text += &field(&format!("{letter}active"), active, &[]);
        let names = ["front_porch", "sync_len", "back_porch"];
        for (name, figure) in names.into_iter().zip(facts.blanking[axis]) {
            text += &field(&format!("{letter}{name}"), figure, &[part]);
        }
    }
    let [hsync, vsync] = [0, 1].map(|axis| level(facts.is_sync_high(axis)));
    let flags = format!("\t.flags = DISPLAY_FLAGS_HSYNC_{hsync} | DISPLAY_FLAGS_VSYNC_{vsync},");
    text + &facts.line(flags, &[TimingPart::Hsync, TimingPart::Vsync])
}

fn description(facts: &Facts) -> String {
    let bits = facts.bits_per_dot;
    let mut text = facts.line(format_args!("\t.bpc = {bits},"), &[TimingPart::Depth]);
    if let Some([width, height]) = facts.area_mm {
        text += &format!("\t.size = {{\n\t\t.width = {width},\n\t\t.height = {height},\n\t}},\n");
    }
    let format = if bits > 6 { "888_1X24" } else { "666_1X18" };
    text += &format!("\t.bus_format = MEDIA_BUS_FMT_RGB{format},\n");
    let enable = level(!facts.is_enable_low());
    let edge = if facts.is_sampled_on_rising_edge() {
        "POS"
    } else {
        "NEG"
    };
    let flags = format!(
        "\t.bus_flags = DRM_BUS_FLAG_DE_{enable} | DRM_BUS_FLAG_PIXDATA_SAMPLE_{edge}EDGE,"
    );
    text + &facts.line(flags, &[TimingPart::Enable, TimingPart::Edge])
}

fn level(is_high: bool) -> &'static str {
    if is_high { "HIGH" } else { "LOW" }
}
