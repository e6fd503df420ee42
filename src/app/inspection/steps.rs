//! What surrounds every page: the list of steps, the heading, and the way on.

use bevy_egui::egui::{self, Color32, RichText, Ui, vec2};
use egui_phosphor::regular as icon;

use super::files::Request;
use super::session::Session;
use super::{Bridge, form, identify, marking, measure, search, verdict};
use crate::app::{theme, widgets};
use crate::inspection::{Field, Progress, Step};

pub fn show(ui: &mut Ui, session: &mut Session, bridge: &Bridge) {
    let list_panel = egui::Panel::left("inspection steps").exact_size(196.0);
    (list_panel.resizable(false).frame(theme::bar())).show(ui, |ui| list(ui, session));
    widgets::view_controls(ui, |ui| footer(ui, session, bridge));
    let step = session.run.step;
    if matches!(step, Step::Search(_)) {
        let tools = egui::Panel::right("inspection tools").exact_size(300.0);
        (tools.resizable(false).frame(theme::bar())).show(ui, |ui| marking::show(ui, session));
    }
    egui::Frame::new().inner_margin(14).show(ui, |ui| {
        if step != Step::Verdict {
            heading(ui, session, bridge);
        }
        if let Step::Search(field) = step {
            return search::page(ui, session, field);
        }
        let page = egui::ScrollArea::vertical().id_salt(step.title());
        page.auto_shrink(false).show(ui, |ui| match step {
            Step::Identify => identify::page(ui, session, bridge),
            Step::Verdict => verdict::page(ui, session),
            _ => measure::page(ui, session, bridge),
        });
    });
}

fn list(ui: &mut Ui, session: &mut Session) {
    let area = egui::ScrollArea::vertical().auto_shrink(false);
    let row_height = ((ui.available_height() - 60.0) / 16.0)
        .clamp(20.0, 30.0)
        .floor();
    area.show(ui, |ui| {
        let spacing = ui.spacing_mut();
        (spacing.item_spacing.y, spacing.button_padding.y) = (0.0, 0.0);
        spacing.interact_size.y = row_height;
        for step in Step::all() {
            let part = match step {
                Step::WarmUp => Some("MEASURE"),
                Step::Search(Field::Black) => Some("FIND DEFECTS"),
                Step::Verdict => Some("JUDGE AND KEEP"),
                _ => None,
            };
            if let Some(part) = part {
                ui.add_space(6.0);
                ui.label(RichText::new(part).font(theme::bold(10.0)).weak());
                ui.add_space(1.0);
            }
            let (symbol, colour) = progress(session, step);
            let symbol = RichText::new(symbol).color(colour).size(15.0);
            let mut row =
                egui::Button::selectable(step == session.run.step, (symbol, step.title()));
            let needed_min = session.panel.optical.warm_up_min;
            let aside = match step {
                Step::WarmUp => {
                    session
                        .timer
                        .left(ui.ctx(), needed_min, 60.0)
                        .map(|left| match left {
                            0 => "warm".to_owned(),
                            _ => format!("{left} min"),
                        })
                }
                Step::Verdict => Some(session.verdict.decision.name().to_owned()),
                _ => None,
            };
            row = row.right_text(RichText::new(aside.unwrap_or_default()).small());
            if ui
                .add(row.min_size(vec2(ui.available_width(), 0.0)))
                .clicked()
            {
                session.go(ui.ctx(), step);
            }
        }
    });
}

/// The symbol for how far `step` has come.
fn progress(session: &Session, step: Step) -> (&'static str, Color32) {
    match step.progress(
        &session.panel,
        &session.run,
        &session.verdict,
        session.timer.minutes(),
    ) {
        Progress::Failed => (icon::X_CIRCLE, theme::BAD),
        Progress::Doubtful => (icon::WARNING_CIRCLE, theme::CAUTION),
        Progress::Simulated => (icon::FLASK, theme::CAUTION),
        Progress::Done => (icon::CHECK_CIRCLE, theme::GOOD),
        Progress::Begun => (icon::CIRCLE_HALF, theme::TEXT),
        Progress::Untouched => (icon::CIRCLE, theme::MUTED),
    }
}

fn heading(ui: &mut Ui, session: &Session, bridge: &Bridge) {
    let (step, panel) = (session.run.step, &session.panel);
    ui.horizontal(|ui| {
        ui.label(RichText::new(step.title()).font(theme::bold(18.0)));
        if bridge.picture.is_some() {
            let (colour, text) = pattern_state(bridge);
            widgets::from_right(ui, |ui| drop(widgets::badge(ui, text, colour)));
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

fn pattern_state(bridge: &Bridge) -> (Color32, &'static str) {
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

fn footer(ui: &mut Ui, session: &mut Session, bridge: &Bridge) {
    let step = session.run.step;
    let back = egui::Button::new(format!("{} Back", icon::CARET_LEFT));
    let back = ui.add_enabled(session.beside(-1).is_some(), back);
    if back.on_hover_text("Page Up").clicked() {
        session.turn(ui.ctx(), -1);
    }
    widgets::from_right(ui, |ui| {
        let (label, tip) = match step {
            Step::Verdict => (
                "Next module",
                "Powers a real panel down, and starts a new run (N)",
            ),
            Step::Search(_) => ("Searched, next", "This field has no more defects (Enter)"),
            _ => ("Next", "Page Down"),
        };
        let next = egui::Button::new(format!("{label} {}", icon::CARET_RIGHT)).selected(true);
        if ui.add(next).on_hover_text(tip).clicked() {
            session.request = (step == Step::Verdict).then_some(Request::Next);
            session.finish_step(ui.ctx(), bridge);
        }
        match step {
            Step::Identify => request_button(ui, session, Request::Open, "Open a record…", "O"),
            Step::Verdict => {}
            Step::Search(_) => request_button(
                ui,
                session,
                Request::Defects,
                "Load defects…",
                "From CSV, .xlsx or .ods (I)",
            ),
            _ => {
                request_button(
                    ui,
                    session,
                    Request::Readings,
                    "Load readings…",
                    "From CSV, .xlsx, .ods or .ti3 (I)",
                );
                measure::simulate_button(ui, session, bridge);
            }
        }
        widgets::from_left(ui, |ui| {
            ui.add_space(6.0);
            if session.verdict.simulated {
                form::simulated_badge(ui);
            }
            saved_state(ui, session);
        });
    });
}

pub fn request_button(
    ui: &mut Ui,
    session: &mut Session,
    request: Request,
    label: &str,
    tip: &str,
) {
    if ui.button(label).on_hover_text(tip).clicked() {
        session.request = Some(request);
    }
}

fn saved_state(ui: &mut Ui, session: &Session) {
    if session.unsaved {
        widgets::badge(ui, "NOT SAVED", theme::BAD);
    } else if let Some(path) = &session.path {
        let text = format!("{} Saved  {}", icon::CHECK, session.run.unit.serial);
        let label = egui::Label::new(RichText::new(text).weak()).truncate();
        ui.add(label).on_hover_text(path.display().to_string());
    }
}
