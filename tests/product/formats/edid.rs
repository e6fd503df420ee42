//! EDIDs, beside what `edid-decode` makes of them.

use bridge_core::config::Level;
use panelbench::import::Import;
use proptest::prelude::*;

use super::{
    SMALL, assert_refused, assert_warned, figures, fixture, fixture_path, import, named,
    seeded_runner, shell, tft,
};

fn base() -> Vec<u8> {
    std::fs::read(fixture_path("edid.bin")).unwrap()
}

fn with_checksums(mut bytes: Vec<u8>) -> Vec<u8> {
    for block in bytes.chunks_mut(128) {
        block[127] = block[..127]
            .iter()
            .fold(0, |sum, &byte| sum.wrapping_sub(byte));
    }
    bytes
}

/// The numbers in what follows the first `label` on its line.
fn numbers_after(listing: &str, label: &str) -> Vec<f64> {
    let rest = listing
        .split_once(label)
        .unwrap_or_else(|| panic!("{label}: {listing}"))
        .1;
    let words = rest
        .lines()
        .next()
        .unwrap()
        .split(|c: char| !c.is_ascii_digit() && c != '.');
    words.filter_map(|word| word.parse().ok()).collect()
}

/// Compares with the timing that `edid-decode` lists after `label`.
fn assert_timing_is_listed(import: &Import, listing: &str, label: &str) {
    let own = listing.split_once(label).unwrap().1;
    let heading = numbers_after(listing, label);
    let [line, frame] = ["Hfront", "Vfront"].map(|name| numbers_after(own, name));
    let listed = [&heading[..1], &line, &heading[1..2], &frame].concat();
    assert_eq!(listed, figures(import).map(f64::from), "{listing}");
    assert_eq!(numbers_after(own, "kHz")[0], import.mode.clock_mhz);
    let level = |name: &str| match own.split_once(name).unwrap().1.starts_with(" P") {
        true => Some(Level::High),
        false => Some(Level::Low),
    };
    assert_eq!(import.mode.sync_levels, ["Hpol", "Vpol"].map(level));
}

/// Random bytes, but for what makes them a progressive timing of 10 MHz or more with separate syncs.
fn descriptor() -> impl Strategy<Value = [u8; 18]> {
    any::<[u8; 18]>().prop_map(|mut bytes| {
        bytes[1] |= 0x04;
        // The sizes are not 0, and the blanking has room for its porch and its sync.
        bytes[4] |= 0x18;
        bytes[7] |= 0x11;
        bytes[14] |= 0x11;
        bytes[15..17].fill(0);
        bytes[17] = bytes[17] & 0x06 | 0x18;
        bytes
    })
}

#[test]
fn any_edid_gives_what_edid_decode_lists_from_its_bytes_and_from_that_listing() {
    let folder = tempfile::tempdir().unwrap();
    let edids = (
        descriptor(),
        descriptor(),
        any::<[u8; 2]>(),
        0..255u8,
        1..=2u8,
    );
    let outcome = seeded_runner(100).run(&edids, |(first, second, low_bits, gamma, depth)| {
        let mut bytes = base();
        bytes[20] = 0x80 | depth << 4;
        bytes[23] = gamma;
        bytes[25..27].copy_from_slice(&low_bits);
        bytes[54..72].copy_from_slice(&first);
        bytes[126] = 1;
        bytes.extend([[2, 3, 4, 0].as_slice(), &second, &[0; 106]].concat());
        let bytes = with_checksums(bytes);
        std::fs::write(folder.path().join("edid"), &bytes).unwrap();
        let listing = String::from_utf8(shell(folder.path(), "edid-decode -s edid")).unwrap();
        for source in [&bytes, listing.as_bytes()] {
            assert_timing_is_listed(&named(source, Some("2")).unwrap(), &listing, "DTD 2:");
            let import = import(source);
            assert_timing_is_listed(&import, &listing, "DTD 1:");
            let panel = import.to_panel().unwrap();
            let (area, optical) = (panel.active_area_mm(), &panel.optical);
            let listed = |label| numbers_after(&listing, label);
            prop_assert_eq!(listed("MHz ("), [area.width.round(), area.height.round()]);
            let outline = panel.mechanical.outline_mm;
            prop_assert_eq!([outline.width.fract(), outline.height.fract()], [0.0; 2]);
            prop_assert_eq!(listed("Gamma:"), [*optical.gamma.value()]);
            prop_assert_eq!(listed("channel:"), [f64::from(panel.pixels.bits_per_dot)]);
            let colours = [optical.red, optical.green, optical.blue, optical.white];
            for (label, colour) in ["Red  :", "Green:", "Blue :", "White:"]
                .into_iter()
                .zip(colours)
            {
                // The listing cuts a coordinate off after four decimals, where the import rounds it.
                let errors = [
                    listed(label)[0] - colour.x.typ,
                    listed(label)[1] - colour.y.typ,
                ];
                prop_assert!(errors.iter().all(|error| error.abs() < 1.1e-4), "{label}");
            }
        }
        Ok(())
    });
    outcome.unwrap();
}

