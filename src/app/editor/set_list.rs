//! The set as a list with thumbnails, and the controls that edit it.

use bevy_egui::egui::{self, Rect, RichText, Sense, Ui, vec2};
use egui_phosphor::regular as icon;

use super::thumbnails::Thumbnails;
use crate::app::bench::Bench;
use crate::app::commands::{FileCommand, StepCommand};
use crate::app::{theme, widgets};
use crate::pattern::{Content, Step};

const ROW_HEIGHT: f32 = 52.0;
const THUMBNAIL: egui::Vec2 = vec2(56.0, 42.0);
/// How fast the list scrolls, in points a second for each point that a dragged step is past its edge.
const DRAG_SCROLL: f32 = 12.0;

#[derive(Default)]
pub struct SetList {
    thumbnails: Thumbnails,
    /// The selection that was last scrolled into view.
    revealed: usize,
    /// The selected step is being dragged.
    dragging: bool,
}

pub fn header(ui: &mut Ui, bench: &mut Bench) {
    let Bench {
        document, commands, ..
    } = bench;
    ui.horizontal(|ui| {
        widgets::from_right(ui, |ui| {
            if document.is_unsaved() {
                widgets::badge(ui, "UNSAVED", theme::CAUTION);
            }
            widgets::from_left(ui, |ui| {
                drop(ui.add(egui::Label::new(RichText::new(document.title()).heading()).truncate()))
            });
        });
    });
    ui.horizontal(|ui| {
        ui.spacing_mut().item_spacing.x = 4.0;
        commands.button(
            ui,
            true,
            egui::Button::new(format!("{} Add", icon::PLUS)),
            StepCommand::Library,
        );
        commands.button(
            ui,
            true,
            widgets::icon(icon::IMAGE),
            FileCommand::AddPictures,
        );
        widgets::from_right(ui, |ui| {
            let any = document.step().is_some();
            ui.spacing_mut().button_padding.x = 7.0;
            commands.button(ui, any, widgets::icon(icon::TRASH), StepCommand::Remove);
            commands.button(ui, any, widgets::icon(icon::COPY), StepCommand::Duplicate);
            commands.button(
                ui,
                document.can_redo(),
                widgets::icon(icon::ARROW_U_UP_RIGHT),
                StepCommand::Redo,
            );
            commands.button(
                ui,
                document.can_undo(),
                widgets::icon(icon::ARROW_U_UP_LEFT),
                StepCommand::Undo,
            );
        });
    });
}

impl SetList {
    pub fn show(&mut self, ui: &mut Ui, bench: &mut Bench) {
        self.thumbnails.begin(ui.ctx(), &bench.panel);
        ui.spacing_mut().item_spacing.y = 0.0;
        let (count, selected) = (bench.document.steps().len(), bench.document.selected());
        egui::ScrollArea::vertical()
            .auto_shrink(false)
            .animated(false)
            .show_rows(ui, ROW_HEIGHT, count, |ui, rows| {
                let top = ui.cursor().min - vec2(0.0, rows.start as f32 * ROW_HEIGHT);
                if std::mem::replace(&mut self.revealed, selected) != selected {
                    ui.scroll_to_rect(
                        Rect::from_min_size(
                            top + vec2(0.0, selected as f32 * ROW_HEIGHT),
                            vec2(1.0, ROW_HEIGHT),
                        ),
                        None,
                    );
                }
                rows.for_each(|index| self.row(ui, bench, index));
                if self.dragging {
                    self.drag(ui, bench, top.y);
                }
            });
        self.thumbnails.end(ui.ctx(), THUMBNAIL);
    }

    /// Marks the gap that the pointer is at, and moves the step there on release.
    fn drag(&mut self, ui: &mut Ui, bench: &mut Bench, top: f32) {
        let (pointer, released, dt_s) = ui.input(|input| {
            (
                input.pointer.latest_pos(),
                !input.pointer.any_down(),
                input.stable_dt,
            )
        });
        self.dragging = !released && !ui.input(|input| input.key_pressed(egui::Key::Escape));
        let (Some(pointer), seen) = (pointer, ui.clip_rect()) else {
            return;
        };
        let y = seen.y_range().clamp(pointer.y);
        let gap = (((y - top) / ROW_HEIGHT).round() as usize).min(bench.document.steps().len());
        if released {
            return bench
                .document
                .move_to(gap - usize::from(gap > bench.document.selected()));
        }
        ui.painter().hline(
            ui.max_rect().x_range(),
            top + gap as f32 * ROW_HEIGHT,
            (2.0, theme::ACCENT),
        );
        ui.set_cursor_icon(egui::CursorIcon::Grabbing);
        if y != pointer.y {
            ui.scroll_with_delta(vec2(0.0, (y - pointer.y) * DRAG_SCROLL * dt_s.min(0.1)));
            ui.ctx().request_repaint();
        }
    }

    fn row(&mut self, ui: &mut Ui, bench: &mut Bench, index: usize) {
        let Some(step) = bench.document.steps().get(index).cloned() else {
            return;
        };
        let (_, rect) = ui.allocate_space(vec2(ui.available_width(), ROW_HEIGHT));
        let response = ui.interact(
            rect,
            egui::Id::new(("step", index)),
            Sense::CLICK | Sense::DRAG,
        );
        let selected = index == bench.document.selected();
        if selected || response.hovered() && !self.dragging {
            let fill = if selected {
                theme::SELECTED
            } else {
                theme::RAISED
            };
            ui.painter()
                .rect_filled(rect.shrink2(vec2(0.0, 1.0)), 5, fill);
        }
        self.thumbnails.paint(
            ui,
            &step,
            Rect::from_center_size(rect.left_center() + vec2(34.0, 0.0), THUMBNAIL),
        );

        let text = Rect::from_min_max(rect.min + vec2(72.0, 9.0), rect.max - vec2(6.0, 4.0));
        let ui = &mut ui.new_child(egui::UiBuilder::new().id_salt(index).max_rect(text));
        ui.spacing_mut().item_spacing.y = 3.0;
        for line in [
            RichText::new(&step.name),
            RichText::new(subtitle(index, &step)).small().weak(),
        ] {
            ui.add(
                egui::Label::new(line)
                    .truncate()
                    .show_tooltip_when_elided(false),
            );
        }
        if response.clicked() || response.secondary_clicked() || response.drag_started() {
            bench.document.select(index);
            self.dragging = response.drag_started_by(egui::PointerButton::Primary);
        }
        if response.double_clicked() && selected {
            bench.commands.push(StepCommand::Rename);
        }
        response.context_menu(|ui| {
            use StepCommand::{Duplicate, MoveDown, MoveUp, Remove, Rename};
            ui.spacing_mut().item_spacing.y = 2.0;
            [Rename, Duplicate, MoveUp, MoveDown, Remove]
                .into_iter()
                .for_each(|command| bench.commands.menu_entry(ui, command));
        });
    }
}

fn subtitle(index: usize, step: &Step) -> String {
    let what = match &step.content {
        Content::Pattern(pattern) => pattern.to_string(),
        Content::Picture(picture) => picture
            .file
            .file_name()
            .unwrap_or_default()
            .display()
            .to_string(),
        Content::Layers(layers) => format!(
            "{} layer{}",
            layers.len(),
            if layers.len() == 1 { "" } else { "s" }
        ),
    };
    let dwell = step
        .dwell_s
        .map(|dwell_s| format!("  ·  {dwell_s} s"))
        .unwrap_or_default();
    format!("{}  ·  {what}{dwell}", index + 1)
}
