//! Dates.

use jiff::civil::Date;

use super::is_digits;

const MONTHS: [&str; 12] = [
    "jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec",
];

/// Why a text is not a date. Each message is worded to follow the name of that text.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum DateError {
    #[error("is not a date; write it as 2026-03-02")]
    NotADate,
    #[error("may have the day or the month first; write it as 2026-03-02")]
    TwoWays,
}

/// A date with a year of four digits, in any usual order that leaves no doubt. A time may follow.
pub fn parse_date(text: &str) -> Result<Date, DateError> {
    let text = text.trim().to_lowercase();
    let parts = text.split(|c: char| !c.is_ascii_alphanumeric());
    let parts: Vec<&str> = parts.filter(|part| !part.is_empty()).collect();
    let is_year = |part: &str| part.len() == 4 && is_digits(part);
    match parts[..] {
        [all] if all.len() == 8 => date(&all[..4], &all[4..6], &all[6..]),
        [year, month, day, ..] if is_year(year) => {
            // In ISO 8601, a T joins the time to the day.
            let day = day.split_once('t').map_or(day, |(day, _time)| day);
            date(year, month, day)
        }
        [first, second, year, ..] if is_year(year) => {
            match (date(year, second, first), date(year, first, second)) {
                // Only those who put the day first write points between the parts.
                (Ok(day_first), Ok(other)) if day_first != other && !text.contains('.') => {
                    Err(DateError::TwoWays)
                }
                (day_first, month_first) => day_first.or(month_first),
            }
        }
        _ => Err(DateError::NotADate),
    }
}

fn date(year: &str, month: &str, day: &str) -> Result<Date, DateError> {
    let named = (1..).zip(MONTHS).find(|(_, name)| month.starts_with(name));
    let month = named.map(|(number, _)| number).or(month.parse().ok());
    let date = || Date::new(year.parse().ok()?, month?, day.parse().ok()?).ok();
    date().ok_or(DateError::NotADate)
}
