//! The row in which one reading is typed and judged.

use bevy_egui::egui::{self, RichText, Ui};

use super::Bridge;
use super::form::{self, Form};
use super::session::Session;
use crate::app::{theme, widgets};
use crate::inspection::{
    BACKLIGHT_ID, Finding, Outcome, Quantity, Reading, ReadingDetails, Source, Warning,
    check_backlight,
};
use crate::numbers::{Unit, parse_in, parse_number};
use crate::panel::Panel;

const LABEL_WIDTH: f32 = 136.0;
const ENTRY_WIDTH: f32 = 76.0;

/// The entry for `quantity`, its limits, and how the two compare.
pub fn row(
    ui: &mut Ui,
    form: &mut Form,
    session: &mut Session,
    bridge: &Bridge,
    quantity: Quantity,
) {
    let (panel, reading) = (session.panel.clone(), session.run.readings.get(&quantity));
    let stored = reading.map_or(String::new(), |reading| reading.value.to_string());
    let mut text = session
        .drafts
        .readings
        .get(&quantity)
        .cloned()
        .unwrap_or(stored);
    let findings: Vec<_> = session.verdict.of(quantity).cloned().collect();
    let explained = findings.first().filter(|finding| !finding.note.is_empty());
    let optional = form::is_optional(quantity, &panel);
    let hint = match explained {
        Some(finding) => finding.found.split(' ').next().unwrap_or_default(),
        None if quantity.is_calculated() => "or type it",
        None if optional => "optional",
        None => "",
    };
    let failed = findings.iter().find(|it| it.outcome == Outcome::Fail);
    let query = session.run.query(&panel, quantity);
    let is_in_doubt = query.as_ref().is_some_and(|query| query.blocks_pass);
    let judged = failed.or(findings.first().filter(|_| !is_in_doubt));
    let entry = ui
        .horizontal(|ui| {
            form::cell(ui, LABEL_WIDTH, |ui| ui.label(quantity.label()));
            let entry = form::entry(&mut text, ENTRY_WIDTH).hint_text(hint.to_owned());
            let entry = match optional {
                true => form.add_optional(ui, entry, quantity),
                false => form.add(ui, entry),
            };
            beside_entry(ui, quantity.unit(), judged, |ui| {
                limits(ui, &panel, quantity)
            });
            entry
        })
        .inner;
    let value = read(&text, quantity.base_unit(), |value| {
        quantity.check(&panel, value)
    });
    if entry.changed() {
        enter(session, bridge, quantity, value.clone().ok().flatten());
        session.drafts.readings.insert(quantity, text.clone());
    }
    match (value, explained) {
        (Err(fault), _) => refuse(ui, form, &entry, fault),
        (Ok(Some(value)), _) if parse_number(&text) != Some(value) => {
            remark(
                ui,
                RichText::new(format!("Read as {}", quantity.base_unit().with(value))).weak(),
            );
        }
        (_, Some(it)) if findings.len() > 1 => {
            remark(
                ui,
                RichText::new(format!("{}: {}", it.note, it.found)).weak(),
            );
        }
        (_, Some(it)) => remark(ui, RichText::new(&it.note).weak()),
        (_, None) => {}
    }
    // Every number is far from typical until its last digit has been typed.
    if let Some(query) = query.filter(|_| !entry.has_focus())
        && ask(ui, &query)
    {
        session.run.confirm(quantity);
    }
}

/// The entry for the level of a backlight that the bridge does not drive.
pub fn backlight_row(ui: &mut Ui, form: &mut Form, session: &mut Session) {
    let given = &mut session.run.circumstances.backlight_percent;
    let stored = given.map_or(String::new(), |percent| percent.to_string());
    let mut text = session.drafts.backlight.clone().unwrap_or(stored);
    let finding = session.verdict.finding(BACKLIGHT_ID);
    let entry = ui
        .horizontal(|ui| {
            form::cell(ui, LABEL_WIDTH, |ui| ui.label("Backlight"));
            let entry = form::entry(&mut text, ENTRY_WIDTH).hint_text("optional");
            let entry = form.add_optional(ui, entry, BACKLIGHT_ID);
            beside_entry(ui, "%", finding, |ui| drop(ui.label("100 is rated")));
            entry
        })
        .inner;
    let percent = read(&text, Unit::PERCENT, check_backlight);
    if entry.changed() {
        *given = percent.clone().ok().flatten();
        session.drafts.backlight = Some(text);
    }
    match (percent, finding.filter(|it| !it.note.is_empty())) {
        (Err(fault), _) => refuse(ui, form, &entry, fault),
        (_, Some(it)) => remark(
            ui,
            RichText::new(format!("{}, {}", it.found, it.note)).weak(),
        ),
        _ => {}
    }
}

