use std::path::Path;

use bridge_core::config::{Edge, Enable, Level};
use proptest::prelude::*;

use super::facts::limits_of_parts;
use super::{DEVICE_TREE, ExportError, Extra, FORMS, Form, stm32};
use crate::import;
use crate::panel::{
    Blanking, Catalog, Limits, Panel, Sourced, TftTiming, Timing, TimingPart, VideoMode,
};

fn tft(panel: &mut Panel) -> &mut TftTiming {
    match &mut panel.timing {
        Timing::Tft(tft) => tft,
        Timing::DualStn(_) => panic!("{} is no TFT", panel.name),
    }
}

fn plain_panel() -> Panel {
    let import = import::from_modeline("9 480 482 523 525 272 274 284 286").unwrap();
    let mut panel = import.to_panel().unwrap();
    panel.notes = Default::default();
    panel
}

fn reimported(form: &Form, panel: &Panel) -> Panel {
    let text = form.export(panel).unwrap().text;
    let import = import::read(Path::new(form.name), text.as_bytes(), None);
    import
        .unwrap_or_else(|error| panic!("{error}\n{text}"))
        .to_panel()
        .unwrap()
}

prop_compose! {
    fn any_panel()(
        name in "\\PC{0,12}[a-z*/\"\n#]{1,4}",
        clock_hz in 1_000..600_000_000u32,
        size in [1..=4096u16, 1..=4096u16],
        lengths in prop::array::uniform6(0..2000u16),
        margins in prop::array::uniform7(prop::option::of((0..50u32, 1..50u32))),
        flags in any::<[bool; 5]>(),
        assumed in any::<[bool; 8]>(),
        area_mm in prop::option::of([10..900u16, 10..900u16]),
    ) -> Panel {
        let mut panel = plain_panel();
        panel.name = name;
        panel.notes.active_area_is_stated = area_mm.is_some();
        panel.reshape(|pixels, pitch_mm| {
            [pixels.width, pixels.height] = size;
            pixels.bits_per_dot = if flags[4] { 8 } else { 6 };
            let [width_mm, height_mm] = area_mm.unwrap_or([100, 100]).map(f64::from);
            pitch_mm.width = width_mm / f64::from(3 * size[0]);
            pitch_mm.height = height_mm / f64::from(size[1]);
        });
        let limits = |place: usize, value: u32, per_unit: f64| Limits {
            min: margins[place].map(|(below, _)| f64::from(value.saturating_sub(below)) / per_unit),
            typ: None,
            max: margins[place].map(|(_, above)| f64::from(value + above) / per_unit),
        };
        let tft = tft(&mut panel);
        let clock = limits(6, clock_hz, 1e6);
        tft.clock_mhz.typ = f64::from(clock_hz) / 1e6;
        tft.clock_mhz.min = clock.min;
        tft.clock_mhz.max = clock.max;
        let blanking = |first: usize| Sourced::Stated(Blanking {
            front_porch: lengths[first],
            sync: lengths[first + 1].max(1),
            back_porch: lengths[first + 2],
        });
        tft.horizontal = blanking(0);
        tft.vertical = blanking(3);
        tft.porches.front_clocks = limits(0, lengths[0].into(), 1.0);
        tft.hsync_clocks = limits(1, lengths[1].max(1).into(), 1.0);
        tft.porches.back_clocks = limits(2, lengths[2].into(), 1.0);
        tft.porches.front_lines = limits(3, lengths[3].into(), 1.0);
        tft.vsync_lines = limits(4, lengths[4].max(1).into(), 1.0);
        tft.porches.back_lines = limits(5, lengths[5].into(), 1.0);
        tft.hsync_level = if flags[0] { Level::High } else { Level::Low };
        tft.vsync_level = if flags[1] { Level::High } else { Level::Low };
        tft.enable = if flags[2] { Enable::ActiveHigh } else { Enable::ActiveLow };
        tft.sampling_edge = Sourced::Stated(if flags[3] { Edge::Rising } else { Edge::Falling });
        for (part, _) in TimingPart::ALL.into_iter().zip(assumed).filter(|(_, is_assumed)| *is_assumed) {
            panel.assume(part, "A guess.");
        }
        panel
    }
}

