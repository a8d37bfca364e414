//! What a run does differently with several objectives: the settings that it takes, and how its
//! front reaches the host. The search itself is `algorithm/front`.

use super::population::Population;
use super::refusal::Choice;
use super::rules::Rules;
use super::schedule::lineup::Lineup;
use super::settings::Settings;
use super::state::Run;
use crate::algorithm::common::ranking::Ranking;
use crate::algorithm::pareto as front;
use crate::algorithm::pareto::{Harvest, Points};
use crate::algorithm::{Algorithm, RepairRule, State};
use crate::engine::{EngineBuilder, Readback, Span, Step};
use crate::problem::Solution;
use crate::problem::score::{Point, Score, Scores};
use crate::support::error::{Error, Result};

const DEFAULT_POPULATION: usize = 100;

/// The numbers that all of an engine's runs fetch in one step.
const BLOCK_NUMBERS: usize = 1 << 22;

/// Refuses the settings that mean nothing for this kind of problem, and fills in a front's own.
pub(super) fn prepare(settings: &mut Settings, seeks_front: bool) -> Result<()> {
    if !seeks_front {
        return settings.front_size.map_or(Ok(()), |size| {
            let reason = format!("needs a problem with several objectives; got {size} for one with a single objective");
            Err(Error::setting("front size", reason))
        });
    }
    let has_q = match &settings.algorithm {
        Algorithm::Adepbx(adepbx) => adepbx.has_q(),
        Algorithm::Auto(_) => {
            settings.algorithm = Algorithm::default();
            false
        }
        other => {
            let reason =
                format!("a front is sought by adepbx, which auto also chooses; got {other}");
            return Err(Error::setting("algorithm", reason));
        }
    };
    use Choice::*;
    const NO_BEST: &str = "has no single best point";
    let reason = |why| format!("a front {why}, so leave this unset with several objectives");
    if has_q {
        return Err(Error::setting("q", reason(NO_BEST)));
    }
    for (choices, why) in [
        (
            &[Target, TargetError, Stagnation, Polish, Minima, Track][..],
            NO_BEST,
        ),
        (&[Collapse], "is kept spread out"),
        (&[Noisy], "takes each evaluation as exact"),
        (&[Burst], "is chosen by the host in every generation"),
        (
            &[Islands, Migration, Cluster],
            "is sought by one population",
        ),
    ] {
        settings.refuse(choices, &reason(why))?;
    }
    let size = settings.front_size.unwrap_or(1);
    if size == 0 {
        return Err(Error::setting("front size", "must be at least 1; got 0"));
    }
    match *settings
        .population
        .get_or_insert(size.max(DEFAULT_POPULATION))
    {
        population if settings.front_size > Some(population) => {
            let reason =
                format!("a population of {population} holds at most as many points; got {size}");
            Err(Error::setting("front size", reason))
        }
        _ => Ok(()),
    }
}

/// Has the population seek a front, if the problem proved to have several objectives.
pub(super) fn enlist(
    lineup: &mut Lineup,
    settings: &Settings,
    builder: &EngineBuilder,
    dim: usize,
) {
    if let (Algorithm::Adepbx(adepbx), 1..) = (&settings.algorithm, builder.objectives) {
        let relaxes = builder.constraints.equalities > 0 && settings.relax != Some(false);
        let island = &mut lineup.islands[0];
        island.method = front::method(adepbx.clone(), builder.objectives, relaxes);
        island.traits = island.method.traits(dim);
        island.repair = settings
            .repair
            .map_or(island.traits.repair, RepairRule::from);
    }
}

/// Whether a loaded population seeks a front just if the rules do, and safely can.
pub(super) fn is_consistent(rules: &Rules, island: &Population) -> bool {
    let (objectives, size) = (rules.space.objectives, island.size);
    let State::Front(state) = &island.state else {
        return objectives == 0;
    };
    let scored = island.is_seeded().then_some(island.scored);
    state.is_consistent(objectives, rules.space.dim(), size, scored)
}

/// The notes that hold the objectives of some rows, if there are several.
pub(super) fn objectives_of(rules: &Rules, rows: Span) -> Option<Span> {
    let first = rules
        .batch
        .region(rows.place.region)
        .first_note(rules.space.constrained);
    let each = rules.space.objectives;
    (each > 0).then(|| rows.place.span(first + rows.start * each, rows.len * each))
}

