//! What is typed in the panel editor: it outlasts an import and a crash, and only it is stated.

use std::time::Duration;

use bridge_core::config::{Edge, Enable};

use super::imports::fixture;
use super::{Rig, STN, TFT};
use crate::import::Choices;
use crate::panel::{Blanking, Panel, PanelFigure, TftTiming, Timing, TimingPart};
use crate::workbench::panels::{
    DraftCommand, DraftPage, FormRow, ImportCommand, PanelCommand, PanelDraft,
};
use crate::workbench::{Answer, Command, Dialog};

const SMALL: &str = "9 480 482 523 525 272 274 284 286";
const LARGE: &str = "29.5 800 824 896 992 480 483 493 500";

fn draft(rig: &Rig) -> &PanelDraft {
    rig.bench.draft().unwrap()
}

fn import(rig: &mut Rig, command: ImportCommand) {
    rig.act(DraftCommand::Import(command));
}

fn importing(modeline: &str) -> Rig {
    let mut rig = Rig::with_set(&["red"]);
    rig.act(PanelCommand::Import);
    import(&mut rig, ImportCommand::Paste(modeline.to_owned()));
    rig
}

fn type_in(rig: &mut Rig, change: impl FnOnce(&mut Panel)) {
    let mut panel = draft(rig).panel.clone();
    change(&mut panel);
    rig.act(DraftCommand::SetFigures(Box::new(panel)));
}

fn tft(panel: &mut Panel) -> &mut TftTiming {
    match &mut panel.timing {
        Timing::Tft(tft) => tft,
        Timing::DualStn(_) => panic!("an import makes a TFT"),
    }
}

fn is_assumed(panel: &Panel, figure: PanelFigure) -> bool {
    FormRow::Figure(figure).assumption(panel).is_some()
}

fn confirm_edge() -> ImportCommand {
    ImportCommand::Choose(Choices {
        sampling_edge: Some(Edge::Falling),
        ..Choices::default()
    })
}

#[test]
fn typed_figures_outlast_a_confirmation_and_another_timing() {
    let mut rig = importing(SMALL);
    type_in(&mut rig, |panel| {
        panel.name = "Mine".to_owned();
        panel.optical.brightness_cd_m2.typ = 450.0;
        panel.reshape(|_, pitch_mm| pitch_mm.width = 0.1);
        tft(panel).enable = Enable::HeldLow;
        tft(panel).clock_mhz.max = Some(40.0);
    });
    for (command, width) in [
        (confirm_edge(), 480),
        (ImportCommand::Paste(LARGE.to_owned()), 800),
    ] {
        import(&mut rig, command);
        let mut panel = draft(&rig).panel.clone();
        assert_eq!(draft(&rig).fault(rig.bench.shelf()), None);
        assert_eq!((panel.name.as_str(), panel.pixels.width), ("Mine", width));
        assert_eq!(panel.optical.brightness_cd_m2.typ, 450.0);
        assert!(!is_assumed(&panel, PanelFigure::Brightness));
        // Three dots of 0.1 mm a pixel, inside the generic bezel of 12 mm.
        let outline_mm = 0.3 * f64::from(width) + 12.0;
        assert!((panel.mechanical.outline_mm.width - outline_mm).abs() < 0.002);
        assert_eq!(panel.assumption(TimingPart::Edge).is_none(), width == 480);
        assert_eq!(panel.assumption(TimingPart::Enable), None);
        assert_eq!(tft(&mut panel).enable, Enable::HeldLow);
        assert_eq!(tft(&mut panel).clock_mhz.max, Some(40.0));
    }
    assert_eq!(
        draft(&rig).panel.part_in_words(TimingPart::Clock).unwrap(),
        "29.5 MHz"
    );
}

