//! The report: one page that needs no other file, no script and no network.

use maud::{DOCTYPE, Markup, PreEscaped, html};

use super::{
    Series, Stroke, figures, heading_rows, line_plot, other_warning_words, unread_sections,
};
use crate::inspection::{Finding, Group, Outcome, Run, Verdict};
use crate::panel::Panel;

const STYLE: &str = include_str!("../../../assets/report/report.css");

/// The printable report.
pub fn html(panel: &Panel, run: &Run, verdict: &Verdict) -> String {
    let name = format!("{} {}", panel.name, run.unit.serial);
    page(
        &format!("{}: {name}", verdict.headline()),
        &name,
        module(panel, run, verdict),
    )
}

/// The report of one module; or of several, a list of their verdicts and then each on a new page.
pub(crate) fn html_of_all(panel: &Panel, judged: &[(&Run, Verdict)]) -> String {
    if let [(run, verdict)] = judged {
        return html(panel, run, verdict);
    }
    let name = format!("{}, {} modules", panel.name, judged.len());
    let body = html! {
        h1 { "Incoming inspection" small { (name) } }
        table.modules {
            thead { tr { th { "Serial number" } th { "Why" } th { "Verdict" } } }
            @for (run, verdict) in judged {
                @let failed: Vec<_> = verdict.with(Outcome::Fail).map(Finding::sentence).collect();
                tr.(verdict.decision.name()) {
                    td { (run.unit.serial) }
                    td { @if failed.is_empty() { (verdict.summary()) } @else { (failed.join("; ")) }
                        @for (title, items) in unread_sections(run) { br; small { (title) ": " (items.len()) } }
                    }
                    td { (verdict.headline()) }
                }
            }
        }
        @for (run, verdict) in judged { article { (module(panel, run, verdict)) } }
    };
    page(&name, &name, body)
}

pub fn page(title: &str, foot: &str, body: Markup) -> String {
    let page = html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta name="viewport" content="width=device-width, initial-scale=1";
                title { (title) }
                style { (PreEscaped(STYLE)) (page_foot(foot)) }
            }
            body {
                (body)
                footer { "Made by panelbench " (env!("CARGO_PKG_VERSION")) "." }
            }
        }
    };
    page.into_string()
}

fn module(panel: &Panel, run: &Run, verdict: &Verdict) -> Markup {
    let failed: Vec<_> = verdict.with(Outcome::Fail).map(Finding::sentence).collect();
    let failing = verdict.failing_defects(run.defects.len());
    let warnings = other_warning_words(panel, run);
    html! {
        h1 { "Incoming inspection" small { (panel.name) " " (run.unit.serial) } }
        section.verdict.(verdict.decision.name()) {
            p { strong { (verdict.headline()) } " " (verdict.summary()) }
            (list(failed.iter().chain(&verdict.obstacles)))
            @if !verdict.not_measured.is_empty() {
                p { b { "Not measured: " } (verdict.not_measured.join("; ")) "." }
            }
        }
        @for (title, items) in unread_sections(run) {
            section.warnings {
                h2 { (title) }
                ul { @for (text, unread) in items { li { (text) br; small { (unread.cell_words()) } } } }
            }
        }
        @if !warnings.is_empty() {
            section.warnings { h2 { "Warnings" } (list(&warnings)) }
        }
        dl {
            @for (name, text) in heading_rows(panel, run, verdict) {
                div.wide[name == "Notes"] { dt { (name) } dd { (text) } }
            }
        }
        div.figures {
            (figures::defect_map(panel, run, &failing))
            (figures::cie_figure(panel, &verdict.colours()))
        }
        @for (group, findings) in verdict.groups() { (table(group, findings)) }
        div.plots {
            @for trace in &run.circumstances.traces {
                (line_plot(&[Series { colour: "#1c1f23", stroke: Stroke::Solid, points: trace.points() }], &trace.caption()))
            }
        }
        @if !run.defects.is_empty() { (defect_list(panel, run, &failing)) }
        (notes(panel, verdict))
        div.sign { span { "Inspected by" } span { "Approved by" } span { "Date" } }
    }
}

/// Names the module on each printed page. Every character is escaped, so none can end the style.
fn page_foot(text: &str) -> Markup {
    let escaped: String = text
        .chars()
        .map(|c| format!("\\{:06x}", u32::from(c)))
        .collect();
    PreEscaped(format!(
        "@page {{ @bottom-left {{ content: \"{escaped}\" }} }}"
    ))
}

fn list<'a>(items: impl IntoIterator<Item = &'a String>) -> Markup {
    html! { ul { @for item in items { li { (item) } } } }
}

fn table(group: Group, findings: &[Finding]) -> Markup {
    let typical = findings.iter().any(|finding| finding.limits.typ.is_some());
    html! {
        table.rules {
            thead { tr {
                th { (group.title()) } th { "Found" } th { "Allowed" }
                th { @if typical { "Typical" } } th { "Result" }
            } }
            @for finding in findings {
                @let details = finding.details();
                tr.(finding.outcome.label().to_lowercase().replace(' ', "-")) {
                    td { (finding.rule) @if !details.is_empty() { " " small { (details) } } }
                    td {
                        @if finding.found.is_empty() { "–" } @else { (finding.found) }
                        @if finding.simulated { " " mark { "simulated" } }
                    }
                    td { (finding.allowed) @if finding.inferred { " " mark { "inferred" } } }
                    td { (finding.typical()) }
                    td { (finding.outcome.label()) }
                }
            }
        }
    }
}

fn defect_list(panel: &Panel, run: &Run, failing: &[bool]) -> Markup {
    html! {
        table.defects {
            thead { tr { th { "Defect" } th { "Position" } th { "Size" } th { "Note" } } }
            @for (index, defect) in run.defects.iter().enumerate() {
                tr.fail[failing[index]] {
                    td { "#" (index + 1) " " (defect.kind.label()) }
                    td { @if let Some(at) = defect.at { (at) " " small { (at.other_words(panel)) } } @else { "not given" } }
                    td { (defect.size_words()) }
                    td { (defect.note) }
                }
            }
        }
    }
}

fn notes(panel: &Panel, verdict: &Verdict) -> Markup {
    let optical = &panel.optical;
    html! {
        @if !verdict.inferred.is_empty() {
            table.inferred {
                thead { tr { th { "Inferred readings used" } th { "Taken as" } th { "Why" } } }
                @for inference in &verdict.inferred {
                    tr {
                        td { (inference.subject) } td { (inference.reading) } td { (inference.reason) }
                    }
                }
            }
        }
        section.remarks {
            h2 { "Remarks" }
            (list(&verdict.remarks))
            @if let Some(standard) = &panel.inspection {
                p {
                    "The datasheet measures light head on, with a " (optical.spot_mm) " mm spot, after "
                    (optical.warm_up_min) " min at rated current and " (standard.ambient_c.value().typ) " °C. "
                    "Defects are looked for " (standard.viewing_words().to_lowercase()) ". "
                    "d is the mean of a round defect's width and length; W and L are a line's. "
                    "Dots and rows count from 1, pixels from 0, and millimetres from the top left of the picture."
                }
            }
        }
    }
}
