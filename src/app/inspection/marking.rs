//! The tools beside the map: the enlarged dots, the defect to be marked, and those that are.

use bevy_egui::egui::{self, RichText, Ui, vec2};
use egui_phosphor::regular as icon;

use super::form::{self, Form};
use super::map;
use super::search::{kinds, mark, remove, restore};
use super::session::Session;
use crate::app::number_box::NumberBox;
use crate::app::{theme, widgets};
use crate::inspection::Position;
use crate::numbers::Unit;

pub fn show(ui: &mut Ui, session: &mut Session) {
    if let Some(at) = map::loupe(ui, session) {
        session.search.point(at);
    }
    position(ui, session);
    marking(ui, session);
    ui.separator();
    list(ui, session);
}

fn position(ui: &mut Ui, session: &mut Session) {
    let (search, last) = (&mut session.search, Position::last(&session.panel));
    let mut at = search.at;
    ui.horizontal(|ui| {
        ui.weak("Dot");
        NumberBox::new(&mut at.dot, 1..=last.dot, Unit::DOTS).show(ui, |field| field);
        ui.weak("Row");
        NumberBox::new(&mut at.row, 1..=last.row, Unit::LINES).show(ui, |field| field);
        widgets::from_right(ui, |ui| {
            let show = egui::Button::new(icon::CROSSHAIR).selected(search.crosshair);
            search.crosshair ^= ui
                .add(show)
                .on_hover_text("The crosshair on the panel (H)")
                .clicked();
        });
    });
    ui.weak(at.other_words(&session.panel)).on_hover_text(
        "Pixels count from 0, as on the Pixels tab, and millimetres from the top left of the picture",
    );
    if at != search.at {
        search.point(at);
    }
}

fn marking(ui: &mut Ui, session: &mut Session) {
    let (search, mut form, mut marked) = (&mut session.search, Form::default(), false);
    ui.horizontal(|ui| {
        let picker = egui::ComboBox::from_id_salt("kind")
            .width(190.0)
            .height(400.0);
        let picker = picker.selected_text(search.kind.label()).show_ui(ui, |ui| {
            for (kind, covered) in kinds(&session.panel) {
                let aside = if covered { "" } else { " (no rule)" };
                ui.selectable_value(&mut search.kind, kind, format!("{}{aside}", kind.label()));
            }
        });
        picker.response.on_hover_text("K");
        let mark = ui.button(format!("{} Mark", icon::MAP_PIN));
        marked = mark.on_hover_text("Space").clicked();
    });
    ui.horizontal(|ui| {
        if !search.kind.is_dot() {
            for (text, hint) in search.sizes.iter_mut().zip(["W mm", "L mm"]) {
                form.add(ui, form::entry(text, 58.0).hint_text(hint));
            }
        }
        ui.add(
            form::entry(&mut search.note, f32::INFINITY)
                .id_salt("note")
                .hint_text("Note"),
        );
    });
    if let Some(fault) = &search.fault {
        ui.colored_label(theme::BAD, fault);
    } else if let Some(remark) = search.remark {
        ui.colored_label(theme::CAUTION, remark);
    }
    if form.finish(ui.ctx()) || marked {
        mark(session);
        if session.search.fault.is_some() && !session.search.kind.is_dot() {
            form::focus(ui.ctx(), 0);
        }
    }
}

fn list(ui: &mut Ui, session: &mut Session) {
    let count = session.run.defects.len();
    ui.horizontal(|ui| {
        widgets::subheading(ui, &format!("Defects: {count}"));
        widgets::from_right(ui, |ui| {
            let (can, symbol) = (!session.search.removed.is_empty(), icon::ARROW_U_UP_LEFT);
            if widgets::icon_button(ui, can, symbol, "Bring back what was removed (U)") {
                restore(session);
            }
        });
    });
    let (failing, mut removed) = (session.verdict.failing_defects(count), None);
    ui.spacing_mut().item_spacing = vec2(0.0, 1.0);
    ui.spacing_mut().button_padding.x = 5.0;
    let area = egui::ScrollArea::vertical()
        .auto_shrink(false)
        .stick_to_bottom(true);
    area.show_rows(ui, 26.0, count, |ui, places| {
        for place in places {
            let defect = &session.run.defects[place];
            let here = defect.at == Some(session.search.at);
            let colour = if failing[place] && !here {
                theme::BAD
            } else {
                theme::TEXT
            };
            let name =
                RichText::new(format!("{}  {}", place + 1, defect.kind.label())).color(colour);
            let position = defect
                .at
                .map_or("no position".to_owned(), |at| at.to_string());
            let size = defect.size_words();
            let brief = if size.is_empty() { &position } else { &size };
            let row = egui::Button::selectable(here, name)
                .right_text(RichText::new(brief).small())
                .min_size(vec2(ui.available_width() - 34.0, 0.0));
            ui.horizontal(|ui| {
                let other = defect
                    .at
                    .map(|at| format!(" ({})", at.other_words(&session.panel)));
                let details = format!("{position}{}\n{}", other.unwrap_or_default(), defect.note);
                let row = ui.add(row.truncate()).on_hover_text(details.trim_end());
                if let Some(at) = defect.at.filter(|_| row.clicked()) {
                    session.search.point(at);
                }
                let cross = egui::Button::new(icon::X).frame_when_inactive(false);
                if ui.add(cross).on_hover_text("Remove").clicked() {
                    removed = Some(place);
                }
            });
        }
    });
    removed.into_iter().for_each(|place| remove(session, place));
}
