//! The running inspection.

use std::time::Duration;

use super::{Rig, TFT};
use crate::inspection::import::SheetKind;
use crate::inspection::{Field, Kind, Looked, Position, Progress, Quantity, RunStep, Source, Unit};
use crate::workbench::inspection::{
    ColdWarning, InspectCommand, RunExport, RunFile, SearchCommand,
};
use crate::workbench::{BridgeCommand, Command, Severity, Tab};

const WHITE: RunStep = RunStep::Colour(Field::White);

fn inspecting(mut rig: Rig, serial: &str) -> Rig {
    rig.act(Command::Show(Tab::Inspect));
    let unit = Unit {
        serial: serial.to_owned(),
        batch: "PO-1".to_owned(),
        ..Unit::default()
    };
    rig.act(InspectCommand::SetUnit(Box::new(unit)));
    rig
}

fn type_reading(rig: &mut Rig, quantity: Quantity, text: &str) {
    rig.act(InspectCommand::TypeReading(quantity, text.to_owned()));
}

fn use_file(rig: &mut Rig, purpose: RunFile, name: &str) {
    rig.act(InspectCommand::Browse(purpose));
    rig.act(Command::Pick(vec![rig.desk.path(name)]));
}

#[test]
fn the_warm_up_counts_only_while_a_real_bridge_lights_the_panel_fully() {
    let mut rig = inspecting(Rig::live(), "SN-1");
    let warning = |rig: &Rig| rig.bench.open_run().cold_warning(rig.bench.now());
    rig.act(InspectCommand::Go(WHITE));
    rig.wait(Duration::from_secs(20 * 60));
    assert_eq!(warning(&rig), Some(ColdWarning::StillWarming));
    rig.act(BridgeCommand::SetBacklight { percent: 50 });
    assert_eq!(warning(&rig), Some(ColdWarning::TimerStopped));
    rig.act(BridgeCommand::SetBacklight { percent: 100 });
    rig.wait(Duration::from_secs(20 * 60));
    type_reading(&mut rig, Quantity::White, "800");
    assert_eq!(
        warning(&rig),
        Some(ColdWarning::TakenEarly { warm_min: 20.0 })
    );
    // The datasheet asks for 30 minutes.
    rig.wait(Duration::from_secs(10 * 60));
    type_reading(&mut rig, Quantity::White, "801");
    assert_eq!(warning(&rig), None);

    let mut simulated = inspecting(Rig::with_set(&["red"]), "SN-1");
    simulated.act(InspectCommand::Go(WHITE));
    assert_eq!(warning(&simulated), Some(ColdWarning::TimerStopped));
}

#[test]
fn only_a_real_bridge_vouches_for_a_reading_its_backlight_and_a_search() {
    for (rig, is_real) in [(Rig::live(), true), (Rig::with_set(&["red"]), false)] {
        let mut rig = inspecting(rig, "SN-1");
        rig.act(InspectCommand::Go(RunStep::Supply));
        rig.wait(Duration::from_secs(1));
        rig.act(InspectCommand::TakeSensor);
        rig.act(InspectCommand::Go(RunStep::Colour(Field::Red)));
        rig.act(InspectCommand::Simulate);
        rig.act(InspectCommand::Go(WHITE));
        type_reading(&mut rig, Quantity::White, "800");
        rig.act(InspectCommand::Go(RunStep::Search(Field::Red)));
        rig.act(InspectCommand::FinishStep);

        let run = &rig.bench.open_run().run;
        let idd = run
            .readings
            .get(&Quantity::Idd)
            .map(|idd| (idd.value, idd.source));
        assert_eq!(idd, is_real.then_some((150.0, Source::Sensor)));
        assert_eq!(
            run.readings.contains_key(&Quantity::X(Field::Red)),
            !is_real
        );
        assert_eq!(run.readings[&Quantity::White].unconfirmed, !is_real);
        let details = run.circumstances.readings.get(&Quantity::White);
        assert_eq!(
            details.and_then(|details| details.backlight_percent),
            is_real.then_some(100)
        );
        assert_eq!(run.searched[&Field::Red] == Looked::OnPanel, is_real);
    }
}

#[test]
fn a_dimmed_reading_and_a_sheets_warning_reach_the_record_and_no_export_replaces_the_sheet() {
    let mut rig = inspecting(Rig::with_set(&["red"]), "SN-1");
    rig.act(InspectCommand::Go(WHITE));
    rig.act(BridgeCommand::SetBacklight { percent: 50 });
    type_reading(&mut rig, Quantity::White, "400");
    let level = rig
        .bench
        .open_run()
        .verdict
        .finding("backlight_percent")
        .unwrap();
    assert_eq!(level.value, Some(50.0));

    let sheet = "quantity,value,again\nidd,152,210\n";
    let path = rig.desk.write("sheet.csv", sheet);
    use_file(&mut rig, RunFile::Load(SheetKind::Readings), "sheet.csv");
    rig.assert_notice(Severity::Warning, "again");
    use_file(&mut rig, RunFile::Export(RunExport::Batch), "sheet.csv");
    rig.assert_notice(Severity::Error, "is an input");
    assert_eq!(std::fs::read_to_string(path).unwrap(), sheet);
}

