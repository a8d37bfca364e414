//! Parses one number, with either decimal mark and with thousands marks.

use super::text::is_blank;

const MINUS_SIGNS: [char; 3] = ['-', '\u{2212}', '\u{2013}'];

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Mark {
    Point,
    Comma,
}

impl Mark {
    pub fn symbol(self) -> char {
        match self {
            Self::Point => '.',
            Self::Comma => ',',
        }
    }

    pub fn other(self) -> Self {
        match self {
            Self::Point => Self::Comma,
            Self::Comma => Self::Point,
        }
    }
}

/// What a number's notation implies about the file's decimal mark.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Notation {
    /// No mark, as in `12`.
    Bare,
    /// This mark is the decimal one, as in `1.5`.
    Decimal(Mark),
    /// This mark groups thousands, as in `1,234.5`.
    Grouped(Mark),
    /// This mark could be either, as in `1,234`.
    Ambiguous(Mark),
}

/// Parses a finite number and classifies its notation. An ambiguous mark is read as decimal.
pub(super) fn parse(field: &str) -> Option<(f64, Notation)> {
    if let Ok(value) = field.parse::<f64>() {
        let notation = match field.contains('.') {
            true if is_ambiguous(field, Mark::Point) => Notation::Ambiguous(Mark::Point),
            true => Notation::Decimal(Mark::Point),
            false => Notation::Bare,
        };
        return value.is_finite().then_some((value, notation));
    }
    let mut marks = [Mark::Point, Mark::Comma].into_iter();
    let ambiguous = marks.clone().find(|&mark| is_ambiguous(field, mark));
    if let Some(mark) = ambiguous {
        return Some((parse_with(field, mark)?, Notation::Ambiguous(mark)));
    }
    let (value, mark) = marks.find_map(|mark| Some((parse_with(field, mark)?, mark)))?;
    let notation = if field.contains(mark.other().symbol()) {
        Notation::Grouped(mark.other())
    } else if field.contains(mark.symbol()) {
        Notation::Decimal(mark)
    } else {
        Notation::Bare
    };
    Some((value, notation))
}

pub(super) fn is_number(field: &str) -> bool {
    parse(field).is_some()
}

/// Parses a finite number with `decimal` as the decimal mark.
pub(super) fn parse_with(field: &str, decimal: Mark) -> Option<f64> {
    let digits = unsigned(field);
    let is_exponent = |c| matches!(c, 'e' | 'E' | 'd' | 'D' | '+') || MINUS_SIGNS.contains(&c);
    let (mantissa, exponent) = digits.split_at(digits.find(is_exponent).unwrap_or(digits.len()));
    let (whole, fraction) = (mantissa.split_once(decimal.symbol())).unwrap_or((mantissa, ""));
    // The only mark before an exponent is the decimal one: 5,000E-3.
    let may_group = exponent.is_empty() || whole != mantissa;
    let is_whole = all_digits(whole)
        || (may_group && is_grouped(whole, |c| c == decimal.other().symbol()))
        || is_grouped(whole, |c| is_blank(c) || matches!(c, '\'' | '\u{2019}'));
    if !is_whole || !all_digits(fraction) {
        return None;
    }
    let mut plain = String::with_capacity(field.len() + 2);
    plain.extend(field.starts_with(MINUS_SIGNS).then_some('-'));
    plain.extend(whole.chars().filter(char::is_ascii_digit));
    plain.extend([".", fraction]);
    if !exponent.is_empty() {
        let power = match exponent.strip_prefix(['e', 'E', 'd', 'D']) {
            Some(power) => power,
            // Fortran drops the letter to make room for a third digit: 0.15-100.
            None if !fraction.is_empty() && is_group(unsigned(exponent), 3..=3) => exponent,
            None => return None,
        };
        plain.push('e');
        let ascii = |c| if MINUS_SIGNS.contains(&c) { '-' } else { c };
        plain.extend(power.chars().map(ascii));
    }
    plain.parse().ok().filter(|value: &f64| value.is_finite())
}

