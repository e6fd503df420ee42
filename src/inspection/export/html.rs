//! The report: one page that needs no other file, no script and no network.

use maud::{DOCTYPE, Markup, PreEscaped, html};

use super::{figures, heading_rows};
use crate::inspection::{Finding, Group, Outcome, Run, Verdict};
use crate::panel::Panel;

const STYLE: &str = include_str!("../../../assets/report/report.css");

/// The printable report.
pub fn html(panel: &Panel, run: &Run, verdict: &Verdict) -> String {
    let failed: Vec<_> = verdict.with(Outcome::Fail).map(Finding::sentence).collect();
    let failing = verdict.failing_defects(run.defects.len());
    let page = html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta name="viewport" content="width=device-width, initial-scale=1";
                title { (verdict.headline()) ": " (panel.name) " " (run.unit.serial) }
                style { (PreEscaped(STYLE)) (page_foot(&format!("{} {}", panel.name, run.unit.serial))) }
            }
            body {
                h1 { "Incoming inspection" small { (panel.name) " " (run.unit.serial) } }
                section.verdict.(verdict.decision.name()) {
                    p { strong { (verdict.headline()) } " " (verdict.summary()) }
                    (list(failed.iter().chain(&verdict.obstacles)))
                    @if !verdict.not_measured.is_empty() {
                        p { b { "Not measured: " } (verdict.not_measured.join("; ")) "." }
                    }
                }
                dl {
                    @for (name, text) in heading_rows(panel, run, verdict) {
                        div.wide[name == "Notes"] { dt { (name) } dd { (text) } }
                    }
                }
                div.figures {
                    (figures::defect_map(panel, run, &failing))
                    (figures::cie_plot(panel, verdict))
                }
                @for (group, findings) in verdict.groups() { (table(group, findings)) }
                @if !run.defects.is_empty() { (defect_list(run, &failing)) }
                (notes(panel, verdict))
                div.sign { span { "Inspected by" } span { "Approved by" } span { "Date" } }
                footer { "Made by panelbench " (env!("CARGO_PKG_VERSION")) "." }
            }
        }
    };
    page.into_string()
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

fn defect_list(run: &Run, failing: &[bool]) -> Markup {
    html! {
        table.defects {
            thead { tr { th { "Defect" } th { "Position" } th { "Size" } th { "Note" } } }
            @for (index, defect) in run.defects.iter().enumerate() {
                tr.fail[failing[index]] {
                    td { "#" (index + 1) " " (defect.kind.label()) }
                    td { @if let Some(at) = defect.at { (at) } @else { "not given" } }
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
                    (optical.warm_up_min) " min at " (standard.ambient_c.value().typ) " °C. "
                    "Defects are looked for " (standard.viewing_words().to_lowercase()) ". "
                    "d is the mean of a round defect's width and length; W and L are a line's."
                }
            }
        }
    }
}