#[test]
fn every_export_imports_back_to_the_same_timing_with_the_same_marks() {
    let mut runner = crate::numbers::seeded_runner(300);
    let outcome = runner.run(&any_panel(), |mut panel| {
        for form in FORMS {
            let mut back = reimported(form, &panel);
            let modelines = [&panel, &back].map(|it| VideoMode::of(it).unwrap().modeline());
            prop_assert_eq!(&modelines[0], &modelines[1], "{}", form.name);
            for part in TimingPart::ALL {
                // A modeline has no comment to mark an assumption in.
                let is_marked = panel.assumption(part).is_some() && form.name != "modeline";
                let is_assumed = back.assumption(part).is_some();
                prop_assert_eq!(
                    is_assumed,
                    is_marked || !form.has(part),
                    "{} {:?}",
                    form.name,
                    part
                );
                if form.has(part) {
                    prop_assert_eq!(
                        back.part_in_words(part),
                        panel.part_in_words(part),
                        "{}",
                        form.name
                    );
                }
            }
            if form.holds.contains(&Extra::Ranges) {
                let ends =
                    |panel: &mut Panel| limits_of_parts(tft(panel)).map(|it| (it.min, it.max));
                prop_assert_eq!(ends(&mut back), ends(&mut panel), "{}", form.name);
            }
            if form.holds.contains(&Extra::Area) {
                let is_stated = panel.notes.active_area_is_stated;
                prop_assert_eq!(back.notes.active_area_is_stated, is_stated);
                let error_mm = back.active_area_mm().width - panel.active_area_mm().width;
                prop_assert!(!is_stated || error_mm.abs() < 0.1);
            }
        }
        Ok(())
    });
    outcome.unwrap();
}

#[test]
fn a_range_with_one_end_or_without_the_driven_value_gets_a_warning() {
    // This datasheet gives the clock a maximum of 28.33 MHz, and no minimum.
    let mut panel = Catalog::built_in().find("TCG057VG1AC-G00").unwrap();
    let exported = DEVICE_TREE.export(&panel).unwrap();
    assert!(exported.text.contains("<25180000 25180000 28330000>"));
    assert!(exported.warnings[1].starts_with("the limits of the clock have only one end"));
    tft(&mut panel).driven.clock_mhz = Some(30.0);
    let exported = DEVICE_TREE.export(&panel).unwrap();
    assert!(exported.text.contains("clock-frequency = <30000000>;"));
    assert!(exported.warnings[1].starts_with("the limits of the clock are dropped"));
}

#[test]
fn what_no_form_can_say_is_named_or_refused() {
    let mut panel = plain_panel();
    tft(&mut panel).enable = Enable::HeldLow;
    for form in FORMS {
        assert!(form.export(&panel).unwrap().warnings[0].contains("the DE level (held low)"));
    }
    tft(&mut panel).horizontal = Sourced::Stated(Blanking {
        sync: 0,
        back_porch: 2,
        front_porch: 2,
    });
    assert_eq!(
        stm32::FORM.export(&panel).err(),
        Some(ExportError::NoSyncPulse)
    );
}

#[test]
fn a_form_is_found_by_its_name_or_an_alias_and_a_slip_gets_a_hint() {
    assert_eq!(Form::named("Zephyr").unwrap().name, "zephyr");
    assert_eq!(Form::named(" RPi").unwrap().name, "raspberry-pi");
    assert_eq!(
        Form::named("zephir").unwrap_err().to_string(),
        "there is no form of export called \"zephir\"; did you mean zephyr?"
    );
}
