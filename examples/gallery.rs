//! Writes `docs/gallery.md` and its pictures from the pattern library:
//! `cargo run --example gallery --no-default-features`.

use std::error::Error;
use std::fmt::Write;
use std::path::Path;

use image::RgbImage;
use panelbench::files;
use panelbench::panel::Catalog;
use panelbench::pattern::{Group, Pattern, thumbnail};

const PANEL: &str = "TCG057VGLCS-H50";
const HEAD: &str = "\
# Gallery

Every pattern with its defaults, on a 640×480 TFT. Fine textures are magnified, and a loop shows its
first picture. [Patterns](patterns.md) defines the pixels, and `panelbench patterns NAME` gives each
parameter's range. `cargo run --example gallery --no-default-features` writes this page.
";

/// The page, and each picture with its path from the page.
pub struct Gallery {
    /// Markdown.
    pub page: String,
    /// One for each pattern.
    pub pictures: Vec<(String, RgbImage)>,
}

/// Renders the library.
pub fn gallery() -> Result<Gallery, Box<dyn Error>> {
    let panel = Catalog::built_in().find(PANEL)?;
    let (mut page, mut pictures) = (HEAD.to_owned(), Vec::new());
    for group in Group::ALL {
        writeln!(page, "\n## {}\n\n| | Pattern |\n|---|---|", group.title())?;
        for pattern in Pattern::all().filter(|pattern| pattern.group() == group) {
            let (name, description) = (pattern.name(), pattern.description());
            let path = format!("gallery/{name}.png");
            let parameters = pattern
                .parameters()
                .map(|(parameter, value)| format!(" `{}={value}`", parameter.name));
            writeln!(
                page,
                "| ![]({path}) | **`{name}`**{}<br>{description}. |",
                parameters.collect::<String>()
            )?;
            pictures.push((
                path,
                thumbnail(pattern.render(&panel).picture(), [160, 120]),
            ));
        }
    }
    Ok(Gallery { page, pictures })
}

fn main() -> Result<(), Box<dyn Error>> {
    let (docs, gallery) = (
        Path::new(env!("CARGO_MANIFEST_DIR")).join("docs"),
        gallery()?,
    );
    files::make_folder(&docs.join("gallery"))?;
    for (path, picture) in &gallery.pictures {
        files::save_image(&docs.join(path), picture)?;
    }
    Ok(files::save(
        &docs.join("gallery.md"),
        gallery.page.as_bytes(),
    )?)
}
