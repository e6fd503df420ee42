//! The figures beside the datasheet's, and the plots.

use bevy_egui::egui::{self, Align, Color32, RichText, Ui};

use crate::app::widgets::line_plot::{self, Series};
use crate::app::widgets::{self, cie_plot, theme};
use crate::measure::{Figures, gamma_curve};
use crate::panel::Panel;
use crate::workbench::measuring::OpenMeasurement;

const CURVE_COLOURS: [Color32; 4] = [theme::TEXT, theme::BAD, theme::GOOD, theme::ACCENT];
const PLOT_HEIGHT: f32 = 150.0;

pub fn show(ui: &mut Ui, panel: &Panel, open: &OpenMeasurement) {
    let plots_width = (ui.available_width() * 0.31).clamp(210.0, 460.0);
    let table_width = ui.available_width() - plots_width - 24.0;
    egui::ScrollArea::vertical()
        .auto_shrink(false)
        .show(ui, |ui| {
            ui.horizontal_top(|ui| {
                ui.vertical(|ui| {
                    ui.set_width(table_width);
                    widgets::card(ui, |ui| table(ui, panel, open));
                    for caution in open.record.cautions(panel, &open.figures) {
                        ui.colored_label(theme::CAUTION, caution);
                    }
                    preludes(ui, &open.figures);
                });
                ui.add_space(6.0);
                ui.vertical(|ui| {
                    ui.set_width(plots_width);
                    plots(ui, panel, &open.figures);
                });
            });
        });
}

fn table(ui: &mut Ui, panel: &Panel, open: &OpenMeasurement) {
    let record = &open.record;
    ui.horizontal(|ui| {
        widgets::subheading(ui, format!("{} {}", record.panel, record.serial).trim_end());
        if record.is_simulated() {
            widgets::badge(ui, "SIMULATED", theme::CAUTION);
        }
        ui.add(egui::Label::new(RichText::new(record.instruments().join("; ")).weak()).truncate());
    });
    let spacing = ui.spacing_mut();
    spacing.item_spacing.y = 1.0;
    spacing.interact_size.y = 17.0;
    let widths = [0.31, 0.3, 0.39].map(|share| ((ui.available_width() - 12.0) * share).floor());
    let mut row = |cells: [RichText; 3]| {
        ui.horizontal(|ui| {
            for (width, text) in widths.into_iter().zip(cells) {
                widgets::cell(ui, width, Align::Min, text);
            }
        });
    };
    row(["", "Measured", "Datasheet"].map(|title| RichText::new(title).weak()));
    for figure in open.figures.rows(panel) {
        let measured = if figure.is_outside {
            RichText::new(format!("{}, outside", figure.measured)).color(theme::BAD)
        } else {
            RichText::new(figure.measured)
        };
        row([
            RichText::new(figure.label),
            measured,
            RichText::new(figure.datasheet).weak(),
        ]);
    }
}

fn plots(ui: &mut Ui, panel: &Panel, figures: &Figures) {
    let mut series = vec![Series::Reference(gamma_curve(*panel.optical.gamma.value()))];
    for (curve, colour) in figures.curves.iter().zip(CURVE_COLOURS).rev() {
        series.extend(
            curve
                .gamma
                .map(|gamma| Series::Line(colour, gamma_curve(gamma))),
        );
        series.push(Series::Dots(colour, curve.normalised(panel.max_level())));
    }
    line_plot::show(
        ui,
        "Light by level; dashed is the panel file's gamma",
        PLOT_HEIGHT,
        series,
    );
    let marks = ["W", "R", "G", "B"].into_iter().zip(figures.colours);
    let marks: Vec<_> = marks.filter_map(|(label, xy)| Some((label, xy?))).collect();
    cie_plot::show(ui, &panel.optical, &marks);
}

/// The warm-up and the search for VCONT, which come before any other figure.
fn preludes(ui: &mut Ui, figures: &Figures) {
    for (caption, points) in [
        ("White in cd/m², by minutes of warm-up", &figures.warm_up),
        ("Contrast by VCONT, in volts", &figures.vcont_search),
    ] {
        if !points.is_empty() {
            let series =
                [Series::Line, Series::Dots].map(|series| series(theme::ACCENT, points.clone()));
            line_plot::show(ui, caption, PLOT_HEIGHT, series.into());
        }
    }
}
