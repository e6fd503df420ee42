//! The Inspect tab, from the keyboard.

use bevy_egui::egui::{Key, Modifiers};

use super::User;
use crate::inspection::import::SheetKind;
use crate::inspection::{Decision, Field, Kind, Position, Quantity, RunStep};
use crate::workbench::inspection::{InspectCommand, RunFile};
use crate::workbench::tests::Rig;
use crate::workbench::{Command, Tab};

fn reading(user: &User, quantity: Quantity) -> Option<f64> {
    Some(user.bench().open_run().run.readings.get(&quantity)?.value)
}

#[test]
fn a_module_goes_from_its_label_to_a_report_by_keys_alone() {
    let mut user = User::new(Rig::live());
    user.scan("5\n");
    user.scan("SN-7\n0X-15-B\nPO-1\nQA\n0\n");
    // The warm-up is typed, in place of the timer's.
    for readings in [
        "24,5 35",
        "0.1525A",
        "820 770 780 790 765",
        "820 0.32 0.34",
        "1.64",
        "0.61 0.36",
        "0.34 0.56",
        "0.14 0.1",
        "11 26",
    ] {
        user.scan(&(readings.replace(' ', "\n") + "\n"));
    }
    assert_eq!(
        user.bench().open_run().run.step,
        RunStep::Search(Field::Black)
    );
    assert_eq!(
        [Quantity::Ambient, Quantity::Idd].map(|quantity| reading(&user, quantity)),
        [Some(24.5), Some(152.5)]
    );

    user.press(Key::ArrowRight);
    user.harness
        .key_press_modifiers(Modifiers::SHIFT, Key::ArrowDown);
    user.settle();
    user.scan(" \n");
    user.harness
        .key_press_modifiers(Modifiers::SHIFT, Key::ArrowLeft);
    user.settle();
    user.scan("k ");
    user.scan("0.2\n300um\n");
    let defects = &user.bench().open_run().run.defects;
    assert_eq!(defects[0].at, Some(Position { dot: 961, row: 250 }));
    assert_eq!(
        (defects[1].kind, defects[1].length_mm),
        (Kind::Spot, Some(0.3))
    );
    for _ in 0..4 {
        user.press(Key::Enter);
    }
    assert_eq!(user.bench().open_run().verdict.decision, Decision::Pass);

    user.press(Key::R);
    let report = user.rig().desk.path("report.html");
    user.dispatch(Command::Pick(vec![report.clone()]));
    assert!(
        std::fs::read_to_string(report)
            .unwrap()
            .contains("<strong>PASS</strong>")
    );

    user.scan("n");
    user.scan("SN-8");
    let unit = &user.bench().open_run().run.unit;
    assert_eq!([&unit.serial, &unit.batch], ["SN-8", "PO-1"]);
    assert_eq!(user.rig().bridge().powered(), None);
}

#[test]
fn a_letter_typed_in_the_frame_after_a_page_turn_is_no_shortcut() {
    let mut user = User::new(Rig::live());
    user.click("Inspect");
    user.click("Brightness");
    user.scan("820\n770\n780\n790\n765");
    user.harness.key_down(Key::Enter);
    user.harness.step();
    user.scan("l");
    assert!(user.bench().connection().is_live());
    assert_eq!(user.bench().open_run().reading_text(Quantity::White), "l");
}

#[test]
fn a_reading_can_be_typed_after_a_click_on_its_step_and_never_switches_tabs() {
    let mut user = User::new(Rig::live());
    user.click("Inspect");
    user.all("White")[0].click();
    user.settle();
    user.scan("412");
    assert_eq!(reading(&user, Quantity::White), Some(412.0));
    user.press(Key::Escape);
    user.scan("1");
    assert_eq!(user.bench().settings().tab, Tab::Inspect);
}

#[test]
fn readings_that_a_meter_types_with_tabs_between_go_each_to_its_own_entry() {
    let mut user = User::new(Rig::live());
    user.click("Inspect");
    user.click("Brightness");
    user.scan("820\t770\t780\n790\t765");
    let points = [1, 2, 3, 4, 5].map(|number| reading(&user, Quantity::Point(number)));
    assert_eq!(points, [820.0, 770.0, 780.0, 790.0, 765.0].map(Some));
}

#[test]
fn a_cell_that_was_not_understood_is_shown_in_its_sheet_and_accepted_by_a_click() {
    let mut user = User::new(Rig::live());
    user.click("Inspect");
    let sheet = "quantity,value,Fixture\nambient,24,\nidd,152,jig 3\n";
    let path = user.rig().desk.write("sheet.csv", sheet);
    user.dispatch(InspectCommand::Browse(RunFile::Load(SheetKind::Readings)));
    user.dispatch(Command::Pick(vec![path]));
    user.dispatch(InspectCommand::Go(RunStep::Verdict));
    for cell in ["C", "3", "Fixture", "idd", "jig 3"] {
        assert!(!user.all(cell).is_empty(), "{cell}");
    }
    let obstacles = |user: &User| user.bench().open_run().verdict.obstacles.len();
    assert_eq!(obstacles(&user), 1);
    user.click("Accept");
    assert_eq!(obstacles(&user), 0);
    user.click("Take back");
    assert_eq!(obstacles(&user), 1);
}
