//! Linux's `panel-timing` node, and Zephyr's `display-timings`.

use bridge_core::config::Enable;

use super::facts::{AXES, Facts, Ranged};
use super::{Extra, Form};
use crate::panel::{TimingPart, VideoMode};

pub const LINUX: Form = Form {
    name: "dts",
    aliases: &["device-tree"],
    label: "Device tree",
    title: "a panel-timing node",
    holds: &[Extra::EnableAndEdge, Extra::Ranges],
    write: |facts| Ok(linux(facts)),
};

pub const ZEPHYR: Form = Form {
    name: "zephyr",
    aliases: &[],
    label: "Zephyr",
    title: "a Zephyr overlay",
    holds: &[Extra::EnableAndEdge],
    write: |facts| Ok(zephyr(facts)),
};

impl VideoMode {
    /// The mode as a `panel-timing` node.
    pub fn device_tree(&self) -> String {
        linux(&Facts::of_mode(self.clone()))
    }
}

fn linux(facts: &Facts) -> String {
    format!("panel-timing {{\n{}}};", properties(facts, Binding::Linux))
}

fn zephyr(facts: &Facts) -> String {
    let [width, height] = facts.mode.size;
    format!(
        "/*
 * Put the label of your display controller here. For an STM32, swap 0 and 1
 * in de-active and pixelclk-active: its driver puts out the opposite.
 */
&lcdc {{
\twidth = <{width}>;
\theight = <{height}>;

\tdisplay-timings {{
\t\tcompatible = \"zephyr,panel-timing\";
{}\t}};
}};",
        properties(facts, Binding::Zephyr)
    )
}

#[derive(Clone, Copy, PartialEq)]
enum Binding {
    Linux,
    /// Zephyr keeps the size in the controller's node, and requires every polarity.
    Zephyr,
}

fn properties(facts: &Facts, binding: Binding) -> String {
    let indent = if binding == Binding::Linux {
        "\t"
    } else {
        "\t\t"
    };
    let property = |name: &str, figure: Ranged, parts: &[TimingPart]| {
        let cells = match figure.range {
            Some([min, max]) => format!("{min} {} {max}", figure.value),
            None => figure.value.to_string(),
        };
        facts.line(format_args!("{indent}{name} = <{cells}>;"), parts)
    };
    let mut text = property("clock-frequency", facts.clock_hz, &[TimingPart::Clock]);
    for (axis, (letter, blanking, level)) in AXES.into_iter().enumerate() {
        if binding == Binding::Linux {
            let active = Ranged::single(facts.mode.size[axis]);
            text += &property(&format!("{letter}active"), active, &[]);
        }
        let names = ["front-porch", "sync-len", "back-porch"];
        for (name, figure) in names.into_iter().zip(facts.blanking[axis]) {
            text += &property(&format!("{letter}{name}"), figure, &[blanking]);
        }
        let is_high = Ranged::single(facts.is_sync_high(axis));
        text += &property(&format!("{letter}sync-active"), is_high, &[level]);
    }
    let has_enable = facts.mode.enable.is_some_and(|it| it != Enable::HeldLow);
    if has_enable || binding == Binding::Zephyr {
        let is_high = Ranged::single(!facts.is_enable_low());
        text += &property("de-active", is_high, &[TimingPart::Enable]);
    }
    if facts.mode.sampling_edge.is_some() {
        let is_rising = Ranged::single(!facts.is_sampled_on_rising_edge());
        text += &property("pixelclk-active", is_rising, &[TimingPart::Edge]);
    }
    text
}
