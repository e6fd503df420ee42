//! The panel editor: a form for the usual figures, and the file's text for all of them.

mod form;
mod import;

use bevy_egui::egui::{self, RichText, Ui};

use crate::app::widgets::{self, CodeEditor, Outbox, theme};
use crate::workbench::panels::{DraftCommand, DraftFault, DraftPage, ImportFault, PanelDraft};
use crate::workbench::{TextFault, Workbench};

pub fn show(context: &egui::Context, bench: &Workbench, out: &mut Outbox) {
    let Some(draft) = bench.draft() else {
        return;
    };
    let title = if draft.file.is_some() {
        "Edit the panel"
    } else {
        "New panel"
    };
    let is_dismissed = widgets::modal(context, title, 880.0, |ui| {
        page_buttons(ui, draft, out);
        let height = (context.viewport_rect().height() - 280.0).min(560.0);
        let area = egui::ScrollArea::vertical()
            .id_salt(draft.page as u8)
            .min_scrolled_height(height)
            .max_height(height);
        area.auto_shrink(false).show(ui, |ui| {
            if draft.page != DraftPage::Text && draft.is_form_locked() {
                explain_lock(ui, out);
                ui.disable();
            }
            match draft.page {
                DraftPage::Form => form_page(ui, draft, out),
                DraftPage::Text => text_page(ui, draft, out),
                DraftPage::Import => import::show(ui, &draft.importing, height, out),
            }
        });
        ui.separator();
        let fault = draft.fault(bench.shelf());
        status(ui, bench, draft, fault.as_ref());
        ui.horizontal(|ui| widgets::from_right(ui, |ui| buttons(ui, bench, fault.is_none(), out)));
    });
    if is_dismissed {
        out.push(DraftCommand::Cancel);
    }
}

fn page_buttons(ui: &mut Ui, draft: &PanelDraft, out: &mut Outbox) {
    let mut page = draft.page;
    ui.horizontal(|ui| {
        ui.selectable_value(&mut page, DraftPage::Form, "Figures");
        ui.selectable_value(&mut page, DraftPage::Text, "Whole file");
        if draft.file.is_none() {
            ui.selectable_value(&mut page, DraftPage::Import, "Import a timing");
        }
    });
    out.push_if_changed(page, draft.page, DraftCommand::Turn);
}

fn explain_lock(ui: &mut Ui, out: &mut Outbox) {
    let text =
        "The text under Whole file has a fault. Mend it there, or give it up to use this page.";
    widgets::callout(ui, theme::CAUTION, text, |ui| {
        let tip = "Goes back to the last text that was right";
        out.tipped_button(ui, "Give up the text", tip, DraftCommand::RevertText);
    });
}

fn form_page(ui: &mut Ui, draft: &PanelDraft, out: &mut Outbox) {
    let mut panel = draft.panel.clone();
    form::show(ui, draft, &mut panel);
    if panel != draft.panel {
        out.push(DraftCommand::SetFigures(Box::new(panel)));
    }
}

fn text_page(ui: &mut Ui, draft: &PanelDraft, out: &mut Outbox) {
    let mut text = draft.text.clone();
    let faulty_line = draft.text_fault().and_then(TextFault::line);
    CodeEditor {
        text: &mut text,
        name: "The panel's text",
        hint: "",
        rows: 14,
        faulty_line,
    }
    .show(ui);
    out.push_if_changed(text, draft.text.as_str(), DraftCommand::SetText);
}

fn status(ui: &mut Ui, bench: &Workbench, draft: &PanelDraft, fault: Option<&DraftFault>) {
    ui.allocate_ui(egui::vec2(ui.available_width(), 52.0), |ui| {
        ui.set_min_height(52.0);
        egui::ScrollArea::vertical()
            .id_salt("status")
            .min_scrolled_height(52.0)
            .show(ui, |ui| {
                let Some(fault) = fault else {
                    for remark in draft.remarks(&bench.connection().profile()) {
                        ui.weak(remark);
                    }
                    return;
                };
                let colour = match fault {
                    DraftFault::Import(ImportFault::NothingPasted | ImportFault::NoneChosen) => {
                        theme::MUTED
                    }
                    _ => theme::BAD,
                };
                ui.colored_label(colour, fault.to_string());
            });
    });
}

/// Shows the buttons from the right, and then where the panel is kept.
fn buttons(ui: &mut Ui, bench: &Workbench, can_save: bool, out: &mut Outbox) {
    let save = ui.add_enabled(can_save, egui::Button::new("Save and use").selected(true));
    let is_pressed =
        ui.input_mut(|input| input.consume_key(egui::Modifiers::COMMAND, egui::Key::S));
    if save.on_hover_text("Ctrl+S").clicked() || is_pressed {
        out.push(DraftCommand::Save);
    }
    if ui.button("Cancel").clicked() {
        out.push(DraftCommand::Cancel);
    }
    if let Some(place) = bench.draft_place() {
        let text = RichText::new(format!("Kept in {}", place.display()))
            .small()
            .weak();
        widgets::from_left(ui, |ui| ui.add(egui::Label::new(text).truncate()));
    }
}
