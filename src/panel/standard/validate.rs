//! Finds what cannot be true in a standard.

use super::{Allowed, DotRules, Kind, Shape, SizeClass, Standard};
use crate::panel::Panel;
use crate::panel::validate::{Fault, ordered, positive, require};

const MAX_CLASSES: usize = 16;

impl Standard {
    pub(crate) fn validate(&self, panel: &Panel) -> Result<(), Fault> {
        let classes = self.classes();
        let is_inferred =
            |id: &String| classes.iter().any(|it| it.id == *id && it.reason.is_some());
        require(
            panel.notes.inferred_size_rules.iter().all(is_inferred),
            "notes.inferred_size_rules",
            "must be ids of lines in Inferred size tables, such as spot_2",
        )?;
        positive("inspection.viewing.min_lux", self.viewing.min_lux)?;
        positive("inspection.viewing.distance_mm", self.viewing.distance_mm)?;
        ordered("inspection.ambient_c", *self.ambient_c.value())?;
        let &(from, to) = self.response_percent.value();
        let cause = "must be two rising shares from 0 to 100";
        require(from < to && to <= 100, "inspection.response_percent", cause)?;
        if let Some(lot) = &self.lot {
            lot.validate()?;
        }
        if let Some(dots) = &self.dots {
            dots.validate()?;
        }

        for table in &self.round {
            self.kinds("inspection.round.kinds", &table.kinds, Shape::Round)?;
            self.sizes("inspection.round.diameters", table.diameters.value(), false)?;
        }
        for table in &self.linear {
            self.kinds("inspection.linear.kinds", &table.kinds, Shape::Line)?;
            let bands = table.widths.value();
            let ends = bands.iter().map(|band| band.up_to_mm);
            rising("inspection.linear.widths", &ends.collect::<Vec<_>>())?;
            for band in bands {
                self.sizes("inspection.linear.widths.lengths", &band.lengths, true)?;
            }
        }
        Ok(())
    }

    fn kinds(&self, field: &str, kinds: &[Kind], shape: Shape) -> Result<(), Fault> {
        require(!kinds.is_empty(), field, "must name a kind of defect")?;
        kinds.iter().try_for_each(|&kind| {
            let cause = format!("cannot hold {}, which has another shape", kind.name());
            require(kind.shape() == shape, field, &cause)?;
            let uses = self.sized_kinds().filter(|&other| other == kind).count();
            let cause = format!("must not name {} twice", kind.name());
            require(uses == 1, field, &cause)
        })
    }

    fn sizes(&self, field: &str, classes: &[SizeClass], linear: bool) -> Result<(), Fault> {
        let ends = classes.iter().map(|class| class.up_to_mm);
        rising(field, &ends.collect::<Vec<_>>())?;
        let is_valid = classes.iter().all(|class| match class.allowed {
            Allowed::AsRound(kind) => linear && kind.shape() == Shape::Round && self.covers(kind),
            _ => true,
        });
        let cause = "may use AsRound only for lines, and with a kind that has a round table";
        require(is_valid, field, cause)
    }
}

/// Requires rising ends and an open last class, so that every size falls into exactly one class.
fn rising(field: &str, ends_mm: &[Option<f64>]) -> Result<(), Fault> {
    let is_valid = matches!(ends_mm, [closed @ .., None]
        if closed.iter().all(|end| end.is_some_and(|mm| mm.is_finite() && mm > 0.0))
            && closed.is_sorted_by(|a, b| a < b));
    let cause = format!(
        "must be at most {MAX_CLASSES} classes with a rising up_to_mm, the last one without it"
    );
    require(is_valid && ends_mm.len() <= MAX_CLASSES, field, &cause)
}

impl DotRules {
    fn validate(&self) -> Result<(), Fault> {
        require(
            self.filter_percent > 0.0 && self.filter_percent <= 100.0,
            "inspection.dots.filter_percent",
            "must be above 0 and at most 100",
        )?;
        let kinds = [("bright", &self.bright), ("black", &self.black)];
        kinds.into_iter().try_for_each(|(name, limits)| {
            let field = format!("inspection.dots.{name}.spacing_mm");
            positive(&field, *limits.spacing_mm.value())
        })
    }
}
