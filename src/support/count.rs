//! Parses counts such as `300_000` and `3e5`.

/// Parses a whole number. Scientific notation is accepted only below 2^53, where it is exact.
pub fn parse(text: &str) -> Option<u64> {
    let digits = text.replace('_', "");
    let is_exact =
        |number: &f64| number.fract() == 0.0 && (0.0..(1u64 << 53) as f64).contains(number);
    let scientific = || Some(digits.parse().ok().filter(is_exact)? as u64);
    digits.parse().ok().or_else(scientific)
}
