//! What surrounds every page: the list of steps, the heading, and the way on.

use bevy_egui::egui::{self, Color32, RichText, Ui, vec2};
use egui_phosphor::regular as icon;

use super::{Page, form, identify, marking, measure, search, timer, verdict};
use crate::app::widgets::{self, Outbox, theme};
use crate::inspection::import::SheetKind;
use crate::inspection::{Field, Progress, RunStep};
use crate::workbench::inspection::{BridgeState, InspectCommand, OpenRun, RunFile};

pub fn show(ui: &mut Ui, page: &Page, out: &mut Outbox) {
    let open = page.open;
    let list_panel = egui::Panel::left("inspection steps").exact_size(196.0);
    (list_panel.resizable(false).frame(theme::bar())).show(ui, |ui| list(ui, page, out));
    widgets::view_controls(ui, |ui| footer(ui, page, out));
    let step = open.run.step;
    if matches!(step, RunStep::Search(_)) {
        let tools = egui::Panel::right("inspection tools").exact_size(300.0);
        (tools.resizable(false).frame(theme::bar())).show(ui, |ui| marking::show(ui, open, out));
    }
    egui::Frame::new().inner_margin(14).show(ui, |ui| {
        if step != RunStep::Verdict {
            heading(ui, page);
        }
        if let Some(reading) = page.bench.instruments().acquisition() {
            widgets::acquisition::show(ui, page.bench, reading, out);
        }
        if let RunStep::Search(field) = step {
            return search::page(ui, open, field, out);
        }
        let area = egui::ScrollArea::vertical().id_salt(step.title());
        area.auto_shrink(false).show(ui, |ui| match step {
            RunStep::Identify => identify::page(ui, page, out),
            RunStep::Verdict => verdict::page(ui, open, out),
            _ => measure::page(ui, page, out),
        });
    });
}

fn list(ui: &mut Ui, page: &Page, out: &mut Outbox) {
    let open = page.open;
    let area = egui::ScrollArea::vertical().auto_shrink(false);
    let row_height = ((ui.available_height() - 60.0) / 16.0)
        .clamp(20.0, 30.0)
        .floor();
    area.show(ui, |ui| {
        let spacing = ui.spacing_mut();
        spacing.item_spacing.y = 0.0;
        spacing.button_padding.y = 0.0;
        spacing.interact_size.y = row_height;
        for step in RunStep::all() {
            let part = match step {
                RunStep::WarmUp => Some("MEASURE"),
                RunStep::Search(Field::Black) => Some("FIND DEFECTS"),
                RunStep::Verdict => Some("JUDGE AND KEEP"),
                _ => None,
            };
            if let Some(part) = part {
                ui.add_space(6.0);
                ui.label(RichText::new(part).font(theme::bold(10.0)).weak());
                ui.add_space(1.0);
            }
            let (symbol, colour) = progress(page, step);
            let symbol = RichText::new(symbol).color(colour).size(15.0);
            let mut row = egui::Button::selectable(step == open.run.step, (symbol, step.title()));
            let aside = match step {
                RunStep::WarmUp => timer::ticks_left(ui.ctx(), page, 60.0).map(|left| match left {
                    0 => "warm".to_owned(),
                    _ => format!("{left} min"),
                }),
                RunStep::Verdict => Some(open.verdict.decision.name().to_owned()),
                _ => None,
            };
            row = row.right_text(RichText::new(aside.unwrap_or_default()).small());
            if ui
                .add(row.min_size(vec2(ui.available_width(), 0.0)))
                .clicked()
            {
                out.push(InspectCommand::Go(step));
            }
        }
    });
}

/// The symbol for how far `step` has come.
fn progress(page: &Page, step: RunStep) -> (&'static str, Color32) {
    let open = page.open;
    match step.progress(
        &open.panel,
        &open.run,
        &open.verdict,
        open.timer.minutes(page.now),
    ) {
        Progress::Failed => (icon::X_CIRCLE, theme::BAD),
        Progress::Doubtful => (icon::WARNING_CIRCLE, theme::CAUTION),
        Progress::Simulated => (icon::FLASK, theme::CAUTION),
        Progress::Done => (icon::CHECK_CIRCLE, theme::GOOD),
        Progress::Begun => (icon::CIRCLE_HALF, theme::TEXT),
        Progress::Untouched => (icon::CIRCLE, theme::MUTED),
    }
}

