//! What `render`, `preview` and `send` show.

use std::path::PathBuf;

use clap::Args;

use super::Failure;
use crate::panel::Panel;
use crate::pattern::{FrameLoop, Pattern, PatternSet, PictureFile, Step};

#[derive(Args)]
#[group(required = true, multiple = false)]
pub struct Source {
    /// One pattern; `panelbench patterns` lists them
    #[arg(long, value_name = "NAME")]
    pattern: Option<String>,
    /// A PNG, BMP, JPEG or PNM picture
    #[arg(long, value_name = "FILE")]
    image: Option<PathBuf>,
    /// A pattern set's file, or `datasheet` for the built-in one
    #[arg(long, value_name = "FILE")]
    set: Option<PathBuf>,
}

/// One picture of a source. It is rendered when its turn comes, since a set may be long.
pub struct Slide<'a> {
    pub name: String,
    pub render: Box<dyn Fn() -> FrameLoop + 'a>,
}

impl Source {
    pub fn is_set(&self) -> bool {
        self.set.is_some()
    }

    /// At least one slide.
    pub fn slides<'a>(&self, panel: &'a Panel) -> Result<Vec<Slide<'a>>, Failure> {
        let slide = |Step { name, pattern }| Slide {
            name,
            render: Box::new(move || pattern.render(panel)),
        };
        if let Some(path) = &self.image {
            let (picture, name) = (PictureFile::load(path)?, path.display().to_string());
            if let Some([width, height]) = picture.other_size(panel) {
                eprintln!(
                    "note: {name} is {width}×{height}, and is scaled to fit {}",
                    panel.name
                );
            }
            return Ok(vec![Slide {
                name,
                render: Box::new(move || picture.render(panel)),
            }]);
        }
        let Some(path) = &self.set else {
            let pattern: Pattern = self.pattern.as_deref().unwrap_or_default().parse()?;
            return Ok(vec![slide(pattern.into())]);
        };
        let (set, _) = PatternSet::find(path)?;
        if set.steps.is_empty() {
            return Err(Failure::Usage(format!(
                "{}: the set has no steps",
                path.display()
            )));
        }
        Ok(set.steps.into_iter().map(slide).collect())
    }
}
