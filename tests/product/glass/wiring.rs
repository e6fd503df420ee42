//! Simulated wiring faults.

use std::borrow::Cow;

use panelbench::glass::{DataFault, Wiring};
use panelbench::pattern::Frame;

use crate::{STN, TFT, panel};

fn shown(name: &str, wiring: Wiring, sent: &Frame) -> Frame {
    wiring.apply(&panel(name), Cow::Borrowed(sent)).into_owned()
}

fn line(name: &str, line: &str) -> usize {
    let lines = Wiring::data_lines(&panel(name));
    lines.iter().position(|known| known == line).unwrap()
}

fn data(fault: DataFault) -> Wiring {
    Wiring {
        data: Some(fault),
        ..Wiring::default()
    }
}

#[test]
fn a_tfts_line_carries_one_bit_of_one_colour() {
    let sent = Frame::from_fn(1, 1, 6, |_, _| [0b100001, 0b000100, 0b111111]);
    let line = |name| line(TFT, name);
    for (fault, levels) in [
        (DataFault::StuckLow(line("B5")), [33, 4, 31]),
        (DataFault::StuckHigh(line("G0")), [33, 5, 63]),
        (DataFault::Swapped(line("R5"), line("R4")), [17, 4, 63]),
        (DataFault::Swapped(line("R1"), line("G2")), [35, 0, 63]),
        (DataFault::StuckHigh(18), [33, 4, 63]),
    ] {
        assert_eq!(shown(TFT, data(fault), &sent).pixel(0, 0), levels);
    }
}

#[test]
fn an_stns_line_carries_every_eighth_dot_of_one_half() {
    // Red above, black below.
    let sent = Frame::from_fn(8, 2, 1, |_, y| [u8::from(y == 0), 0, 0]);
    let line = |name| line(STN, name);
    // D7 comes first, so solid red is sent as 92 49 24.
    for (fault, halves) in [
        (DataFault::StuckLow(line("HD7")), [0x12_49_24, 0]),
        (DataFault::StuckHigh(line("LD0")), [0x92_49_24, 0x01_01_01]),
        (
            DataFault::Swapped(line("HD7"), line("HD6")),
            [0x52_89_24, 0],
        ),
        (
            DataFault::Swapped(line("HD1"), line("LD4")),
            [0x90_49_24, 0x10_00_00],
        ),
    ] {
        let frame = shown(STN, data(fault), &sent);
        let bits =
            |y| (frame.row(y).as_flattened().iter()).fold(0, |n, &dot| n << 1 | u32::from(dot));
        assert_eq!([0, 1].map(bits), halves, "{fault:?}");
    }
}

#[test]
fn a_picture_is_shifted_reversed_and_exchanged() {
    let sent = Frame::from_fn(4, 3, 6, |x, y| [x as u8 + 1, y as u8 + 1, 9]);
    let corner = |change: fn(&mut Wiring)| {
        let mut wiring = Wiring::default();
        change(&mut wiring);
        shown(TFT, wiring, &sent).pixel(0, 0)
    };
    assert_eq!(corner(|w| w.right_left_reversed = true), [4, 1, 9]);
    assert_eq!(corner(|w| w.up_down_reversed = true), [1, 3, 9]);
    assert_eq!(corner(|w| w.red_blue_exchanged = true), [9, 1, 1]);
    assert_eq!(corner(|w| w.shift = [-2, -1]), [3, 2, 9]);
    assert_eq!(corner(|w| w.shift = [0, 1]), [0; 3]);
}
