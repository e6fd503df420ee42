//! Choosing, copying, editing and importing panels.

mod editor;
mod form;

use std::path::Path;
use std::sync::Arc;

use bevy_egui::egui::{self, RichText, Ui};
use egui_phosphor::regular as icon;

pub use self::editor::PanelEditor;
use super::bench::Bench;
use super::commands::{Command, FileCommand};
use super::connection::Connection;
use super::{theme, widgets};
use crate::files;
use crate::panel::Panel;

pub fn picker(ui: &mut Ui, bench: &mut Bench, connection: &mut Connection) {
    ui.weak("Panel");
    let name = RichText::new(&bench.panel.name).font(theme::bold(13.0));
    let picker = egui::ComboBox::from_id_salt("panel")
        .selected_text(name)
        .width(214.0)
        .height(400.0)
        .truncate();
    ui.scope(|ui| {
        ui.set_max_width(230.0);
        picker.show_ui(ui, |ui| {
            ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Extend);
            for panel in bench.panels.clone() {
                let chosen = Arc::ptr_eq(&panel, &bench.panel);
                let entry = egui::Button::selectable(chosen, &panel.name)
                    .right_text(RichText::new(&panel.summary).weak());
                if ui.add(entry.min_size(egui::vec2(480.0, 0.0))).clicked() && !chosen {
                    bench.choose_panel(panel, connection);
                }
            }
        });
    });
    let menu = ui.menu_button(RichText::new(icon::PENCIL_SIMPLE).size(15.0), |ui| {
        ui.spacing_mut().item_spacing.y = 2.0;
        ui.set_min_width(270.0);
        bench.commands.menu_entry(ui, Command::EditPanel);
        if ui.button("Copy the panel…").clicked() {
            bench.commands.push(Command::CopyPanel(None));
        }
        bench.commands.menu_entry(ui, Command::ImportPanel);
        if ui.button("Open a panel file or device tree…").clicked() {
            bench.commands.push(FileCommand::OpenPanel);
        }
    });
    menu.response.on_hover_text("Edit, copy or import a panel");
}

/// Fills what room the bar has left.
pub fn summary(ui: &mut Ui, bench: &Bench) {
    let (panel, pixels) = (&bench.panel, bench.panel.pixels);
    let text = format!(
        "{}  ·  {} × {}  ·  {}-bit dots",
        panel.summary, pixels.width, pixels.height, pixels.bits_per_dot
    );
    widgets::from_left(ui, |ui| {
        ui.add_space(8.0);
        if !Arc::ptr_eq(bench.listed_panel(), panel) {
            widgets::badge(ui, "TRIAL TIMING", theme::CAUTION)
                .on_hover_text("The Timing tab can keep it, or bring the panel's own back");
        }
        ui.add(egui::Label::new(RichText::new(text).weak()).truncate());
    });
}

fn is_device_tree(path: &Path) -> bool {
    files::has_extension(path, &["dts", "dtsi", "dtso"])
}

/// Sets and panels both end in `.ron`, so those are told apart by their content.
pub fn is_panel_file(path: &Path) -> bool {
    let kind = || files::ron_kind(&files::read_text(path).ok()?);
    is_device_tree(path) || files::is_ron(path) && kind() == Some(files::RonKind::Panel)
}

/// Puts a panel file on the bench, or returns the editor with a device tree's panel in it.
pub fn open(path: &Path, bench: &mut Bench, connection: &mut Connection) -> Option<PanelEditor> {
    if is_device_tree(path) {
        return PanelEditor::from_device_tree(path, bench)
            .map_err(|error| bench.toasts.error(error))
            .ok();
    }
    match Panel::load(path) {
        Ok(panel) => enlist(panel, path, bench, connection),
        Err(error) => bench.toasts.error(error),
    }
    None
}

/// Lists the panel of the file `path`, in place of what that file held before, and chooses it.
fn enlist(panel: Panel, path: &Path, bench: &mut Bench, connection: &mut Connection) {
    let Bench {
        panels,
        panel_files,
        ..
    } = bench;
    panels.retain(|old| panel_files.get(&old.name).is_none_or(|file| file != path));
    panel_files.retain(|_, file| file != path);
    let listed = panels
        .iter()
        .find(|old| old.name.eq_ignore_ascii_case(&panel.name));
    let panel = match listed {
        Some(old) if **old == panel => old.clone(),
        _ => {
            // Under a name that is taken, editing must not write to the other panel's file.
            if listed.is_none() {
                panel_files.insert(panel.name.clone(), path.to_owned());
            }
            let panel = Arc::new(panel);
            panels.push(panel.clone());
            panel
        }
    };
    bench.choose_panel(panel, connection);
}
