//! A rough count of a draft's arithmetic.

use super::lifetimes::Loops;
use super::program::{Draft, Step};
use super::scalar::Operation;

const GUESSED_PASSES: u64 = 16;

pub(super) fn estimate(draft: &Draft) -> u64 {
    let loops = Loops::new(&draft.steps);
    let mut total = 1_u64;
    for (position, step) in (0..).zip(&draft.steps) {
        let weight = match step {
            Step::Compute { operation, .. } => match operation {
                Operation::Library(_) => 40,
                Operation::Exp | Operation::Log | Operation::Sin | Operation::Cos => 20,
                _ => 1,
            },
            _ => continue,
        };
        let passes = loops
            .around(position)
            .map(|span| bound(draft, span.first).unwrap_or(GUESSED_PASSES));
        total = total.saturating_add(passes.fold(weight, u64::saturating_mul));
    }
    total
}

/// The constant that a loop opens by comparing its counter with.
fn bound(draft: &Draft, start: u32) -> Option<u64> {
    let mut steps = draft.steps[start as usize..].iter();
    match *steps.find(|step| !matches!(step, Step::Nothing))? {
        Step::Compute {
            operation: Operation::Less | Operation::LessEqual,
            kind,
            from,
            ..
        } if !kind.is_float() => {
            Some((kind.decode(draft.constant(from[1])?) as u64).clamp(1, super::MAX_PASSES))
        }
        _ => None,
    }
}
