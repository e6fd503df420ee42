//! The lines of a Raspberry Pi's `config.txt` that load the overlay `vc4-kms-dpi-generic`.

use super::facts::{AXES, Facts};
use super::{Extra, Form};
use crate::panel::TimingPart;

pub const FORM: Form = Form {
    name: "raspberry-pi",
    aliases: &["rpi", "pi"],
    label: "Raspberry Pi",
    title: "a Raspberry Pi overlay",
    holds: &[Extra::EnableAndEdge, Extra::Depth, Extra::Area],
    write: |facts| Ok(write(facts)),
};

/// The firmware cuts long lines short, so the parameters go on several.
fn write(facts: &mut Facts) -> String {
    let mut lines: Vec<String> = Vec::new();
    lines.extend(facts.mark(&TimingPart::ALL).map(|mark| format!("# {mark}")));
    let clock_hz = facts.clock_hz.value;
    lines.push(format!(
        "dtoverlay=vc4-kms-dpi-generic,clock-frequency={clock_hz}"
    ));
    for (axis, (letter, ..)) in AXES.into_iter().enumerate() {
        let active = facts.mode.size[axis];
        let [front, sync, back] = facts.blanking[axis].map(|figure| figure.value);
        lines.push(format!(
            "dtparam={letter}active={active},{letter}fp={front},{letter}sync={sync},{letter}bp={back}"
        ));
    }
    let flags = [
        ("hsync-invert", !facts.is_sync_high(0)),
        ("vsync-invert", !facts.is_sync_high(1)),
        ("de-invert", facts.is_enable_low()),
        ("pixclk-invert", facts.is_sampled_on_rising_edge()),
        ("rgb888", facts.bits_per_dot > 6),
    ];
    let set = flags.iter().filter(|(_, is_set)| *is_set);
    let set: Vec<&str> = set.map(|(name, _)| *name).collect();
    if !set.is_empty() {
        lines.push(format!("dtparam={}", set.join(",")));
    }
    if let Some([width, height]) = facts.area_mm {
        lines.push(format!("dtparam=width-mm={width},height-mm={height}"));
    }
    if ![6, 8].contains(&facts.bits_per_dot) {
        let bits = facts.bits_per_dot;
        facts.warnings.push(format!(
            "the overlay puts out 6 or 8 bits a dot, of which the panel takes the top {bits}"
        ));
    }
    lines.join("\n")
}
