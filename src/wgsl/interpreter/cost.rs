//! A static estimate of the arithmetic operations that the IR executes.

use super::liveness::Loops;
use super::program::{Inst, Ir};
use super::scalar::Operation;

const DEFAULT_TRIP_COUNT: u64 = 16;

pub(super) fn estimate(ir: &Ir) -> u64 {
    let loops = Loops::new(&ir.insts);
    let mut total = 1_u64;
    for (position, inst) in (0..).zip(&ir.insts) {
        let weight = match inst {
            Inst::Compute { operation, .. } => match operation {
                Operation::Libm(_) => 40,
                Operation::Exp | Operation::Log | Operation::Sin | Operation::Cos => 20,
                _ => 1,
            },
            _ => continue,
        };
        let passes = loops
            .around(position)
            .map(|range| trip_count(ir, range.first).unwrap_or(DEFAULT_TRIP_COUNT));
        total = total.saturating_add(passes.fold(weight, u64::saturating_mul));
    }
    total
}

/// A loop's estimated trip count: the constant in the integer comparison that starts the loop.
fn trip_count(ir: &Ir, start: u32) -> Option<u64> {
    let mut insts = ir.insts[start as usize..].iter();
    match *insts.find(|inst| !matches!(inst, Inst::Nop))? {
        Inst::Compute {
            operation: Operation::Less | Operation::LessEqual,
            kind,
            from,
            ..
        } if !kind.is_float() => {
            Some((kind.decode(ir.constant(from[1])?) as u64).clamp(1, super::MAX_PASSES))
        }
        _ => None,
    }
}
