//! The payload: each population's positions, then its scores and auxiliary values, little-endian.
//! Auxiliary values are numbers stored after the scores, such as each individual's F and Cr.

use std::io;

use crate::algorithm::common::ranking::Ranking;
use crate::engine::{Span, Step};
use crate::run::cohort::Cohort;
use crate::run::config::Config;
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

pub(super) fn payload_bytes(config: &Config) -> usize {
    let regions = config.workload.regions[..config.lineup.islands.len()].iter();
    let numbers = regions.map(|region| {
        region.footprint.rows * config.space.dim() + region.scalars(config.space.constrained)
    });
    numbers.sum::<usize>() * config.settings.runs * config.space.precision.bytes()
}

/// The payload of the runs on one engine, in order, in groups of at most `BLOCK_NUMBERS` numbers.
fn blocks(config: &Config, cohort: &Cohort) -> Vec<Vec<Block>> {
    let dim = config.space.dim();
    let (mut groups, mut left) = (Vec::<Vec<Block>>::new(), 0);
    for island in cohort.runs.iter().flat_map(|run| &run.islands) {
        let region = config.workload.region(island.region);
        let cut = |total: usize, most: usize| {
            (0..total)
                .step_by(most)
                .map(move |start| island.place().span(start, most.min(total - start)))
        };
        let rows = cut(region.footprint.rows, BLOCK_NUMBERS / dim).map(Block::Rows);
        for block in rows
            .chain(cut(region.scalars(config.space.constrained), BLOCK_NUMBERS).map(Block::Scalars))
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
    sink: &mut dyn FnMut(&[u8]) -> io::Result<()>,
) -> io::Result<()> {
    for cohort in cohorts {
        for group in blocks(config, cohort) {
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

pub(super) fn upload(config: &Config, cohorts: &mut [Cohort], mut payload: &[u8]) -> Result<()> {
    let (precision, regions) = (config.space.precision, config.workload.regions.len());
    for cohort in cohorts {
        for group in blocks(config, cohort) {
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
