//! Counts as people write them.

/// A whole number, which may be written as `3e5` up to 2^53. Past that such a form would be rounded.
pub fn parse(text: &str) -> Option<u64> {
    let digits = text.replace('_', "");
    let is_exact =
        |number: &f64| number.fract() == 0.0 && (0.0..(1u64 << 53) as f64).contains(number);
    let scientific = || {
        digits
            .parse()
            .ok()
            .filter(is_exact)
            .map(|number| number as u64)
    };
    digits.parse().ok().or_else(scientific)
}
