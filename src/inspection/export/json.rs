//! The verdict for programs.

use serde_json::{Value, json};

use crate::inspection::{Outcome, Run, Verdict};
use crate::panel::Panel;

/// The object that `docs/inspection.md` describes.
pub fn json(panel: &Panel, run: &Run, verdict: &Verdict) -> Value {
    let unit = &run.unit;
    let lot = verdict.lot.as_ref().map(|lot| match lot {
        Ok(lot) => json!({
            "code": unit.lot.trim(),
            "date": lot.date,
            "year": lot.date.year(),
            "month": lot.date.month(),
            "day": lot.date.day(),
            "version": lot.version,
            "origin": lot.origin,
        }),
        Err(cause) => json!({ "code": unit.lot.trim(), "error": cause }),
    });
    let defects = run.defects.iter().map(|defect| {
        json!({
            "kind": defect.kind,
            "dot": defect.at.map(|at| at.dot),
            "row": defect.at.map(|at| at.row),
            "width_mm": defect.width_mm,
            "length_mm": defect.length_mm,
            "note": defect.note,
        })
    });
    let failed = verdict.with(Outcome::Fail).map(|finding| &finding.id);
    json!({
        "version": 1,
        "panel": panel.name,
        "specification": panel.specification.number,
        "standard": panel.inspection.as_ref().map(|standard| &standard.number),
        "started": run.started,
        "serial": unit.serial,
        "lot": lot,
        "batch": unit.batch,
        "operator": unit.operator,
        "notes": unit.notes,
        "verdict": verdict.decision,
        "within_limits": verdict.within_limits(),
        "simulated": verdict.simulated,
        "failed": failed.collect::<Vec<_>>(),
        "not_measured": verdict.not_measured,
        "obstacles": verdict.obstacles,
        "remarks": verdict.remarks,
        "rules": verdict.findings,
        "readings": run.readings,
        "defects": defects.collect::<Vec<_>>(),
        "inferred": verdict.inferred,
    })
}