#[test]
fn a_defect_is_marked_where_the_crosshair_is_seen_and_the_run_outlasts_a_crash() {
    let mut rig = inspecting(Rig::live(), "SN-7");
    rig.act(InspectCommand::Go(RunStep::Search(Field::Black)));
    rig.act(SearchCommand::StartMark);
    assert_eq!(rig.bench.open_run().run.defects, []);
    // From the centre, dot 960 of row 240, to the red dot of pixel 320 ten rows down.
    rig.act(SearchCommand::Move { dots: 1, rows: 10 });
    assert_eq!([rig.pixel(320, 249), rig.pixel(5, 249)], [[0; 3], [63; 3]]);
    rig.act(SearchCommand::StartMark);
    rig.act(SearchCommand::StartMark);
    rig.act(SearchCommand::RemoveAtCrosshair);
    rig.act(SearchCommand::Restore);

    let mut rig = rig.crash().start(Some(TFT), None, None);
    rig.act(InspectCommand::ResumeLatest);
    let run = &rig.bench.open_run().run;
    let defects: Vec<_> = run
        .defects
        .iter()
        .map(|defect| (defect.kind, defect.at))
        .collect();
    assert_eq!(
        defects,
        [(Kind::BrightDot, Some(Position { dot: 961, row: 250 }))]
    );
    assert_eq!(run.unit.serial, "SN-7");
}

#[test]
fn a_batch_with_an_unreadable_record_is_refused_as_on_the_command_line() {
    let mut rig = inspecting(Rig::with_set(&["red"]), "SN-1");
    rig.act(InspectCommand::NextModule);
    let mut rig = inspecting(rig, "SN-2");
    let broken = rig
        .desk
        .write("settings/inspections/broken.ron", "Run(version: 1, panel: ");
    use_file(&mut rig, RunFile::Export(RunExport::Batch), "batch.csv");
    rig.assert_notice(Severity::Error, "broken.ron");
    assert!(!rig.desk.path("batch.csv").exists());

    std::fs::remove_file(broken).unwrap();
    use_file(&mut rig, RunFile::Export(RunExport::Batch), "batch.csv");
    let csv = std::fs::read_to_string(rig.desk.path("batch.csv")).unwrap();
    let serials: Vec<_> = csv
        .lines()
        .skip(1)
        .filter_map(|row| row.split(',').nth(1))
        .collect();
    assert_eq!(serials, ["SN-1", "SN-2"]);
}

#[test]
fn a_run_that_cannot_be_saved_is_kept_and_the_panel_still_goes_off_for_the_next_module() {
    let rig = Rig::live();
    rig.desk.write(
        "settings/inspections",
        "A file stands where the folder should be.",
    );
    let mut rig = inspecting(rig, "SN-1");
    rig.assert_notice(Severity::Error, "not being saved");
    rig.act(InspectCommand::NextModule);
    assert_eq!(rig.bench.open_run().run.unit.serial, "SN-1");
    assert_eq!(rig.bridge().powered(), None);
    rig.act(Command::Quit);
    assert!(!rig.bench.is_quitting());
    use_file(&mut rig, RunFile::Export(RunExport::Record), "copy.ron");
    rig.act(InspectCommand::NextModule);
    assert_eq!(rig.bench.open_run().run.unit.serial, "");
}

/// The fields whose search is marked as failed.
fn failed_searches(rig: &Rig) -> Vec<Field> {
    let open = rig.bench.open_run();
    let progress =
        |field| RunStep::Search(field).progress(&open.panel, &open.run, &open.verdict, None);
    let fields = Field::SEARCHED.into_iter();
    fields
        .filter(|&field| progress(field) == Progress::Failed)
        .collect()
}

#[test]
fn a_failing_defect_fails_only_the_search_that_found_it() {
    let mut rig = inspecting(Rig::live(), "SN-1");
    for field in Field::SEARCHED {
        rig.act(InspectCommand::Go(RunStep::Search(field)));
        // The standard allows any spot of 0.1 mm, and none over 0.5 mm.
        let size_mm = if field == Field::Green { "0.8" } else { "0.1" };
        rig.act(SearchCommand::SetKind(Kind::Spot));
        rig.act(SearchCommand::TypeSizes([size_mm; 2].map(str::to_owned)));
        rig.act(SearchCommand::Mark);
        rig.act(InspectCommand::FinishStep);
    }
    assert_eq!(failed_searches(&rig), [Field::Green]);
    rig.act(SearchCommand::Remove(3));
    assert_eq!(failed_searches(&rig), []);
    rig.act(SearchCommand::Restore);

    let mut rig = rig.crash().start(Some(TFT), None, None);
    rig.act(InspectCommand::ResumeLatest);
    assert_eq!(failed_searches(&rig), [Field::Green]);
    // Four bright dots are allowed, and they show on black.
    rig.desk.write("list.csv", "kind,count\nbright-dot,5");
    use_file(&mut rig, RunFile::Load(SheetKind::Defects), "list.csv");
    assert_eq!(failed_searches(&rig), [Field::Black, Field::Green]);
}

#[test]
fn the_template_is_written_and_its_empty_list_stands_for_no_search() {
    let mut rig = inspecting(Rig::with_set(&["red"]), "SN-1");
    use_file(&mut rig, RunFile::Template, "empty.xlsx");
    use_file(&mut rig, RunFile::Load(SheetKind::Defects), "empty.xlsx");
    rig.assert_notice(Severity::Warning, "does not stand for a search");
    assert!(rig.bench.open_run().run.searched.is_empty());
    use_file(&mut rig, RunFile::Template, "empty.xlsx");
    rig.assert_notice(Severity::Error, "is there already");
}
