//! The first page: which module this is, or which earlier run to take up again.

use std::path::PathBuf;

use bevy_egui::egui::{self, Key, RichText, Ui, vec2};

use super::files::Request;
use super::form::{self, Form};
use super::session::{self, Session};
use super::{Bridge, reading};
use crate::app::{theme, widgets};
use crate::inspection::{Decision, Quantity, Run, judge};
use crate::numbers::parse_date;

/// The newest of this many records are listed.
const LISTED: usize = 50;

/// A saved run, or a file that should have been one.
pub enum Earlier {
    Run {
        path: PathBuf,
        name: String,
        details: String,
        headline: String,
        decision: Decision,
    },
    Unreadable(String),
}

/// Returns whether `key` was used.
pub fn key(session: &mut Session, key: Key) -> bool {
    if key == Key::C
        && let Some(Earlier::Run { path, .. }) = read_folder(session).into_iter().next()
    {
        session.request = Some(Request::Resume(path));
    }
    key == Key::C
}

pub fn page(ui: &mut Ui, session: &mut Session, bridge: &Bridge) {
    form::columns(ui, 270.0, |ui, is_side| {
        widgets::card(ui, |ui| {
            if is_side {
                earlier(ui, session);
            } else {
                entries(ui, session, bridge);
            }
        });
    });
}

fn entries(ui: &mut Ui, session: &mut Session, bridge: &Bridge) {
    let (mut form, unit) = (Form::default(), &mut session.run.unit);
    let panel = session.panel.clone();
    let standard = panel.inspection.as_ref();
    let layout = standard.and_then(|standard| Some(&standard.lot.as_ref()?.layout));
    let lot_hint = layout.map_or("", |layout| layout.value());
    let width = ui.available_width() - 110.0;
    for (label, text, hint) in [
        ("Serial number", &mut unit.serial, ""),
        ("Lot code", &mut unit.lot, lot_hint),
        ("Batch", &mut unit.batch, "Delivery or order"),
        ("Operator", &mut unit.operator, ""),
    ] {
        ui.horizontal(|ui| {
            form::cell(ui, 100.0, |ui| ui.label(label));
            form.add(ui, form::entry(text, width).hint_text(hint.to_owned()));
        });
        let Some(lot) = session.verdict.lot.as_ref().filter(|_| label == "Lot code") else {
            continue;
        };
        ui.horizontal_wrapped(|ui| {
            ui.add_space(106.0);
            match lot {
                Ok(lot) => ui.colored_label(theme::GOOD, lot.to_string()),
                Err(cause) => ui.colored_label(theme::CAUTION, cause),
            };
            if let Some(reason) = layout
                .and_then(|layout| layout.reason())
                .filter(|_| lot.is_ok())
            {
                widgets::badge(ui, "INFERRED", theme::CAUTION).on_hover_text(reason);
            }
        });
    }
    received(ui, &mut form, session, width);
    ui.horizontal_top(|ui| {
        form::cell(ui, 100.0, |ui| ui.label("Notes"));
        let notes = egui::TextEdit::multiline(&mut session.run.unit.notes).desired_rows(2);
        ui.add(form::styled(notes, width).char_limit(10_000));
    });
    match standard.map(|standard| standard.outside.clone()) {
        None => drop(ui.colored_label(
            theme::CAUTION,
            "This panel's file has no inspection standard: defects are recorded, but not judged.",
        )),
        Some(None) => {}
        Some(Some(parts)) => {
            ui.separator();
            ui.weak(format!("{parts}: how many are damaged?"));
            reading::row(ui, &mut form, session, bridge, Quantity::OutsideFaults);
        }
    }
    if form.finish(ui.ctx()) {
        session.turn(ui.ctx(), 1);
    }
    if bridge.report.is_powered() {
        ui.colored_label(
            theme::CAUTION,
            "The panel is on: choose Power off (F12) before you handle it.",
        );
    }
}

/// The day of receipt, and the deadline that follows from it.
fn received(ui: &mut Ui, form: &mut Form, session: &mut Session, width: f32) {
    let date = &mut session.run.circumstances.received;
    let stored = date.map_or(String::new(), |date| date.to_string());
    let mut text = session.drafts.received.clone().unwrap_or(stored);
    let row = ui.horizontal(|ui| {
        form::cell(ui, 100.0, |ui| ui.label("Received"));
        let entry = form::entry(&mut text, width).hint_text("YYYY-MM-DD, optional");
        form.add_optional(ui, entry, "received")
    });
    let fault = parse_date(&text).err().filter(|_| !text.trim().is_empty());
    if row.inner.changed() {
        *date = parse_date(&text).ok();
        session.drafts.received = Some(text.clone());
    }
    let (colour, remark) = match (fault, session.run.deadline_words()) {
        (Some(fault), _) => {
            form.hold(&row.inner);
            (theme::BAD, format!("“{}” {fault}", text.trim()))
        }
        (None, Some(deadline)) => {
            let is_late = session.run.days_late() > Some(0);
            (
                if is_late { theme::CAUTION } else { theme::GOOD },
                format!("Inspect by {deadline}"),
            )
        }
        (None, None) => return,
    };
    ui.horizontal_wrapped(|ui| {
        ui.add_space(106.0);
        ui.colored_label(colour, remark);
    });
}

fn read_folder(session: &Session) -> Vec<Earlier> {
    let folder = session::folder();
    if !folder.exists() {
        return Vec::new();
    }
    let (runs, problems) = Run::load_folder(&folder, &session.panel);
    let others = runs.into_iter().rev();
    let others = others.filter(|(path, _)| Some(path) != session.path.as_ref());
    let listed = others.take(LISTED).map(|(path, run)| {
        let (verdict, unit) = (judge(&session.panel, &run), &run.unit);
        let serial = Some(unit.serial.trim()).filter(|serial| !serial.is_empty());
        Earlier::Run {
            path,
            name: serial.unwrap_or("No serial number").to_owned(),
            details: format!("{}  {}  {}", run.started_words(), unit.batch, unit.operator),
            headline: verdict.headline(),
            decision: verdict.decision,
        }
    });
    let unreadable = problems
        .iter()
        .map(|it| Earlier::Unreadable(it.to_string()));
    listed.chain(unreadable).collect()
}

fn earlier(ui: &mut Ui, session: &mut Session) {
    widgets::subheading(ui, "Earlier runs of this panel");
    let list = session
        .earlier
        .take()
        .unwrap_or_else(|| read_folder(session));
    ui.weak(if list.is_empty() {
        "None yet. A run is saved as you go."
    } else {
        "Choose one to continue; C takes the latest."
    });
    ui.spacing_mut().item_spacing.y = 2.0;
    for entry in &list {
        match entry {
            Earlier::Run {
                path,
                name,
                details,
                headline,
                decision,
            } => {
                let headline = RichText::new(headline).font(theme::bold(10.0));
                let row = egui::Button::new(name)
                    .right_text(headline.color(form::decision_colour(*decision)))
                    .min_size(vec2(ui.available_width(), 0.0));
                if ui.add(row.truncate()).on_hover_text(details).clicked() {
                    session.request = Some(Request::Resume(path.clone()));
                }
            }
            Earlier::Unreadable(cause) => {
                let label = ui.colored_label(theme::BAD, "A record cannot be read");
                label.on_hover_text(cause);
            }
        }
    }
    session.earlier = Some(list);
}
