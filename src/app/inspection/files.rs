//! Records, imports and exports.

use std::path::{Path, PathBuf};

use bevy_egui::egui;

use super::InspectionView;
use super::session::{self, Session};
use crate::app::bench::Bench;
use crate::app::connection::Connection;
use crate::app::file_dialog::{Dialog, FileKind, Pick};
use crate::app::toasts::Toasts;
use crate::files::{self, FileError};
use crate::inspection::import::{SheetKind, Sheets};
use crate::inspection::{Run, export};
use crate::names::{listed_up_to, slug};
use crate::outputs::{self, Outputs};

const RECORDS: FileKind = FileKind {
    name: "Records",
    extensions: &["ron"],
};
const SHEETS: FileKind = FileKind {
    name: "Sheets",
    extensions: &["csv", "tsv", "txt", "xlsx", "xlsm", "xls", "ods", "ti3"],
};
const CSV: FileKind = FileKind {
    name: "CSV",
    extensions: &["csv"],
};
const HTML: FileKind = FileKind {
    name: "Reports",
    extensions: &["html"],
};
const JSON: FileKind = FileKind {
    name: "JSON",
    extensions: &["json"],
};

#[derive(Clone, PartialEq, Eq)]
pub enum Request {
    Next,
    Resume(PathBuf),
    Open,
    Readings,
    Defects,
    Report,
    Json,
    Batch,
    Record,
}

#[derive(Default)]
pub struct Files {
    dialog: Option<(Request, Dialog)>,
    /// Where the last import or export was.
    folder: Option<PathBuf>,
}

impl Files {
    pub fn is_open(&self) -> bool {
        self.dialog.is_some()
    }

    fn ask(&mut self, request: Request, run: &Run) {
        let batch = slug(&format!("{} batch {}", run.panel, run.unit.batch));
        let (title, kind, stem) = match request {
            Request::Next | Request::Resume(_) => return,
            Request::Open => ("Open an inspection record", RECORDS, None),
            Request::Readings => ("Load readings", SHEETS, None),
            Request::Defects => ("Load a defect list", SHEETS, None),
            Request::Report => ("Export the report", HTML, Some(run.file_stem())),
            Request::Json => ("Export JSON", JSON, Some(run.file_stem())),
            Request::Batch => ("Export the batch", CSV, Some(batch)),
            Request::Record => ("Save a copy of the record", RECORDS, Some(run.file_stem())),
        };
        let pick = stem.map_or(Pick::File, |stem| {
            Pick::Save(format!("{stem}.{}", kind.extensions[0]))
        });
        let records = Some(session::folder()).filter(|it| request == Request::Open && it.exists());
        let folder = records.as_deref().or(self.folder.as_deref());
        self.dialog = Some((request, Dialog::open(title, kind, pick, folder)));
    }

    /// Shows the dialog, and gives its answer once there is one.
    pub fn picked(&mut self, context: &egui::Context) -> Option<(Request, PathBuf)> {
        let mut paths = self.dialog.as_mut()?.1.show(context)?;
        let ((request, _), path) = (self.dialog.take()?, paths.pop()?);
        if request != Request::Open {
            self.folder = path.parent().map(Path::to_owned);
        }
        Some((request, path))
    }
}

impl InspectionView {
    pub(super) fn request(
        &mut self,
        context: &egui::Context,
        request: Request,
        bench: &mut Bench,
        link: &mut Connection,
    ) {
        match request {
            Request::Next => {
                let next = self.session(bench).next();
                self.replace(next, bench, link);
                let session = self.session(bench);
                session.go(context, session.run.step);
            }
            Request::Resume(path) => self.resume(&path, bench, link),
            _ => {
                let run = self.session(bench).run.clone();
                self.files.ask(request, &run);
            }
        }
    }

    pub(super) fn resume(&mut self, path: &Path, bench: &mut Bench, connection: &mut Connection) {
        let panels = || [&bench.panel].into_iter().chain(&bench.panels);
        match Run::load(path, panels().map(AsRef::as_ref)) {
            Ok(run) => {
                let panel = panels().find(|panel| run.is_of(panel));
                let panel = panel.unwrap_or(&bench.panel).clone();
                let session = Session::of(run, Some(path.to_owned()), panel);
                self.replace(session, bench, connection);
            }
            Err(error) => bench.toasts.error(error),
        }
    }

    fn replace(&mut self, session: Session, bench: &mut Bench, connection: &mut Connection) {
        let name = session.panel.name.clone();
        if self.sessions.get(&name).is_some_and(|old| old.unsaved) {
            let cause =
                "The open run is not saved. Choose Record on its verdict to save it elsewhere.";
            return bench.toasts.error(cause);
        }
        // Another module is about to be plugged in, so a real bridge powers down.
        bench.choose_panel(session.panel.clone(), connection);
        self.sessions.insert(name, session);
    }
}

