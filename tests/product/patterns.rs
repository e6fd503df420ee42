use panelbench::pattern::Pattern;

use crate::support::expected::{PANELS, picture};
use crate::{STN, panel, render};

#[test]
fn every_pattern_matches_its_definition_on_every_panel() {
    for shape in &PANELS {
        let panel = panel(shape.name);
        for pattern in Pattern::all() {
            let (frames, expected) = (pattern.render(&panel), picture(shape, pattern.name()));
            let label = format!("{} on {}", pattern.name(), shape.name);
            assert!(frames.picture().to_image() == expected, "{label}");

            let mut sums = vec![0; expected.len()];
            for index in 0..frames.frame_count() {
                for (sum, &value) in sums.iter_mut().zip(frames.frame(index).to_image().iter()) {
                    assert!(
                        !shape.stn || value == 0 || value == 255,
                        "{label} has a gray dot"
                    );
                    *sum += u32::from(value);
                }
            }
            let wanted = expected
                .iter()
                .map(|&value| u32::from(value) * frames.frame_count());
            assert!(
                sums.into_iter().eq(wanted),
                "the mean of {label} is not its level"
            );
        }
    }
}

#[test]
fn no_frame_of_a_gray_loop_flashes() {
    let frames = render(&panel(STN), "gray-ramp");
    assert_eq!(frames.frame_count(), 15);
    for frame in (0..15).map(|index| frames.frame(index)) {
        for level in 0..16 {
            // Each level's band is 40 pixels wide; any 15 of them in a row hold every phase.
            let lit: u32 = (0..15)
                .map(|x| u32::from(frame.pixel(level * 40 + x, 7)[1]))
                .sum();
            assert_eq!(lit, level);
        }
    }
}