#[test]
fn a_display_id_timing_is_read_as_edid_decode_reads_it() {
    let timing = [
        0x2b, 0x1a, 0, 0x84, 0xff, 4, 0x9f, 0, 0x2f, 0x80, 0x1f, 0, 0x1f, 3, 0x16, 0, 2, 0, 5, 0,
    ];
    let folder = tempfile::tempdir().unwrap();
    for (version, tag) in [(0x13, 0x03), (0x20, 0x22)] {
        let mut bytes = base();
        bytes[126] = 1;
        bytes.extend(
            [
                [0x70, version, 23, 3, 0, tag, 0, 20].as_slice(),
                &timing,
                &[0; 100],
            ]
            .concat(),
        );
        let bytes = with_checksums(bytes);
        std::fs::write(folder.path().join("edid"), &bytes).unwrap();
        let listing = String::from_utf8(shell(folder.path(), "edid-decode -s edid")).unwrap();
        assert_timing_is_listed(&named(bytes, Some("1280x800")).unwrap(), &listing, "DTD:");
    }
}

#[test]
fn borders_count_as_porches_in_the_bytes_as_in_the_listing() {
    let folder = tempfile::tempdir().unwrap();
    let mut bytes = base();
    bytes[55] = 0x04;
    bytes[69..71].copy_from_slice(&[5, 2]);
    std::fs::write(folder.path().join("edid"), with_checksums(bytes)).unwrap();
    for command in ["cat edid", "edid-decode -s -c -p -n edid || true"] {
        let import = import(shell(folder.path(), command));
        assert_eq!(
            (figures(&import), import.name.as_str()),
            ([480, 13, 4, 38, 272, 8, 3, 10], "WQ43")
        );
        assert!(
            matches!(&import.warnings[..], [only] if only.contains("borders")),
            "{import:?}"
        );
    }
}

#[test]
fn hex_is_read_as_any_tool_dumps_it() {
    let folder = tempfile::tempdir().unwrap();
    // The extension's rows of zeros make `hexdump` write a star.
    let mut bytes = [base(), vec![0; 128]].concat();
    bytes[126] = 1;
    bytes[128] = 0x40;
    let bytes = with_checksums(bytes);
    std::fs::write(folder.path().join("edid"), &bytes).unwrap();
    let expected = import(&bytes);
    assert_eq!(
        (figures(&expected), expected.name.as_str()),
        (SMALL, "WQ43")
    );
    for command in [
        "edid-decode edid",
        "edid-decode -o carray edid -",
        "xxd edid",
        "xxd -u -g1 edid",
        "xxd -p edid",
        "xxd -p -c256 edid",
        "xxd -p -c1 edid",
        "xxd -i edid",
        "hexdump edid",
        "hexdump -C edid",
        "od -An -v -tx1 edid",
        "od -An -v -tx1 edid | sed 's/^/[    2.1] \\t[00] GOOD/'",
        "echo \"  | | \\\"IODisplayEDID\\\" = <$(xxd -p -c256 edid)>\"",
        "od -An -v -tx1 edid | sed 's/ /,/g; s/^,/  /; s/$/,\\\\/; 1s/^ */\"EDID\"=hex:/'",
        "xxd -g1 edid | cut -c7-57 | sed 's/:/ |/'",
        "xxd -p -c16 edid | sed 's/^/[    12.3] (II) modeset(0): \\t/'",
        "od -An -v -tx1 edid | sed 's/^/[    2.1] EDID block:/'",
    ] {
        let dump = shell(folder.path(), command);
        assert_eq!(named(dump, None).as_ref(), Ok(&expected), "{command}");
    }
}

