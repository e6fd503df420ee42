//! The last page: the decision, each rule, and the exports.

use bevy_egui::egui::{self, RichText, Ui, vec2};
use egui_phosphor::regular as icon;

use super::{form, map, unread};
use crate::app::widgets::{self, Outbox, theme};
use crate::inspection::{Finding, Group, Outcome, Verdict};
use crate::workbench::inspection::{InspectCommand, OpenRun, RunExport, RunFile};

pub fn page(ui: &mut Ui, open: &OpenRun, out: &mut Outbox) {
    let side_width = (ui.available_width() * 0.28).clamp(210.0, 380.0);
    form::columns(ui, side_width, |ui, is_side| {
        if is_side {
            map::whole(ui, open, None, None, vec2(side_width, side_width));
            ui.add_space(6.0);
            return cie_plot(ui, open);
        }
        banner(ui, &open.verdict);
        ui.horizontal(|ui| exports(ui, out));
        unread::cards(ui, open, out);
        warnings(ui, open);
        for (group, findings) in open.verdict.groups() {
            widgets::card(ui, |ui| table(ui, group, findings));
        }
        if !open.verdict.inferred.is_empty() {
            widgets::card(ui, |ui| {
                widgets::subheading(ui, "Inferred readings used");
                for it in &open.verdict.inferred {
                    ui.colored_label(theme::CAUTION, format!("{}: {}", it.subject, it.reading));
                    ui.label(RichText::new(&it.reason).weak().small());
                }
            });
        }
    });
}

pub fn cie_plot(ui: &mut Ui, open: &OpenRun) {
    let colours = open.verdict.colours();
    let marks: Vec<_> = colours
        .iter()
        .map(|(label, xy, _)| (label.as_str(), *xy))
        .collect();
    widgets::cie_plot::show(ui, &open.panel.optical, &marks);
}

fn banner(ui: &mut Ui, verdict: &Verdict) {
    let colour = form::decision_colour(verdict.decision);
    let frame = theme::bar().corner_radius(6).inner_margin(12);
    let frame = frame
        .fill(colour.gamma_multiply(0.08))
        .stroke((1.0, colour));
    frame.show(ui, |ui| {
        ui.set_width(ui.available_width());
        ui.spacing_mut().item_spacing.y = 4.0;
        ui.label(
            RichText::new(verdict.headline())
                .font(theme::bold(24.0))
                .color(colour),
        );
        ui.label(verdict.summary());
        for finding in verdict.with(Outcome::Fail) {
            ui.colored_label(theme::BAD, finding.sentence());
        }
        for obstacle in &verdict.obstacles {
            ui.colored_label(theme::CAUTION, obstacle);
        }
        if !verdict.not_measured.is_empty() {
            let text = format!("Not measured: {}.", verdict.not_measured.join("; "));
            ui.colored_label(theme::CAUTION, text);
        }
        for remark in &verdict.remarks {
            ui.weak(remark);
        }
    });
}

fn warnings(ui: &mut Ui, open: &OpenRun) {
    let mut warnings = open.run.warnings(&open.panel);
    warnings.retain(|warning| warning.unread.is_none());
    if !warnings.is_empty() {
        widgets::card(ui, |ui| {
            widgets::subheading(ui, "Warnings");
            for warning in warnings {
                ui.colored_label(theme::CAUTION, warning.to_string());
            }
        });
    }
}

fn exports(ui: &mut Ui, out: &mut Outbox) {
    for (what, symbol, label, tip) in [
        (
            RunExport::Report,
            icon::FILE_HTML,
            "Report",
            "A printable page (R)",
        ),
        (
            RunExport::Json,
            icon::BRACKETS_CURLY,
            "JSON",
            "For other programs (J)",
        ),
        (
            RunExport::Batch,
            icon::TABLE,
            "Batch CSV",
            "A row for each module of this panel and batch (B)",
        ),
        (
            RunExport::Record,
            icon::FLOPPY_DISK,
            "Record",
            "A copy that can be opened again",
        ),
    ] {
        out.tipped_button(
            ui,
            format!("{symbol} {label}…"),
            tip,
            InspectCommand::Browse(RunFile::Export(what)),
        );
    }
}

fn table(ui: &mut Ui, group: Group, findings: &[Finding]) {
    let spacing = ui.spacing_mut();
    spacing.item_spacing.y = 1.0;
    spacing.interact_size.y = 20.0;
    let room = ui.available_width() - 122.0;
    let shares = match group {
        Group::Sizes => [0.62, 0.15, 0.23],
        _ => [0.44, 0.21, 0.35],
    };
    let [rule, found, allowed] = shares.map(|share| (room * share).floor());
    ui.horizontal(|ui| {
        form::cell(ui, rule, |ui| widgets::subheading(ui, group.title()));
        form::cell(ui, found, |ui| ui.weak("Found"));
        form::cell(ui, allowed, |ui| ui.weak("Allowed"));
    });
    for finding in findings {
        let row = ui.horizontal(|ui| {
            form::cell(ui, rule, |ui| ui.label(&finding.rule));
            let marked = |text: &str, mark: &str, on: bool| match on {
                true => RichText::new(format!("{text} ({mark})")).color(theme::CAUTION),
                false => RichText::new(text),
            };
            form::cell(ui, found, |ui| {
                ui.label(marked(&finding.found, "sim.", finding.simulated))
            });
            form::cell(ui, allowed, |ui| {
                let limit = match finding.limits {
                    limits if limits.min.or(limits.max).is_none() && limits.typ.is_some() => {
                        format!("typically {}", finding.typical())
                    }
                    _ => finding.allowed.clone(),
                };
                ui.label(marked(&limit, "inferred", finding.inferred))
            });
            widgets::from_right(ui, |ui| form::outcome_badge(ui, finding.outcome));
        });
        let details = finding.details();
        if !details.is_empty() {
            row.response
                .interact(egui::Sense::hover())
                .on_hover_text(details);
        }
    }
}