/// Asks for the next rows of a front's last generation, unless all have come.
pub(super) fn fetch(rules: &Rules, island: &Population, step: &mut Step) -> Option<Span> {
    let State::Front(state) = &island.state else {
        return None;
    };
    let start = state.harvest.fetched;
    let left = island.scored.checked_sub(start).filter(|&left| left > 0)?;
    let most = (BLOCK_NUMBERS / rules.space.dim() / rules.batch.runs).max(1);
    let rows = island.place().span(start, left.min(most));
    step.row_reads.push(rows);
    step.scalar_reads.extend(objectives_of(rules, rows));
    Some(rows)
}

/// Takes in the `rows` that were fetched. After the last it leaves only the front, or else the least
/// violating points, and returns the first, which is the population's best from then on.
pub(super) fn collect(
    rules: &Rules,
    island: &mut Population,
    rows: Span,
    readback: &dyn Readback,
) -> Option<Point> {
    let State::Front(state) = &mut island.state else {
        return None;
    };
    let (dim, objectives) = (rules.space.dim(), rules.space.objectives);
    let scores = Scores::first(island.scored, &island.scalars, rules.space.constrained);
    let (positions, mut values) = (readback.rows(rows), Vec::new());
    readback.scalars(objectives_of(rules, rows)?, &mut values);
    let kept = state
        .kept
        .iter()
        .map(|&row| (row as usize, scores.get(row as usize)));
    let kept = kept.filter(|(_, score)| score.is_number());
    let least = kept
        .clone()
        .map(|(_, score)| score.violation)
        .fold(f64::INFINITY, f64::min);
    let harvest = &mut state.harvest;
    harvest.fetched = rows.start + rows.len;
    for (row, score) in kept {
        if score.violation == least && (rows.start..harvest.fetched).contains(&row) {
            let index = row - rows.start;
            harvest.rows.push(row as u32);
            harvest.positions.extend(&positions[index * dim..][..dim]);
            harvest
                .values
                .extend(&values[index * objectives..][..objectives]);
        }
    }
    if harvest.fetched < island.scored {
        return None;
    }
    sift(harvest, dim, objectives);
    let first = *harvest.rows.first()?;
    let score = scores.get(first as usize);
    island.ranking = Some(Ranking::of_best(
        first,
        score,
        island.ranking.as_ref()?.need,
    ));
    let position = harvest.positions[..dim].to_vec();
    Some(Point { position, score })
}

fn sift(harvest: &mut Harvest, dim: usize, objectives: usize) {
    fn pick<T: Copy>(all: &[T], each: usize, chosen: &[u32]) -> Vec<T> {
        let parts = chosen
            .iter()
            .map(|&index| &all[index as usize * each..][..each]);
        parts.flatten().copied().collect()
    }
    let (values, all) = (
        &harvest.values,
        Vec::from_iter(0..harvest.rows.len() as u32),
    );
    let chosen = Points { values, objectives }.non_dominated(&all);
    harvest.rows = pick(&harvest.rows, 1, &chosen);
    harvest.positions = pick(&harvest.positions, dim, &chosen);
    harvest.values = pick(&harvest.values, objectives, &chosen);
}

/// The objectives of a finished run's best point as the engines hold them, and its front.
pub(super) fn results(rules: &Rules, run: &Run) -> (Vec<f64>, Vec<Solution>) {
    let (dim, objectives) = (rules.space.dim(), rules.space.objectives);
    let State::Front(state) = &run.islands[0].state else {
        return Default::default();
    };
    let Harvest {
        positions, values, ..
    } = &state.harvest;
    let first = values
        .get(..objectives)
        .map_or(vec![f64::NAN; objectives], <[_]>::to_vec);
    if run.best().violation > 0.0 {
        return (first, Vec::new());
    }
    let points = Points { values, objectives };
    let solution = |index: u32| {
        let (position, values) = (&positions[index as usize * dim..][..dim], points.of(index));
        let score = Score {
            value: values[0],
            violation: 0.0,
        };
        rules
            .solution(position.to_vec(), score)
            .with_objectives(values, rules.space.goal)
    };
    let spread = points.spread(rules.settings.front_size.unwrap_or(usize::MAX));
    (first, spread.into_iter().map(solution).collect())
}
