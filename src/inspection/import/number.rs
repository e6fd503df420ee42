//! Numbers as people write them.

/// A finite number with a decimal point or comma. Spaces and apostrophes may group its digits, and
/// so may the other mark where both appear.
pub fn parse_number(text: &str) -> Option<f64> {
    let text = text.trim().replace('−', "-");
    let decimal = text.rfind(['.', ',']).unwrap_or(text.len());
    let (whole, fraction) = text.split_at(decimal);
    let is_gap = |c: char| c.is_whitespace() || "'’.,".contains(c) && !fraction.starts_with(c);
    let groups: Vec<&str> = whole.split(is_gap).collect();
    if groups.iter().skip(1).any(|group| group.len() != 3) {
        return None;
    }
    let plain = groups.concat() + &fraction.replace(',', ".");
    // Adding zero turns -0 into 0.
    let number = plain.parse::<f64>().ok()? + 0.0;
    number.is_finite().then_some(number)
}

/// The mark in a number such as `1,050`, which may be a decimal one or may group thousands.
pub(super) fn doubtful_mark(text: &str) -> Option<char> {
    let (whole, fraction) = text.split_once(['.', ','])?;
    let digits = |part: &str| part.bytes().all(|byte| byte.is_ascii_digit());
    let doubtful = (1..=3).contains(&whole.len())
        && !whole.starts_with('0')
        && fraction.len() == 3
        && digits(whole)
        && digits(fraction);
    text[whole.len()..].chars().next().filter(|_| doubtful)
}

/// The mark in a number that leaves no doubt of it being the decimal one.
pub(super) fn decimal_mark(text: &str) -> Option<char> {
    let mark = text.chars().rfind(|c| matches!(c, '.' | ','))?;
    (doubtful_mark(text).is_none() && parse_number(text).is_some()).then_some(mark)
}
