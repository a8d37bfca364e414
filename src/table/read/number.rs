//! The spellings of one number.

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

/// What a number's spelling says about the file's decimal mark.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Spelling {
    /// No mark, as in `12`.
    Bare,
    /// This mark is the decimal one, as in `1.5`.
    Decimal(Mark),
    /// This mark groups thousands, as in `1,234.5`.
    Grouped(Mark),
    /// This mark could be either, as in `1,234`.
    Doubtful(Mark),
}

/// A finite number and its spelling. A doubtful mark is read as decimal.
pub(super) fn parse(field: &str) -> Option<(f64, Spelling)> {
    if let Ok(value) = field.parse::<f64>() {
        let spelling = match field.contains('.') {
            true if is_doubtful(field, Mark::Point) => Spelling::Doubtful(Mark::Point),
            true => Spelling::Decimal(Mark::Point),
            false => Spelling::Bare,
        };
        return value.is_finite().then_some((value, spelling));
    }
    let mut marks = [Mark::Point, Mark::Comma].into_iter();
    let doubtful = marks.clone().find(|&mark| is_doubtful(field, mark));
    if let Some(mark) = doubtful {
        return Some((parse_with(field, mark)?, Spelling::Doubtful(mark)));
    }
    let (value, mark) = marks.find_map(|mark| Some((parse_with(field, mark)?, mark)))?;
    let spelling = if field.contains(mark.other().symbol()) {
        Spelling::Grouped(mark.other())
    } else if field.contains(mark.symbol()) {
        Spelling::Decimal(mark)
    } else {
        Spelling::Bare
    };
    Some((value, spelling))
}

pub(super) fn is_number(field: &str) -> bool {
    parse(field).is_some()
}

/// The finite number that `field` spells if `decimal` is the decimal mark.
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
        plain.extend(
            power
                .chars()
                .map(|c| if MINUS_SIGNS.contains(&c) { '-' } else { c }),
        );
    }
    plain.parse().ok().filter(|value: &f64| value.is_finite())
}

/// Whether `text` has a digit, and otherwise only what numbers and separators are written with.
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

/// Whether `field` stands for a value that was not measured. An infinite one was.
pub(super) fn is_missing(field: &str) -> bool {
    let is_infinite = field.contains('∞') || field.to_ascii_lowercase().contains("inf");
    // `####` hides a number that is too wide for its cell.
    let is_hidden = field.starts_with("##");
    (is_placeholder(field) && !is_infinite && !is_hidden) || matches!(field, "--" | "---" | "<NA>")
}

fn unsigned(field: &str) -> &str {
    let rest = field.strip_prefix(|c| c == '+' || MINUS_SIGNS.contains(&c));
    rest.unwrap_or(field)
}

fn is_doubtful(field: &str, mark: Mark) -> bool {
    let digits = unsigned(field);
    (5..=7).contains(&digits.len()) && is_grouped(digits, |c| c == mark.symbol())
}

fn is_grouped(digits: &str, is_mark: impl Fn(char) -> bool) -> bool {
    digits.split_once(&is_mark).is_some_and(|(first, rest)| {
        let is_full = |group: &str| group.len() == 3 && all_digits(group);
        is_group(first, 1..=3) && rest.split(&is_mark).all(is_full)
    })
}

/// Whether `digits` is a whole number of such a length, with no zero in front.
fn is_group(digits: &str, length: std::ops::RangeInclusive<usize>) -> bool {
    length.contains(&digits.len()) && all_digits(digits) && !digits.starts_with('0')
}

fn all_digits(text: &str) -> bool {
    text.bytes().all(|byte| byte.is_ascii_digit())
}