#[test]
fn an_edids_size_gamma_and_colours_reach_the_glass_from_a_listing_too() {
    let hex: String = base().iter().map(|byte| format!("{byte:02x}")).collect();
    let in_xrandr =
        fixture("xrandr.txt").replace("\tGamma", &format!("\tEDID: \n\t\t{hex}\n\tGamma"));
    for source in [base(), in_xrandr.into_bytes()] {
        let panel = import(source).to_panel().unwrap();
        assert_eq!(panel.active_area_mm().width.round(), 95.0);
        let folder = tempfile::tempdir().unwrap();
        panel.save(&folder.path().join("p.ron")).unwrap();
        let probe =
            |rgb| crate::support::json(folder.path(), &format!("probe --panel p.ron --rgb {rgb}"));
        let red = probe("255,0,0");
        // The fixture has sRGB's red, and a gamma of 2.4 over a contrast of 400.
        assert!((red["x"].as_f64().unwrap() - 0.64).abs() < 0.001, "{red}");
        let luminance = |rgb| probe(rgb)["luminance"].as_f64().unwrap();
        let share = (luminance("128,128,128") - luminance("0,0,0"))
            / (luminance("255,255,255") - luminance("0,0,0"));
        assert!(
            (share - (128.0f64 / 255.0).powf(2.4)).abs() < 0.003,
            "{share}"
        );
    }
}

#[test]
fn the_listing_of_an_old_edid_decode_is_read_too() {
    let import = import(
        "Detailed mode: Clock 9.200 MHz, 95 mm x 54 mm
                480  488  492  535 hborder 0
                272  278  281  293 vborder 0
               +hsync -vsync \n",
    );
    assert_eq!(
        (figures(&import), import.mode.sync_levels),
        (SMALL, super::SMALL_SYNCS)
    );
}

#[test]
fn what_is_wrong_in_an_edid_is_refused_or_left_out_with_a_warning() {
    let changed = |at: usize, values: &[u8]| {
        let mut bytes = base();
        bytes[at..at + values.len()].copy_from_slice(values);
        with_checksums(bytes)
    };
    let mut damaged = base();
    damaged[56] += 1;
    assert_refused(
        damaged,
        "its checksum, byte 127, is 0x07, but the bytes before it call for 0x06",
    );
    assert_refused(&base()[..100], "ends after 100 of its 128 bytes");
    assert_refused(changed(54, &[0, 0]), "has no detailed timing");
    assert_refused(changed(71, &[0x9a]), "interlace is not supported");
    assert_refused(changed(57, &[5]), "the horizontal back porch is -7");
    assert_warned(&import(changed(126, &[1])), "extension block 1 is missing");
    let colourless = import(changed(33, &[0xf0, 0x05]));
    assert_warned(&colourless, "make no gamut");
    assert!(!colourless.to_panel().unwrap().notes.colours_are_stated);
    // The timing's size is an aspect ratio, so the display's 10 by 5 cm counts.
    let panel = import(changed(66, &[16, 9])).to_panel().unwrap();
    assert_eq!(panel.active_area_mm().width.round(), 100.0);
    let limited = import(changed(90, &[0, 0, 0, 0xfd, 0, 50, 70, 15, 20, 2]));
    assert_eq!(tft(&limited.to_panel().unwrap()).clock_mhz.max, Some(20.0));
}

#[test]
fn a_listings_timing_ends_with_its_own_rows() {
    let new = "    DTD 1:  480x272   58.690 Hz  30:17  17.196 kHz  9.200000 MHz (95 mm x 54 mm)
        Hfront    8 Hsync   4 Hback   43 Hpol P
        Vfront    6 Vsync   3 Vback   12 Vpol N\n";
    let old = "Detailed mode: Clock 9.200 MHz, 95 mm x 54 mm
        480  488  492  535 hborder 0
        272  278  281  293 vborder 0
        +hsync -vsync\n";
    let others = "Established Timings I & II:
    IBM     :  1024x768i  86.957532 Hz   4:3     35.522 kHz     44.900000 MHz
        Hfront    8 Hsync 176 Hback   56 Hpol P
        Vfront    0 Vsync   4 Vback   20 Vpol P Vfront +0.5 Odd Field
  Video Data Block:
    VIC   5:  1920x1080i  60.000000 Hz  16:9     33.750 kHz     74.250000 MHz\n";
    let wrapped = new.replace(" (95", "\n(95");
    for timing in [new, old, &wrapped] {
        let found = import(format!("{timing}{others}"));
        assert_eq!(figures(&found), SMALL);
        assert_eq!(found.mode.sync_levels, super::SMALL_SYNCS);
    }
    assert_refused(new.replace("480x272", "480x272i"), "interlace");
    assert_refused(old.replace("-vsync", "-vsync interlaced"), "interlace");
    let cut_off = new.lines().next().unwrap();
    assert_refused(format!("{cut_off}\n{others}"), "has no hfront");
}
