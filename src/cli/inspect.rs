//! `inspect`.

use clap::Args;

use super::Failure;
use super::args::PanelChoice;

#[derive(Args)]
pub struct Inspect {
    #[command(flatten)]
    panel: PanelChoice,
}

pub fn inspect(inspect: &Inspect) -> Result<(), Failure> {
    let name = inspect.panel.load()?.name;
    Err(Failure::OutOfSpecification(format!(
        "{name} has no inspection standard"
    )))
}