/// Whether `text` has a digit, and only characters that occur in numbers and delimiters.
pub(super) fn looks_numeric(text: &str) -> bool {
    let fits = |c: char| {
        c.is_ascii_digit() || is_blank(c) || MINUS_SIGNS.contains(&c) || "+.,;|eEdD\"'’".contains(c)
    };
    let starts_number = |word: &str| !word.starts_with(char::is_alphabetic);
    text.chars().all(fits)
        && text.contains(|c: char| c.is_ascii_digit())
        && text.split([',', ';', '\t', ' ', '"']).all(starts_number)
}

/// Whether `field` is one of the usual ways to write a missing or infinite value.
pub(super) fn is_placeholder(field: &str) -> bool {
    const WORDS: [&str; 13] = [
        "", ".", "?", "∞", "nan", "nan(ind)", "inf", "infinity", "na", "n/a", "null", "none",
        "missing",
    ];
    let word = unsigned(field);
    let is_sodium = word == "Na";
    (WORDS.iter().any(|known| word.eq_ignore_ascii_case(known)) && !is_sodium)
        || (word.len() > 1 && word.starts_with('#') && !word.contains(char::is_lowercase))
}

/// Whether `field` is a missing value. An infinite value does not count as missing.
pub(super) fn is_missing(field: &str) -> bool {
    const MARKS: [&str; 7] = ["--", "---", "<NA>", "NaT", "OVRFLW", "OVER", "OVERFLOW"];
    let is_infinite = field.contains('∞') || field.to_ascii_lowercase().contains("inf");
    // `####` hides a number that is too wide for its cell.
    let is_hidden = field.starts_with("##");
    (is_placeholder(field) && !is_infinite && !is_hidden) || MARKS.contains(&field)
}

/// Whether `field` stands in for a reading, as `Saturated`, `n.d.`, `****` or `<0.01`, and is
/// neither infinite nor a mistyped number.
pub(super) fn is_no_reading(field: &str) -> bool {
    let is_word =
        !field.contains(char::is_numeric) && !is_placeholder(field) && !is_mistyped(field);
    is_missing(field) || is_word || field.starts_with(['<', '>', '≤', '≥'])
}

/// Whether `field` would be a number with 0 and 1 for the letters that resemble them.
pub(super) fn is_mistyped(field: &str) -> bool {
    is_number(&field.replace(['O', 'o', 'l', 'I'], "0"))
}

/// For a number with an exponent, the length of its mantissa and whether the
/// exponent has a letter. Fortran leaves the letter out of `0.15-100`, which could also be a range.
pub(super) fn exponent_form(field: &str) -> Option<(usize, bool)> {
    let digits = unsigned(field);
    let length =
        digits.find(|c| matches!(c, 'e' | 'E' | 'd' | 'D' | '+') || MINUS_SIGNS.contains(&c))?;
    Some((length, digits[length..].starts_with(char::is_alphabetic)))
}

fn unsigned(field: &str) -> &str {
    let rest = field.strip_prefix(|c| c == '+' || MINUS_SIGNS.contains(&c));
    rest.unwrap_or(field)
}

fn is_ambiguous(field: &str, mark: Mark) -> bool {
    let digits = unsigned(field);
    (5..=7).contains(&digits.len()) && is_grouped(digits, |c| c == mark.symbol())
}

fn is_grouped(digits: &str, is_mark: impl Fn(char) -> bool) -> bool {
    digits.split_once(&is_mark).is_some_and(|(first, rest)| {
        let is_full = |group: &str| group.len() == 3 && all_digits(group);
        is_group(first, 1..=3) && rest.split(&is_mark).all(is_full)
    })
}

/// Whether `digits` is a whole number with a digit count in `length` and no leading zero.
fn is_group(digits: &str, length: std::ops::RangeInclusive<usize>) -> bool {
    length.contains(&digits.len()) && all_digits(digits) && !digits.starts_with('0')
}

fn all_digits(text: &str) -> bool {
    text.bytes().all(|byte| byte.is_ascii_digit())
}
