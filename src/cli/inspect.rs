//! `inspect`.

use std::path::{Path, PathBuf};

use clap::Args;

use super::Failure;
use super::args::{Output, PanelChoice};
use crate::files::{self, FileError};
use crate::inspection::{Finding, Lot, Outcome, Run, export, import, judge};
use crate::panel::Panel;

const AFTER_HELP: &str = "\
Example:
  panelbench inspect --panel TCG057VGLCS-H50 --lot 9X-15-A \\
      --defects defects.csv --measurements readings.csv --report unit.html

  defects.csv                        readings.csv
  kind,dot,row,width_mm,length_mm    quantity,value
  bright-dot,961,240,,               idd_ma,152
  spot,,,0.2,0.3                     contrast,480

Exit status: 0 all that was given is within limits, even if the run is incomplete; 1 something is not; 2 bad input.";

#[derive(Args)]
#[command(after_help = AFTER_HELP)]
pub struct Inspect {
    #[command(flatten)]
    panel: PanelChoice,
    #[command(flatten)]
    module: Module,
    /// Judge every record of this panel in a folder
    #[arg(long, value_name = "FOLDER", conflicts_with = "Module")]
    records: Option<PathBuf>,
    /// Write one CSV row for each module
    #[arg(long, value_name = "OUT.csv")]
    csv: Option<PathBuf>,
    #[command(flatten)]
    output: Output,
}

#[derive(Args)]
struct Module {
    /// Every defect that was found: kind,dot,row,width_mm,length_mm
    #[arg(long, value_name = "CSV")]
    defects: Option<PathBuf>,
    /// The readings: quantity,value
    #[arg(long, value_name = "CSV")]
    measurements: Option<PathBuf>,
    /// The lot code on the label, such as 9X-15-A
    #[arg(long, value_name = "CODE")]
    lot: Option<String>,
    /// The module's serial number
    #[arg(long, value_name = "TEXT")]
    serial: Option<String>,
    /// The delivery or order that it came with
    #[arg(long, value_name = "TEXT")]
    batch: Option<String>,
    /// Who inspected it
    #[arg(long, value_name = "TEXT")]
    operator: Option<String>,
    /// Anything else to keep
    #[arg(long, value_name = "TEXT")]
    notes: Option<String>,
    /// Start from a saved run, which the other flags add to
    #[arg(long, value_name = "RUN.ron")]
    record: Option<PathBuf>,
    /// Save the run, to be resumed here or in the window
    #[arg(long, value_name = "RUN.ron")]
    save: Option<PathBuf>,
    /// Write a printable report
    #[arg(long, value_name = "OUT.html")]
    report: Option<PathBuf>,
}

pub fn inspect(inspect: &Inspect) -> Result<(), Failure> {
    let panel = inspect.panel.load()?;
    inspect.keep_inputs()?;
    let runs = match &inspect.records {
        Some(folder) => records(folder, &panel)?,
        None => vec![inspect.module.run(&panel)?],
    };
    if let Some(path) = &inspect.csv {
        let csv = export::batch_csv(&panel, &runs).map_err(|e| FileError::whole(path, e))?;
        files::save(path, &csv)?;
    }
    if inspect.records.is_some() {
        batch(&panel, &runs, inspect.output)
    } else {
        inspect.module.conclude(&panel, &runs[0], inspect.output)
    }
}

impl Inspect {
    /// `--csv` is easily taken for an input, and must not replace one.
    fn keep_inputs(&self) -> Result<(), Failure> {
        let module = &self.module;
        let real = |path: &Option<PathBuf>| path.as_ref()?.canonicalize().ok();
        let lists = [&module.defects, &module.measurements].map(real);
        let exports = [&self.csv, &module.report].map(real);
        let mut outputs = exports
            .iter()
            .cloned()
            .chain([real(&module.save)])
            .flatten();
        let record = real(&module.record).filter(|_| exports.contains(&real(&module.record)));
        match record.or_else(|| outputs.find(|path| lists.iter().flatten().any(|l| l == path))) {
            Some(path) => Err(FileError::whole(&path, "is an input, and is not replaced").into()),
            None => Ok(()),
        }
    }
}

impl Module {
    fn run(&self, panel: &Panel) -> Result<Run, Failure> {
        let mut run = match &self.record {
            Some(path) => Run::load(path, [panel])?,
            None => Run::new(panel),
        };
        if let Some(code) = &self.lot {
            let unknown = |cause| Failure::Usage(format!("lot code {code:?}: {cause}"));
            Lot::decode(panel, code).map_err(unknown)?;
        }
        for (given, kept) in [
            (&self.serial, &mut run.unit.serial),
            (&self.lot, &mut run.unit.lot),
            (&self.batch, &mut run.unit.batch),
            (&self.operator, &mut run.unit.operator),
            (&self.notes, &mut run.unit.notes),
        ] {
            given.iter().for_each(|text| kept.clone_from(text));
        }
        if let Some(path) = &self.defects {
            if panel.inspection.is_none() {
                let name = &panel.name;
                let cause = format!("{name} has no inspection standard to judge defects by");
                return Err(Failure::Usage(cause));
            }
            run.set_defect_list(import::load_defects(path, panel)?);
        }
        if let Some(path) = &self.measurements {
            run.readings.extend(import::load_measurements(path, panel)?);
        }
        Ok(run)
    }

    fn conclude(&self, panel: &Panel, run: &Run, output: Output) -> Result<(), Failure> {
        let verdict = judge(panel, run);
        self.save.iter().try_for_each(|path| run.save(path))?;
        if let Some(path) = &self.report {
            files::save(path, export::html(panel, run, &verdict).as_bytes())?;
        }
        let text = export::text(panel, run, &verdict);
        output.print(export::json(panel, run, &verdict), &text);
        if verdict.within_limits() {
            return Ok(());
        }
        let outside = (verdict.with(Outcome::Fail)).chain(verdict.with(Outcome::OffCondition));
        let outside: Vec<_> = outside.map(Finding::sentence).collect();
        let cause = format!("out of specification. {}", outside.join("; "));
        Err(Failure::OutOfSpecification(cause))
    }
}

/// A batch that left out an unreadable record would look better than it is.
fn records(folder: &Path, panel: &Panel) -> Result<Vec<Run>, FileError> {
    let (runs, problems) = Run::load_folder(folder, panel);
    if let Some(problem) = problems.into_iter().next() {
        return Err(problem);
    }
    if runs.is_empty() {
        let cause = format!("holds no record of {}", panel.name);
        return Err(FileError::whole(folder, cause));
    }
    Ok(runs.into_iter().map(|(_, run)| run).collect())
}

fn batch(panel: &Panel, runs: &[Run], output: Output) -> Result<(), Failure> {
    let (mut json, mut text, mut outside) = (Vec::new(), String::new(), 0);
    for run in runs {
        let verdict = judge(panel, run);
        let (serial, started) = (run.unit.serial.escape_debug(), run.started_words());
        text += &format!("{started}  {:<10}  {serial}\n", verdict.headline());
        json.push(export::json(panel, run, &verdict));
        outside += usize::from(!verdict.within_limits());
    }
    output.print(json.into(), &text);
    if outside == 0 {
        return Ok(());
    }
    let cause = format!("out of specification: {outside} of {}", runs.len());
    Err(Failure::OutOfSpecification(cause))
}
