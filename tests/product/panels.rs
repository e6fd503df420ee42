use bridge_core::config::{Rail, Scan};
use bridge_core::message::Achieved;
use panelbench::panel::Catalog;

use crate::{STN, TFT, panel};

#[test]
fn every_built_in_file_is_valid_and_agrees_with_its_datasheet() {
    let catalog = Catalog::built_in();
    assert!(catalog.problems.is_empty(), "{:?}", catalog.problems);
    // Active areas are as printed; the STN's is 640 × 480 pitches of 0.246 mm.
    let facts = [
        ("TCG057VG1AC-G00", "E1DDP04", [115.2, 86.4], 270.0, 33),
        ("TCG057VGLCS-H50", "E1DEU25", [115.2, 86.4], 195.0, 33),
        ("TCG062HVLBA-G20", "E1DDM17", [147.84, 55.44], 330.0, 40),
        ("TCG075VGLCE-G00", "E1DEX25", [151.68, 113.76], 210.0, 33),
        ("KCS077VG2EA-G43", "E1CYE09", [157.44, 118.08], 4.8, 15),
    ];
    assert_eq!(catalog.panels.len(), facts.len());
    for (panel, (name, number, [width, height], idd_ma, pins)) in catalog.panels.iter().zip(facts) {
        assert_eq!(panel.name, name);
        assert!(panel.specification.number.contains(number), "{name}");
        let active = panel.active_area_mm();
        assert!(
            (active.width - width).hypot(active.height - height) < 1e-6,
            "{name}"
        );
        assert_eq!(panel.electrical.idd_ma.max, Some(idd_ma), "{name}");
        assert_eq!(panel.connectors[0].pins.len(), pins, "{name}");
        let reasons = [
            panel.power.reason(),
            panel.optical.gamma.reason(),
            panel.electrical.current_pattern.reason(),
        ];
        assert!(
            reasons.iter().all(Option::is_some),
            "{name} passes a reading off as stated"
        );

        let config = panel.bridge_config();
        assert_eq!(config.check(), Ok(()), "{name}");
        let (_, achieved) = bridge_core::pico::plan(&config).unwrap();
        assert_eq!(panel.violations(achieved), [], "{name}");
        if let Scan::Tft(tft) = config.scan {
            let (h, v) = (tft.horizontal, tft.vertical);
            assert_eq!(
                [h.total(), h.start(), v.total(), v.start()],
                [800, 104, 525, 34],
                "{name}"
            );
        }
    }
}

#[test]
fn a_clock_is_judged_on_and_just_past_its_limits() {
    let broken = |clock_hz| {
        let violations = panel(TFT).violations(Achieved {
            clock_hz,
            refresh_millihz: 60_000,
        });
        violations
            .iter()
            .map(|violation| violation.figure)
            .collect::<Vec<_>>()
    };
    assert_eq!(broken(22_660_000), [""; 0]);
    assert_eq!(broken(22_659_000), ["clock_mhz"]);
    // 800 clocks last 30 µs at 26.667 MHz.
    assert_eq!(broken(26_666_000), [""; 0]);
    assert_eq!(broken(26_667_000), ["line_us"]);
}

#[test]
fn the_stn_gets_its_bias_and_its_room_temperature_vcont() {
    let config = panel(STN).bridge_config();
    let vcont = config.vcont.unwrap();
    assert_eq!(
        [vcont.min_mv, vcont.typ_mv, vcont.max_mv],
        [25_100, 26_100, 27_100]
    );
    assert!(config.power[Rail::Bias as usize].is_some());
    assert!(panel(TFT).bridge_config().power[Rail::Bias as usize].is_none());
}

#[test]
fn vbrt_falls_as_the_half_vga_panel_gets_brighter() {
    let dimming = panel("TCG062HVLBA-G20").bridge_config().dimming;
    // 1.4 V and 2.8 V of 3.3 V.
    assert_eq!(
        [100, 1, 0].map(|percent| dimming.duty_permille(percent)),
        [424, 848, 0]
    );
}
