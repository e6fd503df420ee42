//! A control for each of a layer's parameters.

use bevy_egui::egui::{self, Ui};

use super::{parameters, picture_fields};
use crate::app::widgets::number_box::{self, NumberBox};
use crate::app::widgets::{self, Outbox, field};
use crate::numbers::Unit;
use crate::panel::{Panel, Pixels};
use crate::pattern::layers::{MAX_STROKE, MAX_TEXT_CHARS};
use crate::pattern::length::MAX_PIXELS;
use crate::pattern::{Layer, Length, Pattern};

/// Shows the controls of the step's layer at `index`.
pub fn show(ui: &mut Ui, layer: &mut Layer, index: usize, panel: &Panel, out: &mut Outbox) {
    let pixels = panel.pixels;
    let bits = panel.level_bits();
    let colour = |ui: &mut Ui, color| {
        field(ui, "Colour", |ui| parameters::color(ui, color, bits));
    };
    match layer {
        Layer::Rectangle {
            color,
            x,
            y,
            width,
            height,
            outline,
        } => {
            colour(ui, color);
            place(ui, ["Left", "Top"], [x, y], pixels);
            size(ui, [width, height], pixels);
            field(ui, "Outline", |ui| {
                optional_stroke(ui, outline, "Filled", Unit::PIXELS)
            });
        }
        Layer::Line {
            color,
            x,
            y,
            to_x,
            to_y,
            thickness,
        } => {
            colour(ui, color);
            place(ui, ["From x", "From y"], [x, y], pixels);
            place(ui, ["To x", "To y"], [to_x, to_y], pixels);
            let mut value = thickness.unwrap_or(1);
            if field(ui, "Thickness", |ui| stroke(ui, &mut value, Unit::PIXELS))
                .inner
                .changed()
            {
                *thickness = Some(value);
            }
        }
        Layer::Text {
            text,
            color,
            x,
            y,
            scale,
            centered,
        } => {
            let words = egui::TextEdit::multiline(text)
                .char_limit(MAX_TEXT_CHARS)
                .desired_rows(1);
            field(ui, "Text", |ui| {
                ui.add(
                    words
                        .margin(egui::vec2(6.0, 4.0))
                        .desired_width(f32::INFINITY),
                )
            });
            colour(ui, color);
            place(ui, ["At x", "At y"], [x, y], pixels);
            field(ui, "Scale", |ui| {
                optional_stroke(ui, scale, "Automatic", Unit::PLAIN)
            });
            ui.checkbox(centered, "Centred on that point");
        }
        Layer::Picture {
            file,
            fit,
            x,
            y,
            width,
            height,
        } => {
            picture_fields::show(ui, file, fit, Some(index), out);
            place(ui, ["Left", "Top"], [x, y], pixels);
            size(ui, [width, height], pixels);
        }
        Layer::Pattern {
            pattern,
            x,
            y,
            width,
            height,
        } => {
            field(ui, "Pattern", |ui| choose_pattern(ui, pattern));
            ui.push_id("parameters", |ui| parameters::show(ui, pattern, bits));
            place(ui, ["Left", "Top"], [x, y], pixels);
            size(ui, [width, height], pixels);
        }
    }
}

fn choose_pattern(ui: &mut Ui, pattern: &mut Pattern) {
    let mut name = pattern.name();
    let names: Vec<_> = Pattern::all()
        .map(|known| (known.name(), known.name()))
        .collect();
    widgets::choose(ui, "pattern", &mut name, &names);
    if name != pattern.name()
        && let Ok(chosen) = name.parse()
    {
        *pattern = chosen;
    }
}

fn place(ui: &mut Ui, labels: [&str; 2], [x, y]: [&mut Length; 2], pixels: Pixels) {
    for (label, value, whole) in [(labels[0], x, pixels.width), (labels[1], y, pixels.height)] {
        let row = field(ui, label, |ui| length(ui, value, whole));
        row.response
            .on_hover_text("A negative value counts back from the right or the bottom");
    }
}

fn size(ui: &mut Ui, [width, height]: [&mut Option<Length>; 2], pixels: Pixels) {
    for (label, side, whole) in [
        ("Width", width, pixels.width),
        ("Height", height, pixels.height),
    ] {
        field(ui, label, |ui| {
            ui.spacing_mut().item_spacing.x = 4.0;
            if let Some(value) = side {
                length(ui, value, whole);
            }
            let to_edge = ui.checkbox(&mut side.is_none(), "To edge");
            if to_edge
                .on_hover_text("Reaches the right or the bottom edge of any panel")
                .changed()
            {
                *side = side.xor(Some(Length::Percent(50.0)));
            }
        });
    }
}

/// Shows a length along a side of `whole` pixels, with a button that changes its unit.
fn length(ui: &mut Ui, length: &mut Length, whole: u16) {
    ui.spacing_mut().item_spacing.x = 4.0;
    ui.spacing_mut().button_padding.x = 6.0;
    let (unit, tip) = match length {
        Length::Pixels(pixels) => {
            let most = MAX_PIXELS as i16;
            NumberBox::new(pixels, -most..=most, Unit::PIXELS)
                .sized(number_box::SIZE)
                .show(ui, |field| field);
            (
                "px",
                "In pixels. Click for a share of the panel, which scales with it.",
            )
        }
        Length::Percent(percent) => {
            NumberBox::new(percent, -100.0..=100.0, Unit::PERCENT)
                .sized(number_box::SIZE)
                .show(ui, |field| {
                    field
                        .speed(0.25)
                        .custom_formatter(|percent, _| percent.to_string())
                });
            ("%", "As a share of the panel. Click for pixels.")
        }
    };
    if ui
        .add(egui::Button::new(unit).min_size(egui::vec2(30.0, 0.0)))
        .on_hover_text(tip)
        .clicked()
    {
        *length = length.in_other_unit(whole);
    }
}

fn stroke(ui: &mut Ui, value: &mut u8, unit: Unit) -> egui::Response {
    NumberBox::new(value, 1..=MAX_STROKE, unit)
        .sized(number_box::SIZE)
        .show(ui, |field| field.speed(0.1))
}

/// Shows a stroke that may be left out, which `none_label` then stands for.
fn optional_stroke(ui: &mut Ui, value: &mut Option<u8>, none_label: &str, unit: Unit) {
    if let Some(value) = value {
        stroke(ui, value, unit);
    }
    if ui.checkbox(&mut value.is_none(), none_label).changed() {
        *value = value.xor(Some(2));
    }
}
