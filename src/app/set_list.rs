//! The set as a list with thumbnails, and the controls that edit it.

use std::collections::HashMap;
use std::sync::Arc;

use bevy_egui::egui::{self, Key, Modifiers, Rect, RichText, Sense, Ui, vec2};
use egui_phosphor::regular as icon;

use super::bench::Bench;
use super::document::Document;
use super::{theme, widgets};
use crate::panel::Panel;
use crate::pattern::{Frame, Pattern};

const ROW_HEIGHT: f32 = 52.0;
const THUMBNAIL: egui::Vec2 = vec2(56.0, 42.0);
const MAX_NAME_CHARS: usize = 200;

#[derive(Default)]
pub struct SetList {
    /// For `thumbnail_panel`, by pattern name.
    thumbnails: HashMap<&'static str, egui::TextureHandle>,
    thumbnail_panel: Option<Arc<Panel>>,
    renaming: Option<Renaming>,
    /// The selection that was last scrolled into view.
    revealed: usize,
}

struct Renaming {
    index: usize,
    name: String,
    before: String,
    has_focus: bool,
}

impl SetList {
    /// Takes every key press in order, so that none is lost in a slow frame.
    pub fn keys(&mut self, context: &egui::Context, document: &mut Document) {
        for event in context.input(|input| input.events.clone()) {
            let egui::Event::Key {
                key,
                pressed: true,
                modifiers,
                ..
            } = event
            else {
                continue;
            };
            let by = match key {
                Key::ArrowUp | Key::ArrowLeft => -1,
                Key::ArrowDown | Key::ArrowRight => 1,
                _ => 0,
            };
            match key {
                Key::Home => document.select(0),
                Key::End => document.select(usize::MAX),
                Key::Delete => document.remove(),
                Key::F2 => self.start_renaming(document),
                _ if modifiers.matches_exact(Modifiers::COMMAND) => document.shift(by),
                _ => document.select(document.selected().saturating_add_signed(by)),
            }
        }
    }

    fn start_renaming(&mut self, document: &Document) {
        let index = document.selected();
        self.renaming = document.step().map(|step| Renaming {
            index,
            name: step.name.clone(),
            before: step.name.clone(),
            has_focus: false,
        });
        self.revealed = usize::MAX;
    }

    pub fn show(&mut self, ui: &mut Ui, bench: &mut Bench) {
        if !self
            .thumbnail_panel
            .as_ref()
            .is_some_and(|panel| Arc::ptr_eq(panel, &bench.panel))
        {
            self.thumbnails.clear();
            self.thumbnail_panel = Some(bench.panel.clone());
        }
        ui.horizontal(|ui| {
            widgets::from_right(ui, |ui| {
                if bench.document.is_unsaved() {
                    widgets::badge(ui, "UNSAVED", theme::CAUTION);
                }
                widgets::from_left(ui, |ui| {
                    ui.add(
                        egui::Label::new(RichText::new(bench.document.title()).heading())
                            .truncate(),
                    );
                });
            });
        });
        ui.horizontal(|ui| self.toolbar(ui, bench));

        ui.spacing_mut().item_spacing.y = 0.0;
        let (count, selected) = (bench.document.steps().len(), bench.document.selected());
        egui::ScrollArea::vertical()
            .auto_shrink(false)
            .animated(false)
            .show_rows(ui, ROW_HEIGHT, count, |ui, rows| {
                if std::mem::replace(&mut self.revealed, selected) != selected {
                    let top = ui.cursor().min
                        + vec2(0.0, (selected as f32 - rows.start as f32) * ROW_HEIGHT);
                    ui.scroll_to_rect(Rect::from_min_size(top, vec2(1.0, ROW_HEIGHT)), None);
                } else {
                    self.renaming
                        .take_if(|r| r.has_focus && !rows.contains(&r.index));
                }
                rows.for_each(|index| self.row(ui, bench, index));
            });
    }

    fn toolbar(&mut self, ui: &mut Ui, bench: &mut Bench) {
        let Bench {
            document, panel, ..
        } = bench;
        ui.add_enabled_ui(!document.is_full(), |ui| {
            ui.menu_button(format!("{} Add", icon::PLUS), |ui| {
                ui.spacing_mut().item_spacing.y = 2.0;
                for pattern in Pattern::all() {
                    let thumbnail = self.thumbnail(ui, panel, pattern).max_size(THUMBNAIL / 2.0);
                    let button =
                        egui::Button::new((thumbnail, pattern.name())).min_size(vec2(200.0, 0.0));
                    if ui
                        .add(button)
                        .on_hover_text(pattern.description())
                        .clicked()
                    {
                        document.add(pattern.into());
                    }
                }
            });
        });
        let (count, selected) = (document.steps().len(), document.selected());
        widgets::from_right(ui, |ui| {
            ui.spacing_mut().item_spacing.x = 4.0;
            if widgets::icon_button(ui, count > 0, icon::TRASH, "Remove (Delete)") {
                document.remove();
            }
            if widgets::icon_button(ui, count > 0, icon::PENCIL_SIMPLE, "Rename (F2)") {
                self.start_renaming(document);
            }
            if widgets::icon_button(
                ui,
                selected + 1 < count,
                icon::ARROW_DOWN,
                "Move down (Ctrl+↓)",
            ) {
                document.shift(1);
            }
            if widgets::icon_button(ui, selected > 0, icon::ARROW_UP, "Move up (Ctrl+↑)") {
                document.shift(-1);
            }
        });
    }

