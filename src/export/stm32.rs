//! The fields of the STM32 HAL's `LTDC_InitTypeDef`, which count from the sync's start, less one.

use bridge_core::config::Axis;

use super::facts::{AXES, Facts};
use super::{ExportError, Extra, Form};
use crate::panel::TimingPart;

pub const FORM: Form = Form {
    name: "stm32-ltdc",
    aliases: &["stm32", "ltdc"],
    label: "STM32 LTDC",
    title: "an STM32 LTDC set-up",
    holds: &[Extra::EnableAndEdge],
    write,
};

/// The names of the fields, each for a line and for a frame. The last is the HAL's own spelling.
const FIELDS: [[&str; 2]; 4] = [
    ["HorizontalSync", "VerticalSync"],
    ["AccumulatedHBP", "AccumulatedVBP"],
    ["AccumulatedActiveW", "AccumulatedActiveH"],
    ["TotalWidth", "TotalHeigh"],
];
/// What the registers of every LTDC can count, in clocks and in lines.
const MAX_TOTALS: [u32; 2] = [4096, 2048];

fn write(facts: &mut Facts) -> Result<String, ExportError> {
    let axes = facts.mode.axes();
    if axes.iter().any(|axis| axis.sync == 0) {
        return Err(ExportError::NoSyncPulse);
    }
    if axes
        .iter()
        .zip(MAX_TOTALS)
        .any(|(axis, most)| axis.total() > most)
    {
        let [clocks, lines] = MAX_TOTALS;
        facts.warnings.push(format!(
            "an LTDC's registers may not hold more than {clocks} clocks and {lines} lines"
        ));
    }
    let clock = format!("#define LTDC_PIXEL_CLOCK_HZ {}", facts.clock_hz.value);
    let mut text = "/* Set the LTDC's PLL to make this clock. */\n".to_owned();
    text += &facts.line(clock, &[TimingPart::Clock]);
    text +=
        "\n/* The DE polarity is that of \"not data enable\": _AL puts out DE active high. */\n";
    text += &polarities(facts);
    for (place, names) in FIELDS.into_iter().enumerate() {
        for ((name, axis), (_, part, _)) in names.into_iter().zip(axes).zip(AXES) {
            let field = format!("hltdc.Init.{name} = {};", ends(axis)[place] - 1);
            text += &facts.line(field, &[part]);
        }
    }
    Ok(text.trim_end().to_owned())
}

/// Where the sync, the back porch, the picture and the whole end, counted from the sync's start.
fn ends(axis: Axis) -> [u32; 4] {
    let picture_end = axis.total() - u32::from(axis.front_porch);
    let picture_start = picture_end - u32::from(axis.active);
    [axis.sync.into(), picture_start, picture_end, axis.total()]
}

fn polarities(facts: &Facts) -> String {
    let level = |is_set| if is_set { "AH" } else { "AL" };
    let clock = if facts.is_sampled_on_rising_edge() {
        "IIPC"
    } else {
        "IPC"
    };
    let fields = [
        ("HS", level(facts.is_sync_high(0)), TimingPart::Hsync),
        ("VS", level(facts.is_sync_high(1)), TimingPart::Vsync),
        ("DE", level(facts.is_enable_low()), TimingPart::Enable),
        ("PC", clock, TimingPart::Edge),
    ];
    let line = |(signal, value, part)| {
        let field = format!("hltdc.Init.{signal}Polarity = LTDC_{signal}POLARITY_{value};");
        facts.line(field, &[part])
    };
    fields.into_iter().map(line).collect()
}
