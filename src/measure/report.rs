//! A measurement's report: one page that needs no other file, no script and no network.

use maud::{Markup, html};

use super::{Figures, Record, gamma_curve};
use crate::inspection::Outcome;
use crate::inspection::export::{Series, Stroke, cie_figure, line_plot, page};
use crate::panel::Panel;

const CURVE_COLOURS: [&str; 4] = ["#1c1f23", "#c8372d", "#1f8a4c", "#2f62c9"];

pub fn html(record: &Record, panel: &Panel) -> String {
    let figures = Figures::of(record, panel);
    let top = panel.max_level();
    let name = format!("{} {}", record.panel, record.serial);
    let mark = if record.is_simulated() {
        "Simulated measurement"
    } else {
        "Measurement"
    };
    let cautions = record.cautions(panel, &figures);
    let body = html! {
        h1 { (mark) small { (name) } }
        @if !cautions.is_empty() { section.warnings { ul { @for caution in &cautions { li { (caution) } } } } }
        dl {
            div { dt { "Begun" } dd { (record.begun.strftime("%Y-%m-%d %H:%M UTC")) } }
            div { dt { "Datasheet" } dd { (panel.specification.number) } }
            div.wide { dt { "Instruments" } dd { (record.instruments().join("; ")) } }
        }
        (plots(&figures, panel))
        table {
            thead { tr { th { "Figure" } th { "Measured" } th { "Datasheet" } } }
            @for row in figures.rows(panel) {
                tr.fail[row.is_outside] { td { (row.label) } td { (row.measured) @if row.is_outside { ", outside" } } td { (row.datasheet) } }
            }
        }
        table {
            thead { tr { th { "Patch" } th { "cd/m² or mA" } th { "x" } th { "y" } th { "Reads" } } }
            @for reading in &record.readings {
                @let sample = &reading.sample;
                tr {
                    td { (reading.patch.name(top)) @if sample.simulated { " " mark { "simulated" } } }
                    td { (format!("{:.3}", sample.value.size())) }
                    @for axis in [0, 1] { td { (sample.value.chromaticity().map_or(String::new(), |xy| format!("{:.4}", xy[axis]))) } }
                    td { (sample.reads) }
                }
            }
        }
    };
    page(&format!("{mark}: {name}"), &name, body)
}

fn plots(figures: &Figures, panel: &Panel) -> Markup {
    let top = panel.max_level();
    let series = |colour, stroke, points| Series {
        colour,
        stroke,
        points,
    };
    let mut curves = vec![series(
        "#5d646d",
        Stroke::Dashed,
        gamma_curve(*panel.optical.gamma.value()),
    )];
    for (curve, colour) in figures.curves.iter().zip(CURVE_COLOURS).rev() {
        curves.extend(
            curve
                .gamma
                .map(|gamma| series(colour, Stroke::Solid, gamma_curve(gamma))),
        );
        curves.push(series(colour, Stroke::Dots, curve.normalised(top)));
    }
    let marks = ["White", "Red", "Green", "Blue"]
        .into_iter()
        .zip(figures.colours);
    let marks: Vec<_> = marks
        .filter_map(|(label, xy)| Some((label.to_owned(), xy?, Outcome::NotJudged)))
        .collect();
    let single = |points: &[[f64; 2]], caption: &str| {
        html! {
            @if points.len() > 1 { (line_plot(&[Stroke::Solid, Stroke::Dots].map(|stroke| series(CURVE_COLOURS[0], stroke, points.to_vec())), caption)) }
        }
    };
    html! {
        div.figures {
            (line_plot(&curves, "Light above black by level, as shares of the top, for gray and each primary. Dots are readings, and lines their fitted gamma. The dashed line is the panel file's gamma."))
            (cie_figure(panel, &marks))
        }
        div.plots {
            (single(&figures.warm_up, "White in cd/m², by minutes of warm-up."))
            (single(&figures.vcont_search, "Contrast by VCONT, in volts."))
        }
    }
}
