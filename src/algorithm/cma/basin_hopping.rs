//! The perturbation of monotonic basin hopping (Leary, 2000): the best point jumps in a few
//! variables, and CMA-ES samples around the landing point. The caller runs the local search.

use rand::RngExt;
use rand::seq::SliceRandom;

use super::run::CmaRun;
use super::{CmaCutoff, CmaEs, State};
use crate::algorithm::common::stream::Stream;
use crate::numerics::space::Space;
use crate::numerics::unit_box::UnitBox;

/// A jump's length is log-uniform between these fractions of each range.
const JUMP_RANGE: [f64; 2] = [0.08, 0.6];

/// The probability that one more variable jumps, so their number is geometric.
const EXTRA_PROBABILITY: f64 = 0.4;

/// σ₀ around the landing point, as a fraction of the jump.
const SCATTER: f64 = 0.04;

impl CmaEs {
    /// The state for hop `number`. The variables take turns to jump first, so that none waits long.
    pub(crate) fn hop(
        &self,
        size: usize,
        space: Space,
        best: &[f64],
        number: u64,
        stream: Stream,
    ) -> State {
        let (mut axes, mut generator) = (UnitBox::new(space).axes, stream.generator());
        let jump = JUMP_RANGE[0] * libm::pow(JUMP_RANGE[1] / JUMP_RANGE[0], generator.random());
        let mut run_config = self.run_config(size, CmaCutoff::None);
        run_config.step_size = SCATTER * jump;
        let mut state = self.epoch(run_config);
        state.centre = best.to_vec();
        let Some(first) = number.checked_rem(axes.len() as u64) else {
            return state;
        };
        axes.swap(0, first as usize);
        axes[1..].shuffle(&mut generator);
        let extra = (0..)
            .take_while(|_| generator.random_bool(EXTRA_PROBABILITY))
            .count();
        axes.truncate(1 + extra);
        for axis in &axes {
            let from = axis.coordinate(space, best[axis.variable]);
            let offset = jump * axis.width * if generator.random() { 1.0 } else { -1.0 };
            let fits = (axis.lower..=axis.upper).contains(&(from + offset));
            state.centre[axis.variable] =
                axis.value(space, if fits { from + offset } else { from - offset });
        }
        let run = CmaRun::new(self, run_config, space, axes, &state.centre);
        state.run = Some(Box::new(run));
        state
    }
}
