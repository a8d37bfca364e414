//! Many small ADEpBX populations (tries) as one unit, raced by successive halving (Jamieson and
//! Talwalkar, 2016).
//!
//! The tries lie one after another in one population. Each draws its partners from its own rows and
//! is ranked by the engine, but all share p and one pooled F_m and Cr_m. So the host plans and adapts
//! once in a generation, however many there are. It reads their scores only between stages, to drop
//! the worse half.

use super::adepbx::{self, Adepbx, elite_size};
use crate::algorithm::common::ranking::Need;
use crate::algorithm::common::strategy::{
    Context, Feedback, Footprint, Fraction, Method, Plan, Standing, Strategy, cauchy_floor,
    parameters,
};
use crate::algorithm::{State, Traits, Variation};
use crate::problem::score::Scores;
use crate::support::error::Result;

/// N of each try. Twin: `TRY_SIZE` in `shaders/variation/tries.wgsl`.
pub(crate) const TRY_SIZE: usize = 32;

parameters!(TriesParameters {
    cauchy_floor,
    /// p, within each try.
    elite,
    /// 1 if the lookup lists, after the alias table, the old try that each new one continues.
    regroups,
});

/// The method of a population that holds tries.
pub(crate) struct TriesMethod;

impl Method for TriesMethod {
    fn check(&self, _: usize) -> Result<()> {
        Ok(())
    }

    fn start(&self, _: usize) -> State {
        State::Tries(Tries::new(1, 1, 1))
    }

    fn traits(&self, _: usize) -> Traits {
        Traits {
            penalises: false,
            ..Traits::of(Variation::Tries)
        }
    }

    fn footprint(&self, size: usize) -> Footprint {
        Footprint {
            lookup: Adepbx::default().footprint(TRY_SIZE).lookup + size / TRY_SIZE,
            ..Footprint::plain(size)
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Tries {
    pub(super) pooled: adepbx::State,
    pub(super) stages: u64,
    /// The generations of a stage.
    pub(super) length: u64,
    /// Copies of the better tries keep their number from falling below this.
    pub(super) fewest: usize,
}

impl Tries {
    pub fn new(stages: u64, length: u64, fewest: usize) -> Self {
        Self {
            pooled: Adepbx::default().state(TRY_SIZE),
            stages,
            length,
            fewest,
        }
    }

    pub fn generations(&self) -> u64 {
        self.stages.saturating_mul(self.length)
    }

    /// The index of each try's best individual, from the best try to the worst.
    pub fn leaders(scores: Scores) -> Vec<usize> {
        let key = |&index: &usize| scores.get(index).key();
        let leader = |number: usize| (number * TRY_SIZE..).take(TRY_SIZE).min_by_key(key);
        let mut leaders: Vec<_> = (0..scores.len() / TRY_SIZE).filter_map(leader).collect();
        leaders.sort_by_key(key);
        leaders
    }
}

impl Strategy for Tries {
    fn need(&self, context: &Context) -> Need {
        Need {
            scores: context.follows(self.length),
            ..Need::new(1, 0)
        }
    }

    fn plan(&mut self, context: &Context, standing: &Standing, lookup: &mut Vec<u32>) -> Plan {
        let ranks = self.pooled.ranks(TRY_SIZE);
        lookup.extend_from_slice(ranks.as_flattened());
        let (mut count, regroups) = (context.size / TRY_SIZE, context.follows(self.length));
        if regroups {
            let (leaders, kept) = (Self::leaders(standing.scores), count.div_ceil(2));
            count = self.fewest.clamp(kept, count);
            let continued = leaders[..kept].iter().cycle().take(count);
            lookup.extend(continued.map(|leader| (leader / TRY_SIZE) as u32));
        }
        let progress = Fraction::new(context.generation, self.generations());
        Plan {
            size: (count * TRY_SIZE) as u32,
            entries: ranks.len() as u32,
            scale_factor: self.pooled.scale_factor as f32,
            crossover_rate: self.pooled.crossover_rate as f32,
            ..Plan::default()
        }
        .with_parameters(TriesParameters {
            cauchy_floor: cauchy_floor(self.pooled.scale_factor),
            elite: elite_size(TRY_SIZE, progress) as f32,
            regroups: f32::from(regroups),
        })
    }

    fn adapt(&mut self, context: &Context, feedback: &Feedback) {
        self.pooled.adapt(context, feedback);
    }

    fn means(&self) -> Option<(f64, f64)> {
        self.pooled.means()
    }
}
