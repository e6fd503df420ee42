//! The verdict for a terminal.

use super::heading_rows;
use crate::inspection::{Finding, Outcome, Run, Verdict};
use crate::panel::Panel;

/// Each rule that has a value, then what is missing, then the decision.
pub fn text(panel: &Panel, run: &Run, verdict: &Verdict) -> String {
    let rows = heading_rows(panel, run, verdict).into_iter();
    let mut lines: Vec<_> = rows
        .map(|(name, text)| format!("{name:<15}{text}"))
        .collect();
    let header = ["", "", "Found", "Allowed", "Typical", ""].map(str::to_owned);
    let shown = |finding: &&Finding| !finding.found.is_empty();
    let table: Vec<_> = verdict.findings.iter().filter(shown).map(cells).collect();
    let width = |column: usize| {
        let cells = table.iter().chain([&header]).map(|row| &row[column]);
        cells.map(|cell| cell.chars().count()).max().unwrap_or(0)
    };
    let line = |row: [String; 6]| {
        let padded = (0..6).map(|at| format!("{:<1$}", row[at], width(at)));
        padded.collect::<Vec<_>>().join("  ").trim_end().to_owned()
    };
    for (group, findings) in verdict.groups() {
        let rows: Vec<_> = findings.iter().filter(shown).map(cells).collect();
        if !rows.is_empty() {
            let mut header = header.clone();
            header[0] = group.title().to_owned();
            if findings.iter().all(|finding| finding.limits.typ.is_none()) {
                header[4].clear();
            }
            lines.push(String::new());
            lines.extend([header].into_iter().chain(rows).map(line));
        }
    }
    let inferred = verdict.inferred.iter();
    let inferred = inferred.map(|it| format!("{}: {}. {}", it.subject, it.reading, it.reason));
    let failed = verdict.with(Outcome::Fail).map(Finding::sentence);
    for (title, items) in [
        ("Inferred readings of the datasheet", inferred.collect()),
        ("Remarks", verdict.remarks.clone()),
        ("Not measured", verdict.not_measured.clone()),
        ("In the way of a pass", verdict.obstacles.clone()),
        ("Broken rules", failed.collect()),
    ] {
        if !items.is_empty() {
            lines.push(format!("\n{title}"));
            lines.extend(items.iter().map(|item| format!("  {item}")));
        }
    }
    lines.push(format!("\n{}. {}", verdict.headline(), verdict.summary()));
    // Users' words must not steer the terminal.
    let steers = |c: char| c.is_control() && c != '\n';
    lines.join("\n").replace(steers, " ")
}

fn cells(finding: &Finding) -> [String; 6] {
    let mark = if finding.simulated {
        " (simulated)"
    } else {
        ""
    };
    [
        format!("  {}", finding.rule),
        finding.outcome.label().to_owned(),
        format!("{}{mark}", finding.found),
        finding.allowed.clone(),
        finding.typical(),
        finding.details(),
    ]
}