fn heading(ui: &mut Ui, page: &Page) {
    let open = page.open;
    let bridge = &page.bridge;
    let step = open.run.step;
    let panel = &open.panel;
    ui.horizontal(|ui| {
        ui.label(RichText::new(step.title()).font(theme::bold(18.0)));
        if bridge.pattern.is_some() && page.bench.instruments().acquisition().is_none() {
            let (colour, text) = pattern_state(bridge);
            widgets::from_right(ui, |ui| widgets::badge(ui, text, colour));
        }
    });
    ui.label(step.instruction(panel));
    let conditions = step.conditions(panel);
    if !conditions.is_empty() {
        ui.spacing_mut().interact_size.y = 18.0;
        ui.horizontal_wrapped(|ui| {
            for (text, reason) in conditions {
                match reason {
                    Some(reason) => {
                        widgets::badge(ui, &format!("{text} (inferred)"), theme::CAUTION)
                            .on_hover_text(reason)
                    }
                    None => widgets::badge(ui, &text, theme::MUTED),
                };
            }
        });
        ui.spacing_mut().interact_size.y = 26.0;
    }
    ui.add_space(6.0);
}

fn pattern_state(bridge: &BridgeState) -> (Color32, &'static str) {
    let report = &bridge.report;
    if bridge.confirms_real_panel() {
        (theme::GOOD, "PATTERN CONFIRMED ON THE PANEL")
    } else if bridge.shows_pattern() {
        (theme::CAUTION, "SIMULATED BRIDGE: ON NO REAL PANEL")
    } else if report.sending {
        (theme::CAUTION, "SENDING THE PATTERN")
    } else if report.identity.is_none() || report.error.is_some() {
        (theme::BAD, "NOT ON THE PANEL: CHECK THE BRIDGE")
    } else {
        (theme::BAD, "NOT ON THE PANEL: SWITCH LIVE ON")
    }
}

fn footer(ui: &mut Ui, page: &Page, out: &mut Outbox) {
    let open = page.open;
    let step = page.open.run.step;
    let back = egui::Button::new(format!("{} Back", icon::CARET_LEFT));
    if ui
        .add_enabled(open.previous_step().is_some(), back)
        .on_hover_text("Page Up")
        .clicked()
    {
        out.push(InspectCommand::Previous);
    }
    widgets::from_right(ui, |ui| {
        let (label, tip, command) = match step {
            RunStep::Verdict => (
                "Next module",
                "Powers a real panel down, and starts a new run (N)",
                InspectCommand::NextModule,
            ),
            RunStep::Search(_) => (
                "Searched, next",
                "This field has no more defects (Enter)",
                InspectCommand::FinishStep,
            ),
            _ => ("Next", "Page Down", InspectCommand::Next),
        };
        let next = egui::Button::new(format!("{label} {}", icon::CARET_RIGHT)).selected(true);
        if ui.add(next).on_hover_text(tip).clicked() {
            out.push(command);
        }
        let load = |kind| InspectCommand::Browse(RunFile::Load(kind));
        match step {
            RunStep::Identify => out.tipped_button(
                ui,
                "Open a record…",
                "O",
                InspectCommand::Browse(RunFile::Open),
            ),
            RunStep::Verdict => {}
            RunStep::Search(_) => out.tipped_button(
                ui,
                "Load defects…",
                "From CSV, .xlsx or .ods (I)",
                load(SheetKind::Defects),
            ),
            _ => {
                let tip = "From CSV, .xlsx, .ods or .ti3 (I)";
                out.tipped_button(ui, "Load readings…", tip, load(SheetKind::Readings));
                if page.bridge.is_simulated {
                    let tip = "Fill the empty entries as a typical module would, to try the run out (S). Such a run cannot pass.";
                    out.tipped_button(
                        ui,
                        format!("{} Simulate", icon::FLASK),
                        tip,
                        InspectCommand::Simulate,
                    );
                }
            }
        }
        if step != RunStep::Verdict {
            let tip =
                "Save an empty sheet of readings and defects for this panel, to fill in and load";
            out.tipped_button(
                ui,
                "Template…",
                tip,
                InspectCommand::Browse(RunFile::Template),
            );
        }
        widgets::from_left(ui, |ui| {
            ui.add_space(6.0);
            if open.verdict.simulated {
                form::simulated_badge(ui);
            }
            saved_state(ui, open);
        });
    });
}

fn saved_state(ui: &mut Ui, open: &OpenRun) {
    if open.is_unsaved {
        widgets::badge(ui, "NOT SAVED", theme::BAD);
    } else if let Some(path) = &open.path {
        let text = format!("{} Saved  {}", icon::CHECK, open.run.unit.serial);
        let label = egui::Label::new(RichText::new(text).weak()).truncate();
        ui.add(label).on_hover_text(path.display().to_string());
    }
}
