//! The numbers of a timing, checked and brought from each format's arrangement into one.

use std::ops::RangeInclusive;

use super::source::{Fault, Span};
use crate::numbers::parse_number;
use crate::panel::{Blanking, Limits};

const MAX_CLOCK_HZ: i64 = 4_000_000_000;

/// A whole number of a source, with the name and the place that its faults are reported under.
#[derive(Clone, Debug)]
pub struct Figure {
    pub name: String,
    pub offset: Option<usize>,
    pub value: i64,
    /// The minimum and the maximum, if the source gives a range.
    range: Option<[i64; 2]>,
    remark: Option<String>,
}

impl Figure {
    pub fn new(name: &str, offset: Option<usize>, value: i64) -> Self {
        Self {
            name: name.to_owned(),
            offset,
            value,
            range: None,
            remark: None,
        }
    }

    /// A decimal number, or a hexadecimal one after `0x`.
    pub fn parse(name: &str, word: Span) -> Result<Self, Fault> {
        let text = word.text.trim().to_ascii_lowercase();
        let value = match text.strip_prefix("0x") {
            Some(hex) => i64::from_str_radix(hex, 16),
            None => text.parse(),
        };
        let cause = || format!("{name} must be a whole number, not {:?}", word.text);
        let value = value.map_err(|_| word.fault(cause()))?;
        Ok(Self::new(name, Some(word.offset), value))
    }

    /// One figure for each name, from the next `words` of the `row`.
    pub fn parse_row<'a, const N: usize>(
        names: [&str; N],
        words: &mut impl Iterator<Item = Span<'a>>,
        row: Span,
    ) -> Result<[Self; N], Fault> {
        gather(names, |name| match words.next() {
            Some(word) => Self::parse(name, word),
            None => Err(row.fault(format!("{name} is missing"))),
        })
    }

    /// One value, or a minimum, a typical value and a maximum.
    pub fn of_values(name: &str, offset: Option<usize>, values: &[i64]) -> Result<Self, Fault> {
        let figure = |value| Self::new(name, offset, value);
        match *values {
            [typ] => Ok(figure(typ)),
            [first, typ, last] => {
                let min = first.min(typ).min(last);
                let max = first.max(typ).max(last);
                let remark = format!(
                    "{name} is not in the order min, typ, max; it is read as {min}, {typ}, {max}"
                );
                Ok(Self {
                    // Three equal numbers are how a driver writes one value that has no known range.
                    range: (min < max).then_some([min, max]),
                    remark: (!values.is_sorted()).then_some(remark),
                    ..figure(typ)
                })
            }
            _ => {
                let count = values.len();
                Err(figure(0).fault(format!("has {count} numbers, and must have one or three")))
            }
        }
    }

    /// A fault at this figure. `cause` is worded to follow the figure's name.
    pub fn fault(&self, cause: impl std::fmt::Display) -> Fault {
        Fault {
            offset: self.offset,
            cause: format!("{} {cause}", self.name),
        }
    }

    pub fn within(&self, range: RangeInclusive<i64>) -> Result<i64, Fault> {
        let mut values = self.range.into_iter().flatten().chain([self.value]);
        match values.find(|value| !range.contains(value)) {
            None => Ok(self.value),
            Some(outside) => Err(self.fault(format!(
                "is {outside}, and must be from {} to {}",
                range.start(),
                range.end()
            ))),
        }
    }

    /// The figure as a count of clocks or lines, of which there must be at least `least`.
    pub fn count(&self, least: u16) -> Result<u16, Fault> {
        Ok(self.within(least.into()..=u16::MAX.into())? as u16)
    }

    /// How far this figure lies past an `earlier` one that is counted from the same point.
    pub fn past(&self, earlier: &Self) -> Result<u16, Fault> {
        let own = self.count(0)?;
        let other = earlier.count(0)?;
        own.checked_sub(other).ok_or_else(|| {
            let name = &earlier.name;
            self.fault(format!(
                "is {own}, and must be at least {name}, which is {other}"
            ))
        })
    }

    /// The first of `meanings` if the figure is 0, and else the second, as drivers read a flag.
    pub fn meaning<T: Copy>(&self, meanings: [T; 2]) -> T {
        meanings[usize::from(self.value != 0)]
    }

    pub fn has_bit(&self, bit: u32) -> bool {
        self.value >> bit & 1 == 1
    }

    /// Which of two flags is set, whose bits are `first_bit` and the next.
    pub fn either<T: Copy>(&self, first_bit: u32, meanings: [T; 2]) -> Result<Option<T>, Fault> {
        match self.value >> first_bit & 3 {
            0 => Ok(None),
            3 => Err(self.fault("has both polarities of one signal")),
            set => Ok(Some(meanings[set as usize - 1])),
        }
    }

    pub fn renamed(self, name: String) -> Self {
        Self { name, ..self }
    }

    fn limits(&self, per_unit: f64) -> Limits {
        let scaled = |value: i64| Some(value as f64 / per_unit);
        self.range.map_or(Limits::default(), |[min, max]| Limits {
            min: scaled(min),
            typ: scaled(self.value),
            max: scaled(max),
        })
    }
}

