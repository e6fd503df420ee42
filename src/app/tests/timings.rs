//! Timings on their way in and out.

use bevy_egui::egui::accesskit::Role;

use super::User;
use crate::panel::{PanelFigure, TimingPart};
use crate::workbench::Command;
use crate::workbench::tests::Rig;
use crate::workbench::tests::imports::fixture;

#[test]
fn the_import_page_shows_what_is_assumed_and_lets_it_be_set_or_confirmed() {
    let mut user = User::new(Rig::with_set(&["red"]));
    user.dispatch(Command::Open(fixture("kmsprint.txt")));
    assert_eq!(user.all("ASSUMED").len(), 3);
    user.click_beside("DE level", Role::ComboBox);
    user.click("active low");
    user.click("Confirm the sampling edge");
    assert_eq!(user.all("ASSUMED").len(), 1);
    user.click("Save and use");
    let panel = user.bench().panel();
    assert_eq!(
        panel.part_in_words(TimingPart::Enable).unwrap(),
        "active low"
    );
    let assumed = TimingPart::ALL.map(|part| panel.assumption(part).map(|_| part));
    assert_eq!(
        Vec::from_iter(assumed.into_iter().flatten()),
        [TimingPart::Depth]
    );
}

#[test]
fn the_timing_tab_exports_the_timing_that_is_being_tried() {
    let mut user = User::with_window(Rig::with_set(&["red"]), [1280.0, 1400.0]);
    user.press(bevy_egui::egui::Key::Num4);
    user.click("Raspberry Pi");
    assert!(user.sees("does not hold VSYNC's lead of 64 clocks"));
    let exported = |user: &User| user.widget("The exported timing").value().unwrap();
    assert!(
        exported(&user).ends_with("hsync-invert,vsync-invert\ndtparam=width-mm=115,height-mm=86")
    );
    user.click_beside("ENAB, sampling edge", Role::ComboBox);
    user.click("active low");
    assert!(exported(&user).contains("vsync-invert,de-invert"));
}

#[test]
fn the_figures_page_marks_each_assumed_row_until_it_is_typed_or_confirmed() {
    let mut user = User::with_window(Rig::with_set(&["red"]), [1280.0, 1080.0]);
    user.dispatch(Command::Open(fixture("kmsprint.txt")));
    user.click("Figures");
    let assumed = user.all("ASSUMED").len();
    user.enter("Bits a dot", "8");
    user.click("Confirm Contrast");
    assert_eq!(user.all("ASSUMED").len(), assumed - 2);
    user.click("Import a timing");
    user.click("Confirm the sampling edge");
    user.click("Cancel");
    user.click("Save");
    let panel = user.bench().panel();
    assert_eq!(panel.pixels.bits_per_dot, 8);
    assert!(!panel.is_assumed(PanelFigure::Contrast) && panel.is_assumed(PanelFigure::Brightness));
}
