//! The table by which a lot code is read.

use jiff::civil::Date;
use serde::{Deserialize, Serialize};

use crate::panel::Sourced;
use crate::panel::validate::{Fault, require};

/// How a panel's label says when it was made.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct LotTable {
    /// `Y` stands for the year's last digit, `M` for the month, `DD` for the day, `V` for the version.
    pub layout: Sourced<String>,
    /// The first year in the datasheet's table.
    pub first_year: i16,
    /// The last year in the datasheet's table.
    pub last_year: i16,
    /// One character for each month, from January.
    pub months: String,
}

/// Why a lot code does not fit its table.
#[derive(Debug, thiserror::Error)]
pub(crate) enum LotCodeError {
    #[error("it must have the form {0} (Y year, M month, DD day, V version)")]
    Form(String),
    #[error("{digit} is no year of this panel's table, {first} to {last}")]
    Year {
        digit: String,
        first: i16,
        last: i16,
    },
    #[error("{code} is none of the months {months}")]
    Month { code: String, months: String },
    #[error("{year}-{month:02} has no day {day}")]
    Day {
        year: i16,
        month: usize,
        day: String,
    },
}

/// The runs of letters and digits in `text`.
fn groups(text: &str) -> Vec<&str> {
    let groups = text.split(|c: char| !c.is_alphanumeric());
    groups.filter(|group| !group.is_empty()).collect()
}

impl LotTable {
    /// The day of manufacture and the version that `code` stands for.
    pub(crate) fn decode(&self, code: &str) -> Result<(Date, String), LotCodeError> {
        let layout = self.layout.value();
        let typed = groups(code);
        let wanted = groups(layout);
        let lengths = |groups: &[&str]| groups.iter().map(|group| group.len()).collect::<Vec<_>>();
        let code = typed.concat();
        let places = wanted.concat();
        let fits = lengths(&typed) == lengths(&wanted) || lengths(&typed) == [places.len()];
        if !fits || !code.is_ascii() {
            return Err(LotCodeError::Form(layout.clone()));
        }
        let part = |place: char| -> String {
            let pairs = code.chars().zip(places.chars());
            let own = pairs.filter(|&(_, mark)| mark == place);
            own.map(|(character, _)| character).collect()
        };
        let year = part('Y');
        let month = part('M');
        let day = part('D');
        let first = self.first_year;
        let last = self.last_year;
        let year = (first..=last)
            .find(|known| (known % 10).to_string() == year)
            .ok_or(LotCodeError::Year {
                digit: year,
                first,
                last,
            })?;
        let Some(month_index) = self.months.to_uppercase().find(&month) else {
            return Err(LotCodeError::Month {
                code: month,
                months: self.months.clone(),
            });
        };
        let month = month_index + 1;
        let date = (day.parse().ok())
            .and_then(|day| Date::new(year, month as i8, day).ok())
            .ok_or(LotCodeError::Day { year, month, day })?;
        Ok((date, part('V')))
    }

    pub(super) fn validate(&self) -> Result<(), Fault> {
        let mut places: Vec<char> = groups(self.layout.value()).concat().chars().collect();
        places.sort_unstable();
        let is_valid = matches!(&places[..], ['D', 'D', 'M', version @ .., 'Y']
            if !version.is_empty() && version.iter().all(|&place| place == 'V'));
        require(
            is_valid,
            "inspection.lot.layout",
            "must hold Y, M, DD and V",
        )?;
        let first = self.first_year;
        let last = self.last_year;
        require(
            (1900..=9990).contains(&first) && (first..first + 10).contains(&last),
            "inspection.lot.last_year",
            "must be at most nine years after first_year, which must be from 1900",
        )?;
        let months = self.months.to_uppercase();
        let distinct = |(at, code): (usize, char)| {
            code.is_ascii_alphanumeric() && months.find(code) == Some(at)
        };
        require(
            months.len() == 12 && months.char_indices().all(distinct),
            "inspection.lot.months",
            "must be twelve different letters or digits",
        )
    }
}