/// Carries out an import or an export, and says how it went.
pub fn transfer(request: &Request, path: &Path, session: &mut Session, toasts: &mut Toasts) {
    let done = match request {
        Request::Next | Request::Resume(_) | Request::Open => return,
        Request::Readings => load(path, SheetKind::Readings, session, toasts),
        Request::Defects => load(path, SheetKind::Defects, session, toasts),
        Request::Record => save_record(path, session),
        Request::Report | Request::Json | Request::Batch => {
            save_export(request, path, session, toasts)
        }
    };
    toasts.report(done);
}

/// Takes what a sheet says of the open run's module.
fn load(
    path: &Path,
    kind: SheetKind,
    session: &mut Session,
    toasts: &mut Toasts,
) -> Result<String, FileError> {
    let (sheets, old) = (
        Sheets::load_whole(&session.panel, path, kind)?,
        &session.run,
    );
    let Ok([run]) = <[Run; 1]>::try_from(sheets.runs(old)?) else {
        let serials = listed_up_to(sheets.serials(), 8);
        let cause = format!("is about {serials}: enter this module's serial number first");
        return Err(FileError::whole(path, cause));
    };
    let mut notice = Vec::new();
    let readings = run
        .readings
        .iter()
        .filter(|(it, new)| old.readings.get(it) != Some(new))
        .count();
    if kind == SheetKind::Readings || readings > 0 {
        notice.push(format!("New readings: {readings}."));
    }
    if kind == SheetKind::Defects || run.searched != old.searched || run.defects != old.defects {
        let added = run.defects.len() - old.defects.len();
        notice.push(format!(
            "Defects added: {added}. The list stands for the whole search."
        ));
    }
    let known = old.warnings(&session.panel);
    let mut new = run
        .warnings(&session.panel)
        .into_iter()
        .filter(|it| !known.contains(it));
    if let Some(first) = new.next() {
        toasts.warning(match new.count() {
            0 => first.to_string(),
            more => format!("{first}\nThe verdict lists this and {more} more."),
        });
    }
    session.run = run;
    session.drafts = Default::default();
    session.sheets.push(path.to_owned());
    Ok(notice.join(" "))
}

fn save_record(path: &Path, session: &mut Session) -> Result<String, FileError> {
    Outputs::reading(&session.sheets).claim(path, outputs::FileKind::Record)?;
    let backup = session.run.save_over(path, session.path.as_deref())?;
    if std::mem::take(&mut session.unsaved) {
        session.path = Some(path.to_owned());
    }
    let kept = backup.map(|backup| format!(". The earlier one is kept as {}", backup.display()));
    Ok(format!(
        "Saved {}{}",
        path.display(),
        kept.unwrap_or_default()
    ))
}

fn save_export(
    request: &Request,
    path: &Path,
    session: &Session,
    toasts: &mut Toasts,
) -> Result<String, FileError> {
    let (panel, run, verdict) = (&session.panel, &session.run, &session.verdict);
    let inputs = session.sheets.iter().chain(&session.path);
    Outputs::reading(inputs).claim(path, outputs::FileKind::Export)?;
    let text = match request {
        Request::Batch => return save_batch(path, session, toasts),
        Request::Json => format!("{:#}\n", export::json(panel, run, verdict)),
        _ => export::html(panel, run, verdict),
    };
    files::save(path, text.as_bytes())?;
    Ok(format!("Saved {}", path.display()))
}

/// This run, and the saved ones of the same panel and batch.
fn save_batch(path: &Path, session: &Session, toasts: &mut Toasts) -> Result<String, FileError> {
    let (own, folder) = (&session.run, session::folder());
    let mut runs = Vec::new();
    if folder.exists() {
        let (saved, problems) = Run::load_folder(&folder, &session.panel);
        for problem in problems {
            toasts.error(format!("Left out of the batch: {problem}"));
        }
        let batch = |run: &Run| run.unit.batch.trim().to_lowercase();
        let is_own = |path: &PathBuf, run: &Run| {
            Some(path) == session.path.as_ref()
                || (run.started, &run.unit) == (own.started, &own.unit)
        };
        let others = saved.into_iter().filter(|(path, run)| !is_own(path, run));
        runs.extend(
            others
                .map(|(_, run)| run)
                .filter(|run| batch(run) == batch(own)),
        );
    }
    if session.path.is_some() || session.unsaved {
        runs.push(own.clone());
    }
    runs.sort_by_key(|run| run.started);
    let csv = export::batch_csv(&session.panel, &runs).map_err(|e| FileError::whole(path, e))?;
    files::save(path, &csv)?;
    Ok(format!(
        "Saved {}. Modules in it: {}",
        path.display(),
        runs.len()
    ))
}
