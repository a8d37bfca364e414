//! A table of plain text, independent of the output format.

pub(super) struct Table {
    pub title: String,
    pub note: String,
    pub header: Vec<String>,
    /// The number of columns on the left that label the row.
    pub stubs: usize,
    pub rows: Vec<Vec<Field>>,
}

pub(super) struct Field {
    pub text: String,
    pub mark: Mark,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Mark {
    Plain,
    Best,
    Win,
    Loss,
    /// A figure quoted from the paper.
    Quoted,
}

impl Field {
    pub fn new(text: impl ToString) -> Self {
        Self::marked(text, Mark::Plain)
    }

    pub fn marked(text: impl ToString, mark: Mark) -> Self {
        let text = text.to_string();
        Self { text, mark }
    }

    pub fn best_if(text: impl ToString, is_best: bool) -> Self {
        Self::marked(text, if is_best { Mark::Best } else { Mark::Plain })
    }

    pub fn function(number: usize) -> Self {
        Self::new(format!("F{number}"))
    }
}

pub(super) const MISSING: &str = "n/a";

/// Scientific notation with `decimals` digits after the point, such as `8.163e+02`.
pub(super) fn scientific(value: f64, decimals: usize) -> String {
    let text = format!("{value:.decimals$e}");
    match text.split_once('e') {
        _ if value == 0.0 => "0".into(),
        _ if value.is_nan() => MISSING.into(),
        Some((digits, exponent)) => match exponent.strip_prefix('-') {
            Some(exponent) => format!("{digits}e-{exponent:0>2}"),
            None => format!("{digits}e+{exponent:0>2}"),
        },
        None => text,
    }
}

pub(super) fn mean_and_std(mean: f64, std: f64) -> String {
    format!("{} ({})", scientific(mean, 3), scientific(std, 1))
}

pub(super) fn probability(value: f64) -> String {
    match value < 0.001 {
        true => scientific(value, 1),
        false => format!("{value:.3}"),
    }
}
