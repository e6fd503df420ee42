//! The frame exactly as it is sent: each panel pixel a whole number of the screen's.

use bevy_egui::egui::{self, Rect, RichText, Sense, Ui, Vec2, vec2};
use egui_phosphor::regular as icon;

use super::{theme, widgets};
use crate::link::Picture;

/// Screen pixels for each panel pixel.
const ZOOMS: [f32; 11] = [1.0, 2.0, 3.0, 4.0, 6.0, 8.0, 12.0, 16.0, 24.0, 32.0, 48.0];
const GRID_FROM_ZOOM: f32 = 12.0;

#[derive(Default)]
pub struct PixelsView {
    /// A place in [`ZOOMS`]; `None` fits the picture.
    zoom: Option<usize>,
    /// How far the picture's centre is from the view's, in panel pixels.
    pan: Vec2,
    /// One frame of a gray loop; `None` is their mean.
    frame: Option<u32>,
    texture: Option<(Picture, Option<u32>, egui::TextureHandle)>,
    /// As last drawn.
    shown_zoom: usize,
    hovered: Option<[u32; 2]>,
}

impl PixelsView {
    pub fn show(&mut self, ui: &mut Ui, picture: &Picture) {
        self.frame.take_if(|_| picture.frames.frame_count() == 1);
        widgets::view_controls(ui, |ui| self.controls(ui, picture));

        let (area, response) =
            ui.allocate_exact_size(ui.available_size(), Sense::CLICK | Sense::DRAG);
        let scale = ui.pixels_per_point();
        let size = vec2(
            picture.frames.picture().width() as f32,
            picture.frames.picture().height() as f32,
        );
        let fit = ZOOMS
            .iter()
            .rposition(|&zoom| zoom <= (area.size() * scale / size).min_elem())
            .unwrap_or(0);
        let mut zoom = self.zoom.unwrap_or(fit);
        if let Some(pointer) = response.hover_pos() {
            let turned = zoom
                .saturating_add_signed(wheel_steps(ui))
                .min(ZOOMS.len() - 1);
            if turned != zoom {
                // The pixel under the pointer stays there.
                self.pan +=
                    (pointer - area.center()) * scale * (1.0 / ZOOMS[turned] - 1.0 / ZOOMS[zoom]);
                (zoom, self.zoom) = (turned, Some(turned));
            }
        }
        let pixel = ZOOMS[zoom] / scale;
        self.pan = (self.pan + response.drag_delta() / pixel).clamp(-size / 2.0, size / 2.0);
        let corner = ((area.center() + (self.pan - size / 2.0) * pixel) * scale).round() / scale;
        let rect = Rect::from_min_size(corner, size * pixel);

        let painter = ui.painter_at(area);
        painter.rect_stroke(
            rect.expand(3.0),
            0,
            (1.0, theme::LINE),
            egui::StrokeKind::Outside,
        );
        widgets::paint_texture(&painter, self.texture(ui, picture), rect);
        if ZOOMS[zoom] >= GRID_FROM_ZOOM {
            let (seen, stroke) = (
                rect.intersect(area),
                (1.0 / scale, egui::Color32::from_gray(0x70)),
            );
            let lines = |from: f32, range: egui::Rangef| {
                (0..)
                    .map(move |n| from + n as f32 * pixel)
                    .skip_while(move |&at| at < range.min)
                    .take_while(move |&at| at < range.max)
            };
            lines(corner.x, seen.x_range())
                .for_each(|x| _ = painter.vline(x, seen.y_range(), stroke));
            lines(corner.y, seen.y_range())
                .for_each(|y| _ = painter.hline(seen.x_range(), y, stroke));
        }
        // The small addition keeps a pointer on a pixel's edge from rounding into its neighbour.
        let under = response
            .hover_pos()
            .map(|pointer| ((pointer - corner) / pixel + Vec2::splat(1e-3)).floor());
        let hovered = under.filter(|at| at.min_elem() >= 0.0 && at.x < size.x && at.y < size.y);
        let hovered = hovered.map(|at| [at.x as u32, at.y as u32]);
        if (hovered, zoom) != (self.hovered, self.shown_zoom) {
            (self.hovered, self.shown_zoom) = (hovered, zoom);
            ui.ctx().request_repaint();
        }
    }

    fn texture(&mut self, ui: &Ui, picture: &Picture) -> egui::TextureId {
        self.texture
            .take_if(|(old, frame, _)| old != picture || *frame != self.frame);
        let (.., texture) = self.texture.get_or_insert_with(|| {
            let image = match self.frame {
                Some(index) => picture.frames.frame(index).to_image(),
                None => picture.frames.picture().to_image(),
            };
            (
                picture.clone(),
                self.frame,
                widgets::load_texture(ui.ctx(), &image),
            )
        });
        texture.id()
    }

    fn controls(&mut self, ui: &mut Ui, picture: &Picture) {
        let zoom = self.shown_zoom;
        if widgets::icon_button(ui, zoom > 0, icon::MINUS, "Zoom out (wheel)") {
            self.zoom = Some(zoom - 1);
        }
        ui.add_sized([32.0, 26.0], egui::Label::new(format!("{}×", ZOOMS[zoom])));
        if widgets::icon_button(ui, zoom + 1 < ZOOMS.len(), icon::PLUS, "Zoom in (wheel)") {
            self.zoom = Some(zoom + 1);
        }
        if ui.button("Fit").clicked() {
            (self.zoom, self.pan) = (None, Vec2::ZERO);
        }
        let count = picture.frames.frame_count();
        if count > 1 {
            ui.separator();
            let label = |frame: Option<u32>| {
                frame.map_or(format!("Mean of {count} frames"), |n| format!("Frame {n}"))
            };
            egui::ComboBox::from_id_salt("frame")
                .selected_text(label(self.frame))
                .width(150.0)
                .show_ui(ui, |ui| {
                    for frame in std::iter::once(None).chain((0..count).map(Some)) {
                        ui.selectable_value(&mut self.frame, frame, label(frame));
                    }
                });
        }
        let levels = picture.frames.picture();
        widgets::from_right(ui, |ui| {
            match self
                .hovered
                .filter(|&[x, y]| x < levels.width() && y < levels.height())
            {
                Some([x, y]) => {
                    let ([r, g, b], max) = (levels.pixel(x, y), levels.max_level());
                    ui.label(
                        RichText::new(format!(
                            "x {x:<4} y {y:<4}  R {r:<3} G {g:<3} B {b:<3} of {max}"
                        ))
                        .monospace(),
                    );
                }
                None => drop(ui.weak("Wheel to zoom, drag to pan")),
            }
        });
    }
}

/// Zoom steps for this frame: one for each notch of a wheel, or each stretch of a touchpad.
fn wheel_steps(ui: &Ui) -> isize {
    let notches: f32 = ui.input(|input| {
        let turns = input.events.iter().map(|event| match event {
            egui::Event::MouseWheel {
                unit: egui::MouseWheelUnit::Point,
                delta,
                ..
            } => delta.y / 50.0,
            egui::Event::MouseWheel { delta, .. } => delta.y,
            _ => 0.0,
        });
        turns.sum()
    });
    ui.data_mut(|data| {
        let carried = data.get_temp_mut_or_default::<f32>("wheel".into());
        let total = *carried + notches;
        *carried = total.fract();
        total as isize
    })
}
