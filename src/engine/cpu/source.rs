//! Evaluating a thread's trials with a user's WGSL.

use super::generation::Piece;
use super::job::Job;
use super::random::DRAW_USER;
use crate::problem::lanes::Real;
use crate::support::error::Result;
use crate::table::Table;
use crate::wgsl::native::NativeSource;

/// The most genes that the interpreter is given at a time, which bounds their copy in f64.
const BLOCK_NUMBERS: usize = 1 << 15;

/// Fewer points than this would leave the interpreter's SIMD lanes half empty.
pub(super) const GRAIN: usize = 64;

pub(super) fn score<R: Real>(
    source: &NativeSource,
    table: Option<&Table>,
    job: &Job<R>,
    piece: &mut Piece<R>,
) -> Result<()> {
    let (constants, weights) = (job.constants, &job.lookup[job.plan.weights as usize..]);
    let evaluated = (0..piece.members.len()).filter(|&index| piece.members[index].evaluated);
    let (evaluated, count) = (evaluated.collect::<Vec<_>>(), constants.constraints.count());
    let each = constants.objectives.max(1);
    let mut points = Vec::new();
    let length = (BLOCK_NUMBERS / constants.dim).max(1);
    for block in evaluated.chunks(length.next_multiple_of(GRAIN)) {
        points.clear();
        for index in block {
            let genes = &piece.rows[index * constants.chunks..].as_flattened()[..constants.dim];
            points.extend(genes.iter().map(|&gene| Into::<f64>::into(gene)));
        }
        let stream =
            |&index: &usize| [0, 1].map(|word| piece.members[index].draws.word(DRAW_USER + word));
        let streams: Vec<_> = block.iter().map(stream).collect();
        let mut results = source.points(&points, &streams, table)?;
        for (&index, result) in block.iter().zip(results.chunks_mut(each + count)) {
            let (values, found) = result.split_at_mut(each);
            let value = constants.keep_objectives(values, piece.objectives, index);
            piece.members[index].score =
                constants.constrained_score(value, found, weights, piece.constraints, index);
        }
    }
    Ok(())
}