#[test]
fn figures_typed_before_any_import_are_kept_and_nothing_else_of_the_copied_panel() {
    for copied in [TFT, STN] {
        let mut rig = Rig::with_set(&["red"]);
        rig.choose(copied);
        rig.act(PanelCommand::Import);
        type_in(&mut rig, |panel| panel.optical.contrast.typ = 777.0);
        import(&mut rig, ImportCommand::Paste(SMALL.to_owned()));
        let panel = &draft(&rig).panel;
        let contrast = panel.optical.contrast;
        assert_eq!((contrast.min, contrast.typ), (None, 777.0));
        assert!(!is_assumed(panel, PanelFigure::Contrast) && is_assumed(panel, PanelFigure::Red));
        assert!(panel.connectors.is_empty() && panel.inspection.is_none());
    }
}

#[test]
fn a_typed_part_of_the_timing_gives_way_to_another_timing_and_the_user_is_told() {
    let mut rig = importing(SMALL);
    type_in(&mut rig, |panel| tft(panel).clock_mhz.typ = 10.0);
    import(&mut rig, ImportCommand::Paste(LARGE.to_owned()));
    let draft = draft(&rig);
    assert_eq!(
        draft.panel.part_in_words(TimingPart::Clock).unwrap(),
        "29.5 MHz"
    );
    let remarks = draft.remarks(&rig.bench.connection().profile());
    assert!(
        remarks[0].contains("replaced what was typed for clock_mhz"),
        "{remarks:?}"
    );
}

#[test]
fn an_import_does_not_write_over_a_text_that_has_a_fault() {
    let mut rig = importing(SMALL);
    let broken = draft(&rig).text.clone() + "half a thought";
    rig.act(DraftCommand::SetText(broken.clone()));
    import(&mut rig, confirm_edge());
    assert_eq!(draft(&rig).text, broken);
}

#[test]
fn a_figure_is_assumed_until_each_of_its_boxes_is_typed_or_it_is_confirmed() {
    let mut rig = importing(SMALL);
    type_in(&mut rig, |panel| {
        panel.optical.brightness_cd_m2.min = Some(200.0);
        panel.optical.red.x.typ = 0.62;
        panel.optical.green.x.typ = 0.32;
        FormRow::Figure(PanelFigure::Gamma).confirm(panel);
    });
    type_in(&mut rig, |panel| panel.optical.red.y.typ = 0.34);
    rig.act(DraftCommand::Save);
    rig.act(PanelCommand::Edit);
    let panel = &draft(&rig).panel;
    for (figure, expected) in [
        (PanelFigure::Brightness, true),
        (PanelFigure::Red, false),
        (PanelFigure::Green, true),
        (PanelFigure::Gamma, false),
        (PanelFigure::DotPitch, true),
    ] {
        assert_eq!(is_assumed(panel, figure), expected, "{figure:?}");
    }
    assert!(draft(&rig).must_stay_generic());
}

/// Lets the copy be written, ends the window as a crash does, and starts another.
fn crash(mut rig: Rig) -> Rig {
    rig.wait(Duration::from_secs(1));
    rig.crash().start(None, None, None)
}

#[test]
fn a_draft_is_offered_after_a_crash_until_it_is_saved_or_discarded() {
    let mut rig = Rig::with_set(&["red"]);
    rig.act(Command::Open(fixture("driver.c")));
    import(&mut rig, ImportCommand::Take("maker,wq43".to_owned()));
    import(&mut rig, confirm_edge());
    type_in(&mut rig, |panel| panel.name = "Mine".to_owned());
    rig.act(DraftCommand::Turn(DraftPage::Text));
    let right = draft(&rig).text.clone();
    let broken = right.clone() + "half a thought";
    rig.act(DraftCommand::SetText(broken.clone()));

    let mut rig = crash(rig);
    rig.act(Answer::Cancel);
    let mut rig = crash(rig);
    let name = "Mine".to_owned();
    assert_eq!(rig.bench.dialog(), Some(&Dialog::RecoverDraft { name }));
    rig.act(Answer::Keep);
    assert!(draft(&rig).text == broken && draft(&rig).is_form_locked());
    rig.act(DraftCommand::RevertText);
    assert_eq!(draft(&rig).text, right);
    assert_eq!(draft(&rig).importing.title(), Some("maker,wq43"));
    import(&mut rig, ImportCommand::Take("maker,wv70".to_owned()));
    rig.act(DraftCommand::Save);
    assert_eq!(rig.bench.panel().name, "Mine");
    assert_eq!(rig.bench.panel().pixels.width, 800);

    let mut rig = crash(rig);
    assert_eq!(rig.bench.dialog(), None);
    rig.act(PanelCommand::Import);
    import(&mut rig, ImportCommand::Paste(SMALL.to_owned()));
    let mut rig = crash(rig);
    rig.act(Answer::Keep);
    assert_eq!(draft(&rig).importing.pasted, SMALL);
    let mut rig = crash(rig);
    rig.act(Answer::Discard);
    assert_eq!(crash(rig).bench.dialog(), None);
}

