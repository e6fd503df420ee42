use std::path::Path;

use panelbench::pattern::{FrameLoop, PatternSet};

use super::cards::find;
use crate::{TFT, panel};

fn layered(folder: &Path, layers: &str) -> Result<FrameLoop, String> {
    let path = folder.join("mine.ron");
    std::fs::write(
        &path,
        format!("(version: 1, steps: [(name: \"a\", layers: [\n{layers}])])"),
    )
    .unwrap();
    let set = PatternSet::load(&path).map_err(|error| error.to_string())?;
    Ok(set.steps[0]
        .render(&panel(TFT))
        .map_err(|error| error.to_string())?
        .frames)
}

#[test]
fn layers_lie_on_one_another_where_their_lengths_say() {
    let folder = tempfile::tempdir().unwrap();
    image::RgbaImage::from_pixel(10, 10, image::Rgba([255, 255, 255, 128]))
        .save(folder.path().join("veil.png"))
        .unwrap();
    let frames = layered(
        folder.path(),
        r#"Rectangle(color: "blue"),
        Rectangle(color: "red", x: "25%", y: 10, width: 100, height: "12,5 %", outline: 2),
        line(Color: "green", x: 0, y: -1, to_x: "100%", to_y: "100%"),
        Pattern(pattern: "gray-ramp", x: -64, y: 100, height: 5),
        Picture(file: "veil.png", x: 0, y: 200, width: 10, height: 10),
        Text(text: "µ-Test", color: "yellow", x: "50%", y: 300, scale: 3, centered: true)"#,
    )
    .unwrap();
    for (x, y) in (0..480)
        .filter(|y| !(285..315).contains(y))
        .flat_map(|y| (0..640).map(move |x| (x, y)))
    {
        let wanted = match (x, y) {
            (162..258, 12..68) => [0, 0, 63],
            (160..260, 10..70) => [63, 0, 0],
            (_, 479) => [0, 63, 0],
            (576.., 100..105) => [(x - 576) as u8; 3],
            (..10, 200..210) => [32, 32, 63],
            _ => [0, 0, 63],
        };
        assert_eq!(frames.picture().pixel(x, y), wanted, "{x},{y}");
    }
    let [x, y] = find(frames.picture(), "µ-Test");
    assert_eq!([x, y], [320, 300]);
}

#[test]
fn a_long_thick_line_is_clipped_to_the_panel() {
    let folder = tempfile::tempdir().unwrap();
    let frames = layered(
        folder.path(),
        r#"Line(color: "red", x: -4096, y: 100, to_x: 4096, to_y: 100, thickness: 64)"#,
    )
    .unwrap();
    assert_eq!(
        [67, 68, 131, 132].map(|y| frames.picture().pixel(639, y)[0]),
        [0, 63, 63, 0]
    );
}

#[test]
fn moving_layers_keep_their_own_pace() {
    let folder = tempfile::tempdir().unwrap();
    let frames = layered(
        folder.path(),
        r#"Pattern(pattern: "flash hold=4"), Pattern(pattern: "flash hold=6", x: 9)"#,
    )
    .unwrap();
    assert_eq!(
        [frames.picture_count(), frames.picture_hold_refreshes()],
        [12, 2]
    );
    for refresh in 0..48 {
        let lit = [0, 9].map(|x| frames.frame(refresh / 2).pixel(x, 0) == [63; 3]);
        assert_eq!(lit, [refresh % 8 < 4, refresh % 12 < 6]);
    }
}

#[test]
fn faulty_layers_say_where_and_why() {
    let folder = tempfile::tempdir().unwrap();
    let many = r#"Rectangle(color: "red"),"#.repeat(257);
    for (layers, place, cause) in [
        (
            r#"Rectangle(color: "red", widht: 5)"#,
            "line 2, column 25",
            "widht",
        ),
        (r#"Circle(color: "red")"#, "line 2, column 1", "Circle"),
        (
            r#"Rectangle(color: "redd")"#,
            "line 2",
            "\"redd\" is no colour",
        ),
        (
            r#"Rectangle(color: "red", x: 5000)"#,
            "line 2",
            "whole pixels up to 4096",
        ),
        (
            r#"Pattern(pattern: "grid spacin=4")"#,
            "line 2",
            "did you mean spacing?",
        ),
        (
            r#"Pattern(pattern: "grid spacing=1")"#,
            "line 2",
            "from 2 to 2048",
        ),
        (
            r#"Text(text: "", color: "red", x: 0, y: 0, scale: 0)"#,
            "line 2",
            "scale must be from 1 to 64",
        ),
        (&many, "line 2", "257 layers, and the limit is 256"),
        (r#"Picture(file: "gone.png")"#, "gone.png", "cannot be read"),
        (
            r#"Pattern(pattern: "flash hold=97"), Pattern(pattern: "scroll")"#,
            "",
            "more than 1024 pictures",
        ),
    ] {
        let error = layered(folder.path(), layers).unwrap_err();
        assert!(error.contains(place) && error.contains(cause), "{error}");
    }
}