/// What `read` makes of each of `items`, or its first fault.
pub fn gather<T, U: std::fmt::Debug, const N: usize>(
    items: [T; N],
    read: impl FnMut(T) -> Result<U, Fault>,
) -> Result<[U; N], Fault> {
    let all: Vec<U> = items.into_iter().map(read).collect::<Result<_, _>>()?;
    Ok(all.try_into().expect("there is one for each item"))
}

/// A line in clocks, or a frame in lines.
#[derive(Debug)]
pub struct Sweep {
    pub active: u16,
    pub blanking: Blanking,
    pub front_limits: Limits,
    pub sync_limits: Limits,
    pub back_limits: Limits,
    pub remarks: Vec<String>,
}

impl Sweep {
    pub fn new(active: u16, [front_porch, sync, back_porch]: [u16; 3]) -> Self {
        Self {
            active,
            blanking: Blanking {
                sync,
                back_porch,
                front_porch,
            },
            front_limits: Limits::default(),
            sync_limits: Limits::default(),
            back_limits: Limits::default(),
            remarks: Vec::new(),
        }
    }

    /// A sweep from the length of each part.
    pub fn of_lengths([active, front, sync, back]: [Figure; 4]) -> Result<Self, Fault> {
        let plain = Self::new(
            active.count(1)?,
            [front.count(0)?, sync.count(0)?, back.count(0)?],
        );
        Ok(Self {
            front_limits: front.limits(1.0),
            sync_limits: sync.limits(1.0),
            back_limits: back.limits(1.0),
            remarks: [front, sync, back]
                .into_iter()
                .filter_map(|figure| figure.remark)
                .collect(),
            ..plain
        })
    }

    /// A sweep from where each part ends, counted from the picture's start, as in a modeline.
    pub fn of_ends([active, sync_start, sync_end, total]: [Figure; 4]) -> Result<Self, Fault> {
        Ok(Self::new(
            active.count(1)?,
            [
                sync_start.past(&active)?,
                sync_end.past(&sync_start)?,
                total.past(&sync_end)?,
            ],
        ))
    }
}

/// The pixel clock, as far as a source gives it.
pub enum Clock {
    Given {
        mhz: f64,
        limits: Limits,
        remark: Option<String>,
    },
    /// The clock that makes `refresh_hz`, or else the usual refresh, is taken.
    Unknown {
        why: String,
        refresh_hz: Option<f64>,
    },
}

impl Clock {
    pub fn of_mhz(mhz: f64) -> Self {
        Self::Given {
            mhz,
            limits: Limits::default(),
            remark: None,
        }
    }

    /// Reads a number of megahertz that may have decimals.
    pub fn parse_mhz(word: Span) -> Result<Self, Fault> {
        let mhz = parse_number(word.text).filter(|mhz| (0.001..=4000.0).contains(mhz));
        mhz.map(Self::of_mhz).ok_or_else(|| {
            let text = word.text;
            word.fault(format!(
                "the clock must be from 0.001 to 4000 MHz, not {text:?}"
            ))
        })
    }

    pub fn of_hz(figure: Figure) -> Result<Self, Fault> {
        Self::in_units(figure, 1)
    }

    pub fn of_khz(figure: Figure) -> Result<Self, Fault> {
        Self::in_units(figure, 1000)
    }

    pub fn in_units(figure: Figure, unit_hz: i64) -> Result<Self, Fault> {
        if figure.within(0..=MAX_CLOCK_HZ / unit_hz)? == 0 {
            let why = format!("{} is 0, which leaves it to a driver", figure.name);
            return Ok(Self::unknown(why));
        }
        let per_mhz = 1e6 / unit_hz as f64;
        Ok(Self::Given {
            mhz: figure.value as f64 / per_mhz,
            limits: figure.limits(per_mhz),
            remark: figure.remark,
        })
    }

    /// The roundest clock that gives a period in whole ps, since the period was rounded from a
    /// clock.
    pub fn of_period_ps(figure: Figure) -> Result<Self, Fault> {
        if figure.value == 0 {
            return Self::of_hz(figure);
        }
        let period_ps = figure.within(250..=1_000_000_000)? as f64;
        let exact_mhz = 1e6 / period_ps;
        let scales = (0..=6).map(|decimals| 10f64.powi(decimals));
        let mut rounded = scales.map(|scale| (exact_mhz * scale).round() / scale);
        let roundest = rounded.find(|mhz| (1e6 / mhz - period_ps).abs() < 1.0);
        Ok(Self::of_mhz(roundest.unwrap_or(exact_mhz)))
    }

    pub fn unknown(why: impl Into<String>) -> Self {
        Self::Unknown {
            why: why.into(),
            refresh_hz: None,
        }
    }

    /// Lets a refresh that the source states stand in for a clock that it lacks.
    pub fn or_for_refresh(mut self, stated_hz: Option<f64>) -> Self {
        if let Self::Unknown { refresh_hz, .. } = &mut self {
            *refresh_hz = stated_hz.filter(|&hz| hz > 0.0);
        }
        self
    }
}

/// Why a way of scanning that `name` stands for is refused.
pub fn unsupported(name: &str) -> String {
    format!(
        "{name} is not supported: a raw panel takes progressive frames, with one pixel a clock and separate syncs"
    )
}
