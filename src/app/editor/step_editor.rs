//! The selected step's controls. Every change is on the screen, and with Live on the panel, at once.

use std::path::Path;

use bevy_egui::egui::{self, RichText, Ui, vec2};
use egui_phosphor::regular as icon;

use super::layers_editor::LayersEditor;
use super::memory_gauge::MemoryGauge;
use super::parameters;
use crate::app::bench::Bench;
use crate::app::commands::FileCommand;
use crate::app::number_box::NumberBox;
use crate::app::{theme, widgets};
use crate::numbers::Unit;
use crate::pattern::{Content, DEFAULT_DWELL_S, Fit, MAX_DWELL_S, Pattern, PlacedPicture, Step};

const MAX_NAME_CHARS: usize = 200;
const MAX_NOTE_CHARS: usize = 2000;
const FITS: [(Fit, &str); 4] = [
    (Fit::Fit, "Scale to fit"),
    (Fit::Crop, "Scale and crop"),
    (Fit::Center, "Centre"),
    (Fit::Tile, "Tile"),
];

#[derive(Default)]
pub struct StepEditor {
    layers: LayersEditor,
    memory: MemoryGauge,
    renaming: bool,
}

impl StepEditor {
    pub fn start_renaming(&mut self) {
        self.renaming = true;
    }

    pub fn show(&mut self, ui: &mut Ui, bench: &mut Bench) {
        let Some(mut step) = bench.document.step().cloned() else {
            return;
        };
        // A control that has the keyboard lets go of it when another step comes.
        ui.push_id(bench.document.selected(), |ui| {
            egui::ScrollArea::vertical()
                .auto_shrink(false)
                .show(ui, |ui| {
                    self.name(ui, &mut step.name);
                    bench.document.edit("name", step.clone());
                    let control = self.content(ui, bench, &mut step.content);
                    bench
                        .document
                        .edit(control.unwrap_or("content"), step.clone());
                    ui.separator();
                    self.fit_to_bridge(ui, bench, &mut step.reduce);
                    bench.document.edit("reduce", step.clone());
                    ui.separator();
                    dwell(ui, &mut step);
                    bench.document.edit("dwell", step.clone());
                    let note = egui::TextEdit::multiline(&mut step.note)
                        .hint_text("A note for whoever looks at this step");
                    ui.add(
                        note.char_limit(MAX_NOTE_CHARS)
                            .desired_rows(3)
                            .desired_width(f32::INFINITY)
                            .id_salt("note"),
                    );
                    bench.document.edit("note", step);
                });
        });
    }

    fn name(&mut self, ui: &mut Ui, name: &mut String) {
        let field = egui::TextEdit::singleline(name)
            .char_limit(MAX_NAME_CHARS)
            .hint_text("Name");
        let mut output = field
            .font(theme::bold(14.0))
            .margin(vec2(6.0, 4.0))
            .desired_width(f32::INFINITY)
            .show(ui);
        if std::mem::take(&mut self.renaming) {
            output
                .state
                .cursor
                .set_char_range(Some(egui::text::CCursorRange::select_all(&output.galley)));
            output.state.store(ui.ctx(), output.response.id);
            output.response.request_focus();
        }
    }

    /// Returns the control that made a change, if it has a name.
    fn content(
        &mut self,
        ui: &mut Ui,
        bench: &mut Bench,
        content: &mut Content,
    ) -> Option<&'static str> {
        let mut control = None;
        match content {
            Content::Pattern(pattern) => {
                ui.weak(pattern.description());
                control = parameters::show(ui, pattern, bench.panel.level_bits());
            }
            Content::Picture(picture) => self::picture(ui, bench, picture),
            Content::Layers(layers) => {
                let set = bench.document.path().unwrap_or(Path::new("set"));
                let set = std::path::absolute(set).unwrap_or_default();
                let changed = self.layers.show(ui, layers, set.parent().unwrap_or(&set));
                changed.into_iter().for_each(|changed| *content = changed);
                bench.document.has_draft = self.layers.has_fault();
                return Some("layers");
            }
        }
        ui.horizontal(|ui| {
            let tip = "Turns this step into layers, to draw shapes, text and pictures over it";
            if ui
                .button(format!("{} Layers", icon::STACK))
                .on_hover_text(tip)
                .clicked()
            {
                *content = Content::Layers(content.to_layers());
            }
            if let Content::Pattern(pattern) = content {
                widgets::from_right(ui, |ui| pattern_buttons(ui, pattern));
            }
        });
        control
    }

    fn fit_to_bridge(&mut self, ui: &mut Ui, bench: &mut Bench, reduce: &mut bool) {
        if *reduce {
            ui.checkbox(reduce, "Reduce to fit the bridge");
        }
        if let Some(Ok((picture, notices))) = bench.outcome() {
            for notice in notices {
                widgets::callout(ui, theme::CAUTION, &format!("{notice}."), |_| ());
            }
            self.memory.show(ui, picture, reduce);
        }
    }
}

fn pattern_buttons(ui: &mut Ui, pattern: &mut Pattern) {
    if widgets::icon_button(
        ui,
        true,
        icon::TERMINAL_WINDOW,
        &format!("Copy for the command line:\n--pattern {pattern}"),
    ) {
        ui.ctx().copy_text(format!("--pattern {pattern}"));
    }
    let defaults = pattern
        .name()
        .parse()
        .ok()
        .filter(|defaults| defaults != pattern);
    if widgets::icon_button(
        ui,
        defaults.is_some(),
        icon::ARROW_COUNTER_CLOCKWISE,
        "Back to the defaults",
    ) {
        defaults
            .into_iter()
            .for_each(|defaults| *pattern = defaults);
    }
}

fn picture(ui: &mut Ui, bench: &mut Bench, picture: &mut PlacedPicture) {
    widgets::field(ui, "File", |ui| {
        let name = picture
            .file
            .file_name()
            .unwrap_or_default()
            .display()
            .to_string();
        let tip = format!("{}\nClick to choose another", picture.file.display());
        if ui
            .add(egui::Button::new(name).truncate())
            .on_hover_text(tip)
            .clicked()
        {
            bench.commands.push(FileCommand::ReplacePicture);
        }
    });
    widgets::field(ui, "Other size", |ui| {
        widgets::choose(ui, "fit", &mut picture.fit, &FITS)
    });
}

fn dwell(ui: &mut Ui, step: &mut Step) {
    widgets::field(ui, "Dwell", |ui| {
        let mut dwell_s = step.dwell_s.unwrap_or(DEFAULT_DWELL_S);
        let field = NumberBox::new(&mut dwell_s, 0.0..=MAX_DWELL_S, Unit::S)
            .show(ui, |field| field.speed(0.1).max_decimals(3).suffix(" s"));
        if field.changed() {
            step.dwell_s = Some(dwell_s);
        }
        ui.label(RichText::new("when played").weak());
    });
}