    fn row(&mut self, ui: &mut Ui, bench: &mut Bench, index: usize) {
        let Some(step) = bench.document.steps().get(index).cloned() else {
            return;
        };
        let (rect, response) =
            ui.allocate_exact_size(vec2(ui.available_width(), ROW_HEIGHT), Sense::CLICK);
        let selected = index == bench.document.selected();
        if selected || response.hovered() {
            let fill = if selected {
                theme::SELECTED
            } else {
                theme::RAISED
            };
            ui.painter()
                .rect_filled(rect.shrink2(vec2(0.0, 1.0)), 5, fill);
        }
        let thumbnail = self.thumbnail(ui, &bench.panel, step.pattern);
        let place = Rect::from_center_size(
            rect.left_center() + vec2(34.0, 0.0),
            thumbnail.calc_size(THUMBNAIL, thumbnail.size()),
        );
        thumbnail.paint_at(ui, place);
        ui.painter()
            .rect_stroke(place, 0, (1.0, theme::LINE), egui::StrokeKind::Outside);

        let text = Rect::from_min_max(rect.min + vec2(72.0, 9.0), rect.max - vec2(6.0, 4.0));
        let ui = &mut ui.new_child(egui::UiBuilder::new().id_salt(index).max_rect(text));
        ui.spacing_mut().item_spacing.y = 3.0;
        match self
            .renaming
            .as_mut()
            .filter(|renaming| renaming.index == index)
        {
            Some(renaming) => {
                // The set follows each keystroke, so a save or a quit in mid-edit loses nothing.
                let last_typed = renaming.name.clone();
                let ended = edit_name(ui, renaming);
                let name = if renaming.name.trim().is_empty() {
                    &renaming.before
                } else {
                    renaming.name.trim()
                };
                // Only on typing: a click that ends the edit may have moved another step here.
                if renaming.name != last_typed {
                    bench.document.rename(index, name);
                }
                self.renaming.take_if(|_| ended);
            }
            None => drop(ui.add(egui::Label::new(&step.name).truncate())),
        }
        ui.label(
            RichText::new(format!("{}  ·  {}", index + 1, step.pattern.name()))
                .small()
                .weak(),
        );
        if response.clicked() {
            bench.document.select(index);
        }
        if response.double_clicked() && selected {
            self.start_renaming(&bench.document);
        }
    }

    fn thumbnail(&mut self, ui: &Ui, panel: &Panel, pattern: Pattern) -> egui::Image<'static> {
        let scale = ui.pixels_per_point();
        let texture = self.thumbnails.entry(pattern.name()).or_insert_with(|| {
            widgets::load_texture(
                ui.ctx(),
                &shrink(pattern.render(panel).picture(), THUMBNAIL * scale),
            )
        });
        egui::Image::new((texture.id(), texture.size_vec2() / scale))
    }
}

/// Returns whether the edit has ended. Escape brings the old name back.
fn edit_name(ui: &mut Ui, renaming: &mut Renaming) -> bool {
    let edit = egui::TextEdit::singleline(&mut renaming.name).char_limit(MAX_NAME_CHARS);
    let mut output = edit.margin(vec2(3.0, 0.0)).show(ui);
    if !std::mem::replace(&mut renaming.has_focus, true) {
        output
            .state
            .cursor
            .set_char_range(Some(egui::text::CCursorRange::select_all(&output.galley)));
        output.state.store(ui.ctx(), output.response.id);
        output.response.request_focus();
    }
    if ui.input(|input| input.key_pressed(Key::Escape)) {
        renaming.name.clone_from(&renaming.before);
    }
    output.response.lost_focus()
}

/// Scaling would turn a fine texture to flat gray, so that is shown magnified instead.
fn shrink(picture: &Frame, bounds: egui::Vec2) -> image::RgbImage {
    let size = vec2(picture.width() as f32, picture.height() as f32);
    let fitted = (size * (bounds / size).min_elem())
        .round()
        .max(vec2(1.0, 1.0));
    let (width, height) = (fitted.x as u32, fitted.y as u32);
    let repeats = |y| {
        picture
            .row(y)
            .iter()
            .zip(0..)
            .all(|(&levels, x)| levels == picture.pixel(x % 2, y % 2))
    };
    let image = picture.to_image();
    if (0..picture.height()).all(repeats) {
        let cell = |n: u32, length: u32| n / 8 % length.min(2);
        image::RgbImage::from_fn(width, height, |x, y| {
            image[(cell(x, image.width()), cell(y, image.height()))]
        })
    } else {
        let mut small = image::imageops::thumbnail(&image, width, height);
        // The outermost pixels are kept, or a one-pixel border would vanish.
        let source = |n: u32, from: u32, to: u32| n * (to - 1) / (from - 1).max(1);
        for (x, y, pixel) in small.enumerate_pixels_mut() {
            if x == 0 || y == 0 || x + 1 == width || y + 1 == height {
                *pixel = image[(
                    source(x, width, image.width()),
                    source(y, height, image.height()),
                )];
            }
        }
        small
    }
}