#[test]
fn a_recovered_edit_is_saved_in_the_panels_own_file() {
    let mut rig = Rig::with_set(&["red"]);
    let own = rig.bench.panel().to_ron().replace(TFT, "Mine");
    let file = rig.desk.write("mine.ron", &own);
    rig.act(Command::Open(file.clone()));
    rig.act(PanelCommand::Edit);
    let edited = own + "// Checked by scope.\n";
    rig.act(DraftCommand::SetText(edited.clone()));
    let mut rig = crash(rig);
    rig.act(Answer::Keep);
    rig.act(DraftCommand::Save);
    assert_eq!(std::fs::read_to_string(file).unwrap(), edited);
}

#[test]
fn what_the_user_has_vouched_for_does_not_vouch_for_a_value_that_replaces_it() {
    let mut rig = Rig::with_set(&["red"]);
    rig.act(PanelCommand::Import);
    // The datasheet's brightness is typed over, and put back.
    type_in(&mut rig, |panel| panel.optical.brightness_cd_m2.typ = 1.0);
    type_in(&mut rig, |panel| panel.optical.brightness_cd_m2.typ = 800.0);
    let without_clock = |width: u32| {
        format!(
            "h.Init.HorizontalSync = 40; h.Init.AccumulatedHBP = 42; h.Init.AccumulatedActiveW = {}; \
             h.Init.TotalWidth = {}; h.Init.VerticalSync = 9; h.Init.AccumulatedVBP = 11; \
             h.Init.AccumulatedActiveH = 283; h.Init.TotalHeigh = 285;",
            width + 42,
            width + 44
        )
    };
    import(&mut rig, ImportCommand::Paste(without_clock(480)));
    assert!(is_assumed(&draft(&rig).panel, PanelFigure::Brightness));
    assert!(draft(&rig).panel.assumption(TimingPart::Clock).is_some());

    type_in(&mut rig, |panel| {
        FormRow::Timing(TimingPart::Clock).confirm(panel)
    });
    assert_eq!(draft(&rig).panel.assumption(TimingPart::Clock), None);
    import(&mut rig, ImportCommand::Paste(without_clock(800)));
    assert!(draft(&rig).panel.assumption(TimingPart::Clock).is_some());
}

#[test]
fn guessed_blanking_is_assumed_until_its_sync_and_both_porches_are_typed() {
    let mut rig = importing(SMALL);
    type_in(&mut rig, |panel| panel.assume(TimingPart::Line, "A guess."));
    let changes: [fn(&mut Blanking); 3] = [
        |line| line.sync = 40,
        |line| line.back_porch = 3,
        |line| line.front_porch = 4,
    ];
    for change in changes {
        assert_eq!(
            draft(&rig).panel.assumption(TimingPart::Line),
            Some("A guess.")
        );
        type_in(&mut rig, |panel| {
            let mut line = *tft(panel).horizontal.value();
            change(&mut line);
            tft(panel).horizontal.choose(line);
        });
    }
    assert_eq!(draft(&rig).panel.assumption(TimingPart::Line), None);
}
