//! Lot codes.

use jiff::civil::Date;
use serde::{Deserialize, Serialize};

use crate::panel::validate::{Fault, require};
use crate::panel::{Panel, Sourced};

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

/// A decoded lot code.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct Lot {
    /// The day of manufacture.
    pub date: Date,
    /// The maker's version mark.
    pub version: String,
    /// What follows `MADE IN`.
    pub origin: Option<String>,
}

impl Lot {
    /// Decodes the code alone, or the whole label with its part number and country.
    pub fn decode(panel: &Panel, label: &str) -> Result<Self, String> {
        let standard = panel.inspection.as_ref();
        let table = standard
            .and_then(|standard| standard.lot.as_ref())
            .ok_or_else(|| format!("{} has no table of lot codes", panel.name))?;
        let label = label.trim().to_uppercase();
        let (code, origin) = label.split_once("MADE IN").unwrap_or((&label, ""));
        let code = code
            .strip_prefix(&panel.name.to_uppercase())
            .unwrap_or(code);
        let (date, version) = table.decode(code)?;
        let origin = Some(origin.trim().to_owned()).filter(|origin| !origin.is_empty());
        Ok(Self {
            date,
            version,
            origin,
        })
    }
}

impl std::fmt::Display for Lot {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(f, "made {}, version {}", self.date, self.version)?;
        let mut origin = self.origin.iter();
        origin.try_for_each(|origin| write!(f, ", in {origin}"))
    }
}

fn groups(text: &str) -> Vec<&str> {
    let groups = text.split(|c: char| !c.is_alphanumeric());
    groups.filter(|group| !group.is_empty()).collect()
}

impl LotTable {
    fn decode(&self, code: &str) -> Result<(Date, String), String> {
        let layout = self.layout.value();
        let (typed, wanted) = (groups(code), groups(layout));
        let lengths = |groups: &[&str]| groups.iter().map(|group| group.len()).collect::<Vec<_>>();
        let (code, places) = (typed.concat(), wanted.concat());
        let fits = lengths(&typed) == lengths(&wanted) || lengths(&typed) == [places.len()];
        if !fits || !code.is_ascii() {
            return Err(format!(
                "it must have the form {layout} (Y year, M month, DD day, V version)"
            ));
        }
        let part = |place: char| -> String {
            let pairs = code.chars().zip(places.chars());
            pairs.filter(|pair| pair.1 == place).map(|p| p.0).collect()
        };
        let (year, month, day) = (part('Y'), part('M'), part('D'));
        let (first, last) = (self.first_year, self.last_year);
        let year = (first..=last)
            .find(|known| (known % 10).to_string() == year)
            .ok_or_else(|| format!("{year} is no year of this panel's table, {first} to {last}"))?;
        let month = (self.months.to_uppercase().find(&month))
            .ok_or_else(|| format!("{month} is none of the months {}", self.months))?
            + 1;
        let date = (day.parse().ok())
            .and_then(|day| Date::new(year, month as i8, day).ok())
            .ok_or_else(|| format!("{year}-{month:02} has no day {day}"))?;
        Ok((date, part('V')))
    }

    pub(super) fn validate(&self) -> Result<(), Fault> {
        let mut places: Vec<char> = groups(self.layout.value()).concat().chars().collect();
        places.sort_unstable();
        let sound = matches!(&places[..], ['D', 'D', 'M', version @ .., 'Y']
            if !version.is_empty() && version.iter().all(|&place| place == 'V'));
        require(sound, "inspection.lot.layout", "must hold Y, M, DD and V")?;
        let (first, last) = (self.first_year, self.last_year);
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
