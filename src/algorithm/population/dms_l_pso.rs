//! DMS-L-PSO: Liang and Suganthan, "Dynamic Multi-Swarm Particle Swarm Optimizer with Local
//! Search" (2005). The local search is L-BFGS.
//!
//! The population is the particles' personal bests. Their positions and velocities are extra rows.

use rand::seq::SliceRandom;
use serde::{Deserialize, Serialize};

use crate::algorithm::common::ranking::Need;
use crate::algorithm::common::strategy::{
    Context, Footprint, MAX_SEARCHES, Method, Plan, Standing, Strategy, parameters,
};
use crate::algorithm::{RepairRule, Traits, Variation};
use crate::support::error::{Result, check_range};

/// DMS-L-PSO: small particle swarms, regrouped at random, with local searches.
///
/// Its default population is 60. Unless a repair is set, particles fly outside the bounds and are
/// not evaluated there.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct DmsLPso {
    swarm_size: usize,
    regroup_period: u64,
    inertia: f64,
    attraction: f64,
    move_chance: f64,
    speed_limit: f64,
    search_period: u64,
    search_share: f64,
    search_evaluations: u64,
    final_search_share: f64,
}

impl Default for DmsLPso {
    fn default() -> Self {
        Self {
            swarm_size: 3,
            regroup_period: 10,
            inertia: 0.729,
            attraction: 1.49445,
            move_chance: 0.5,
            speed_limit: 0.2,
            search_period: 100,
            search_share: 0.25,
            search_evaluations: 200,
            final_search_share: 0.05,
        }
    }
}

impl DmsLPso {
    setters! {
        /// The particles in a swarm. The last swarm may be smaller. The default is 3.
        swarm_size: usize,
        /// The generations between regroupings. The default is 10.
        regroup_period: u64,
        /// w, the inertia weight. The default is 0.729.
        inertia: f64,
        /// c₁ = c₂, the pull of the personal best and of the swarm's best. The default is 1.49445.
        attraction: f64,
        /// The chance that a coordinate moves, instead of taking the particle's own best. The
        /// default is 0.5.
        move_chance: f64,
        /// The greatest speed, as a share of a variable's range. The default is 0.2.
        speed_limit: f64,
        /// The generations between local searches, or 0 for none. The default is 100.
        search_period: u64,
        /// The fraction of the swarms' bests that is refined, up to 64 points. The default is 0.25.
        search_share: f64,
        /// The budget of each search. The default is 200.
        search_evaluations: u64,
        /// The share of the budget that refines the overall best at the end. The default is 0.05.
        final_search_share: f64,
    }

    /// Calls `visit` with the best particle and the members of each swarm.
    fn each_swarm(
        &self,
        context: &Context,
        standing: &Standing,
        mut visit: impl FnMut(u32, &[u32]),
    ) {
        let mut particles: Vec<_> = (0..context.size as u32).collect();
        particles.shuffle(&mut context.period(self.regroup_period).generator());
        for swarm in particles.chunks(self.swarm_size) {
            let best = swarm.iter().min_by_key(|&&particle| standing.key(particle));
            visit(*best.unwrap_or(&swarm[0]), swarm);
        }
    }
}

impl Method for DmsLPso {
    fn check(&self, size: usize) -> Result<()> {
        check_range("swarm_size", self.swarm_size, 1..=size)?;
        check_range("regroup_period", self.regroup_period, 1..=u64::MAX)?;
        check_range("inertia", self.inertia, 0.0..=1.0)?;
        check_range("attraction", self.attraction, 0.0..=3.0)?;
        check_range("move_chance", self.move_chance, 0.0..=1.0)?;
        check_range("speed_limit", self.speed_limit, 0.0..=1.0)?;
        check_range("search_share", self.search_share, 0.0..=1.0)?;
        check_range("final_search_share", self.final_search_share, 0.0..=0.9)
    }

    fn start(&self, _: usize) -> crate::algorithm::State {
        crate::algorithm::State::DmsLPso(self.clone())
    }

    fn traits(&self, _: usize) -> Traits {
        Traits {
            population: 60,
            repair: RepairRule::Skip,
            refines: self.search_period > 0,
            final_share: self.final_search_share,
            ..Traits::of(Variation::Swarm)
        }
    }

    fn footprint(&self, size: usize) -> Footprint {
        Footprint {
            rows: 3 * size,
            lookup: size,
            ..Footprint::plain(size)
        }
    }
}

parameters!(SwarmParameters {
    inertia,
    attraction,
    speed_limit,
    move_chance
});

/// The swarms follow from the generation's number, so nothing adapts.
impl Strategy for DmsLPso {
    fn need(&self, _: &Context) -> Need {
        Need::new(1, 0).with_scores()
    }

    fn plan(&mut self, context: &Context, standing: &Standing, lookup: &mut Vec<u32>) -> Plan {
        let start = lookup.len();
        lookup.resize(start + context.size, 0);
        self.each_swarm(context, standing, |best, swarm| {
            for &particle in swarm {
                lookup[start + particle as usize] = best;
            }
        });
        Plan::steady(context).with_parameters(SwarmParameters {
            inertia: self.inertia as f32,
            attraction: self.attraction as f32,
            speed_limit: self.speed_limit as f32,
            move_chance: self.move_chance as f32,
        })
    }

    fn refinements(&self, context: &Context, standing: &Standing) -> Vec<(u32, u64)> {
        if !context.follows(self.search_period) {
            return Vec::new();
        }
        let mut bests = Vec::new();
        self.each_swarm(context, standing, |best, _| bests.push(best));
        bests.sort_by_key(|&best| standing.key(best));
        let count = (self.search_share * bests.len() as f64).ceil() as usize;
        bests.truncate(count.min(MAX_SEARCHES));
        let with_budget = |best| (best, self.search_evaluations);
        bests.into_iter().map(with_budget).collect()
    }
}
