//! The payload: each population's positions, then its scores and auxiliary values, little-endian.
//! Auxiliary values are numbers stored after the scores, such as each individual's F and Cr.

use std::io;
use std::ops::Range;

use crate::algorithm::common::ranking::Ranking;
use crate::algorithm::common::strategy::Footprint;
use crate::engine::{Span, Step};
use crate::problem::score::scalars_per_score;
use crate::run::cohort::Cohort;
use crate::run::config::Config;
use crate::run::population::Population;
use crate::support::error::Result;

/// The most numbers in one transfer to or from the engine, which bounds the memory that it takes.
const BLOCK_NUMBERS: usize = 1 << 20;

#[derive(Clone, Copy)]
enum Block {
    Rows(Span),
    Scalars(Span),
}

impl Block {
    fn numbers(self, dim: usize) -> usize {
        match self {
            Self::Rows(span) => span.len * dim,
            Self::Scalars(span) => span.len,
        }
    }
}

/// The rows, the scores and the auxiliary values of an island that are stored: all of them if it is
/// among the first `whole` of its run, and otherwise those that are in use.
fn extent(config: &Config, island: &Population, whole: usize) -> [Range<usize>; 3] {
    let (region, constrained) = (
        config.workload.region(island.island),
        config.space.constrained,
    );
    let own = &config.lineup.islands[island.island];
    let footprint = match own.traits.variation {
        _ if island.island < whole => region.footprint,
        Some(_) if island.is_awake() => own.method.footprint(island.epoch.first_size),
        _ if island.is_dormant() => Footprint::default(),
        _ => Footprint::plain(island.size.max(island.scored)),
    };
    let first_aux = region.first_aux(constrained);
    let scores = footprint.scored * scalars_per_score(constrained);
    [
        0..footprint.rows,
        0..scores,
        first_aux..first_aux + footprint.aux,
    ]
}

fn islands<'a>(cohort: &'a Cohort) -> impl Iterator<Item = &'a Population> {
    cohort.runs.iter().flat_map(|run| &run.islands)
}

pub(super) fn payload_bytes(config: &Config, cohorts: &[Cohort], whole: usize) -> usize {
    let numbers = cohorts.iter().flat_map(islands).map(|island| {
        let [rows, scores, aux] = extent(config, island, whole);
        rows.len() * config.space.dim() + scores.len() + aux.len()
    });
    numbers.sum::<usize>() * config.space.precision.bytes()
}

/// The payload of the runs on one engine, in order, in groups of at most `BLOCK_NUMBERS` numbers.
fn blocks(config: &Config, cohort: &Cohort, whole: usize) -> Vec<Vec<Block>> {
    let dim = config.space.dim();
    let (mut groups, mut left) = (Vec::<Vec<Block>>::new(), 0);
    for island in islands(cohort) {
        let cut = |range: Range<usize>, most: usize| {
            let end = range.end;
            (range.step_by(most))
                .map(move |start| island.place().span(start, most.min(end - start)))
        };
        let [rows, scores, aux] = extent(config, island, whole);
        let scalars = cut(scores, BLOCK_NUMBERS).chain(cut(aux, BLOCK_NUMBERS));
        for block in
            (cut(rows, BLOCK_NUMBERS / dim).map(Block::Rows)).chain(scalars.map(Block::Scalars))
        {
            match groups.last_mut().filter(|_| block.numbers(dim) <= left) {
                Some(group) => group.push(block),
                None => {
                    groups.push(vec![block]);
                    left = BLOCK_NUMBERS;
                }
            }
            left -= block.numbers(dim);
        }
    }
    groups
}

pub(super) fn download(
    config: &Config,
    cohorts: &mut [Cohort],
    whole: usize,
    sink: &mut dyn FnMut(&[u8]) -> io::Result<()>,
) -> io::Result<()> {
    for cohort in cohorts {
        for group in blocks(config, cohort, whole) {
            let mut step = Step::default();
            for &block in &group {
                match block {
                    Block::Rows(span) => step.row_reads.push(span),
                    Block::Scalars(span) => step.scalar_reads.push(span),
                }
            }
            let readback = cohort.engine.run(&step).map_err(io::Error::other)?;
            let mut values = Vec::new();
            for block in group {
                match block {
                    Block::Rows(span) => values = readback.rows(span),
                    Block::Scalars(span) => readback.scalars(span, &mut values),
                }
                sink(&config.space.precision.encode(values.iter().copied()))?;
            }
        }
    }
    Ok(())
}

pub(super) fn upload(
    config: &Config,
    cohorts: &mut [Cohort],
    whole: usize,
    mut payload: &[u8],
) -> Result<()> {
    let (precision, regions) = (config.space.precision, config.workload.regions.len());
    for cohort in cohorts {
        for group in blocks(config, cohort, whole) {
            let mut step = Step::default();
            for block in group {
                let bytes;
                (bytes, payload) =
                    payload.split_at(block.numbers(config.space.dim()) * precision.bytes());
                let mut values = Vec::new();
                precision.decode(bytes, &mut values);
                match block {
                    Block::Rows(span) => step.row_writes.push((span, values)),
                    Block::Scalars(span) => {
                        let run = &mut cohort.runs[span.place.region / regions];
                        run.islands[span.place.region % regions]
                            .scalars
                            .extend(&values);
                        step.scalar_writes.push((span, values));
                    }
                }
            }
            cohort.engine.run(&step)?;
        }
        // A partial ranking from a device is recomputed, unless this engine can continue it.
        for island in cohort.runs.iter_mut().flat_map(|run| &mut run.islands) {
            let follows = |ranking: &Ranking| match ranking.cutoff {
                Some(_) => config.sketching,
                None => ranking.is_whole(island.scored) && !island.has_device_penalty(config),
            };
            if let Some(ranking) = island.ranking.as_ref().filter(|ranking| !follows(ranking)) {
                island.ranking = Some(island.rank_scores(config, ranking.need));
            }
        }
    }
    Ok(())
}
