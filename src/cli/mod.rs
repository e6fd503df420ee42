//! The command line.

mod args;
mod bridge;
mod inspect;
mod lists;
mod pictures;
mod source;

use std::io::Write;
use std::process::ExitCode;

use clap::Parser;

use self::args::{Arguments, Command};
use crate::files::FileError;
use crate::link::LinkError;
use crate::names::UnknownName;
use crate::panel::{Catalog, PanelError};

/// Why a command failed.
#[derive(Debug, thiserror::Error)]
enum Failure {
    #[error("{0}")]
    Usage(String),
    #[error("{0}")]
    OutOfSpecification(String),
    #[error(transparent)]
    Name(#[from] UnknownName),
    #[error(transparent)]
    Panel(#[from] PanelError),
    #[error(transparent)]
    File(#[from] FileError),
    #[error(transparent)]
    Link(#[from] LinkError),
}

/// Runs the command that the program was started with.
pub fn main() -> ExitCode {
    let Err(failure) = run(Arguments::parse()) else {
        return ExitCode::SUCCESS;
    };
    eprintln!("error: {failure}");
    ExitCode::from(
        if matches!(failure, Failure::Link(_) | Failure::OutOfSpecification(_)) {
            1
        } else {
            2
        },
    )
}

fn run(arguments: Arguments) -> Result<(), Failure> {
    match arguments.command {
        None => window(arguments.window)?,
        Some(Command::Panels(output)) => lists::panels(output),
        Some(Command::Patterns(output)) => lists::patterns(output),
        Some(Command::Ports(output)) => lists::ports(output),
        Some(Command::Render(render)) => pictures::render(&render)?,
        Some(Command::Preview(preview)) => pictures::preview(&preview)?,
        Some(Command::Probe(probe)) => pictures::probe(&probe)?,
        Some(Command::Send(send)) => bridge::send(&send)?,
        Some(Command::Status(target)) => bridge::status(&target)?,
        Some(Command::Off(target)) => bridge::off(&target)?,
        Some(Command::Inspect(inspect)) => inspect::inspect(&inspect)?,
        Some(Command::BridgeSim(sim)) => bridge::simulate(&sim)?,
    }
    Ok(())
}

#[cfg(feature = "gui")]
fn window(window: args::Window) -> Result<(), Failure> {
    use crate::pattern::PatternSet;

    let catalog = catalog();
    let panel = window
        .panel
        .as_deref()
        .map(|name| catalog.find(name))
        .transpose()?;
    let (set, set_path) = match &window.set {
        Some(source) => PatternSet::find(source)?,
        None => (PatternSet::datasheet()?, None),
    };
    crate::app::run(crate::app::Launch {
        catalog,
        panel,
        set,
        set_path,
        port: window.port,
    })
    .map_err(|cause| {
        Failure::Usage(format!(
            "{cause}; `panelbench --help` lists the commands that need no window"
        ))
    })
}

#[cfg(not(feature = "gui"))]
fn window(_: args::Window) -> Result<(), Failure> {
    let cause = "this build has no window (feature `gui`); `panelbench --help` lists its commands";
    Err(Failure::Usage(cause.to_owned()))
}

/// Every panel that can be had, with a warning for each of the user's files that cannot.
fn catalog() -> Catalog {
    let catalog = Catalog::with_users();
    for problem in &catalog.problems {
        eprintln!("warning: {problem}");
    }
    catalog
}

impl args::Output {
    /// Prints a result in the form that was asked for.
    fn print(self, json: serde_json::Value, text: &str) {
        let text = if self.json {
            &json.to_string()
        } else {
            text.trim_end()
        };
        // A reader such as `head` may have gone, which is no failure.
        writeln!(std::io::stdout(), "{text}").ok();
    }
}