/// The typed number in `unit`, which is `None` if nothing is typed, or why it is none.
fn read(
    text: &str,
    unit: Unit,
    check: impl Fn(f64) -> Result<(), String>,
) -> Result<Option<f64>, String> {
    let text = text.trim();
    if text.is_empty() {
        return Ok(None);
    }
    let value = parse_in(text, unit).map_err(|error| format!("“{text}” {error}"))?;
    check(value).map_err(|cause| format!("“{text}” {cause}"))?;
    Ok(Some(value))
}

fn beside_entry(ui: &mut Ui, unit: &str, finding: Option<&Finding>, limits: impl FnOnce(&mut Ui)) {
    form::cell(ui, 40.0, |ui| ui.weak(unit));
    let limits_width = (ui.available_width() - 104.0).clamp(60.0, 150.0);
    form::cell(ui, limits_width, limits);
    if let Some(finding) = finding {
        badge(ui, finding);
    }
}

fn refuse(ui: &mut Ui, form: &mut Form, entry: &egui::Response, fault: String) {
    form.hold(entry);
    remark(ui, RichText::new(fault).color(theme::BAD));
}

/// A line under an entry.
fn remark(ui: &mut Ui, text: RichText) {
    ui.horizontal_top(|ui| {
        ui.add_space(LABEL_WIDTH + 6.0);
        ui.add(egui::Label::new(text.small()).wrap());
    });
}

/// Shows a query, and returns whether the operator has confirmed the reading.
fn ask(ui: &mut Ui, query: &Warning) -> bool {
    widgets::callout(ui, theme::CAUTION, &query.text, |ui| {
        query.blocks_pass && ui.button("The reading is right").clicked()
    })
}

fn badge(ui: &mut Ui, finding: &Finding) {
    match finding.outcome {
        Outcome::Fail if finding.simulated => {
            drop(widgets::badge(ui, "FAIL, SIMULATED", theme::BAD))
        }
        _ if finding.simulated => form::simulated_badge(ui),
        Outcome::NotMeasured => {}
        Outcome::NotJudged if finding.limits.typ.is_none() => {}
        outcome => form::outcome_badge(ui, outcome),
    }
}

/// The limits, over the typical value.
fn limits(ui: &mut Ui, panel: &Panel, quantity: Quantity) {
    let (limits, reason) = (quantity.limits(panel), quantity.reason(panel));
    let range = match (limits.min, limits.max) {
        _ if quantity == Quantity::OutsideFaults => Some("none allowed".to_owned()),
        (None, None) => None,
        _ => Some(limits.to_string()),
    };
    let mark = reason.map_or("", |_| ", inferred");
    let typical = limits.typ.map(|typ| format!("typ. {typ}{mark}"));
    let (strong, weak) = reason.map_or((theme::TEXT, theme::MUTED), |_| {
        (theme::CAUTION, theme::CAUTION)
    });
    let lines = ui.vertical(|ui| {
        ui.spacing_mut().item_spacing.y = 0.0;
        if range.is_none() || typical.is_none() {
            ui.add_space(6.0);
        }
        range.map(|range| ui.colored_label(strong, range));
        typical.map(|typical| ui.label(RichText::new(typical).small().color(weak)));
    });
    if let Some(reason) = reason {
        lines.response.on_hover_text(reason);
    }
}

/// What is no longer a number must not stay in the record as the number that it was.
fn enter(session: &mut Session, bridge: &Bridge, quantity: Quantity, value: Option<f64>) {
    let Some(value) = value else {
        session.run.remove_reading(quantity);
        return;
    };
    let needs_pattern = bridge.picture.is_some() && !quantity.is_condition();
    let reading = Reading {
        warm_min: session.timer.minutes().filter(|_| quantity.is_optical()),
        unconfirmed: needs_pattern && !bridge.confirms_real_panel(),
        ..Reading::new(value, Source::Typed)
    };
    let details = ReadingDetails {
        backlight_percent: bridge.backlight_percent().filter(|_| quantity.is_optical()),
        ..ReadingDetails::default()
    };
    session.run.set_reading(quantity, reading, details);
}
