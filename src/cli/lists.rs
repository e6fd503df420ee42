//! `panels`, `patterns` and `ports`.

use serde_json::{Value, json};

use super::args::Output;
use crate::link::list_ports;
use crate::pattern::Pattern;

pub fn panels(output: Output) {
    let rows = super::catalog().panels.into_iter().map(|panel| {
        let crate::panel::Pixels {
            width,
            height,
            bits_per_dot,
        } = panel.pixels;
        let detail = format!(
            "{width}×{height}  {bits_per_dot}-bit dots  {}",
            panel.summary
        );
        let json = json!({
            "name": panel.name,
            "description": panel.summary,
            "specification": panel.specification.number,
            "width": width,
            "height": height,
            "bits_per_dot": bits_per_dot,
        });
        (panel.name, detail, json)
    });
    print(output, rows.collect());
}

pub fn patterns(output: Output) {
    print(
        output,
        Pattern::all()
            .map(|p| described(p.name(), p.description()))
            .collect(),
    );
}

pub fn ports(output: Output) {
    print(
        output,
        list_ports()
            .iter()
            .map(|port| described(&port.name, &port.description))
            .collect(),
    );
}

/// A name, the text beside it, and both as JSON.
type Row = (String, String, Value);

fn described(name: &str, description: &str) -> Row {
    (
        name.to_owned(),
        description.to_owned(),
        json!({ "name": name, "description": description }),
    )
}

fn print(output: Output, rows: Vec<Row>) {
    let width = rows
        .iter()
        .map(|(name, ..)| name.chars().count())
        .max()
        .unwrap_or(0);
    let lines: Vec<_> = rows
        .iter()
        .map(|(name, detail, _)| format!("{name:width$}  {detail}"))
        .collect();
    output.print(
        rows.into_iter().map(|(.., json)| json).collect(),
        &lines.join("\n"),
    );
}
