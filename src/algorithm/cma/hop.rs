//! A jump from the best point in a few variables, from which a local search may reach another minimum:
//! the monotonic basin hopping of Leary (2000).

use rand::RngExt;
use rand::seq::SliceRandom;

use super::descent::Descent;
use super::{Bar, CmaEs, Launch, State};
use crate::algorithm::common::stream::Stream;
use crate::numerics::space::Space;
use crate::numerics::unit_box::UnitBox;

/// The shortest and the longest jump, as a share of each range.
const JUMPS: [f64; 2] = [0.08, 0.6];

/// The chance that one more variable jumps too.
const COMPANY: f64 = 0.4;

/// The points are scattered around the landing by this share of the jump.
const SCATTER: f64 = 0.04;

impl CmaEs {
    /// The life of hop `number`. The variables take turns to jump, so that none is left out for long.
    pub(crate) fn hop(
        &self,
        size: usize,
        space: Space,
        best: &[f64],
        number: u64,
        stream: Stream,
    ) -> State {
        let (mut axes, mut generator) = (UnitBox::new(space).axes, stream.generator());
        let jump = JUMPS[0] * libm::pow(JUMPS[1] / JUMPS[0], generator.random());
        let launch = Launch {
            size,
            step_size: SCATTER * jump,
            bar: Bar::None,
        };
        let mut state = State {
            centre: best.to_vec(),
            ..self.life(launch)
        };
        let Some(first) = number.checked_rem(axes.len() as u64) else {
            return state;
        };
        axes.swap(0, first as usize);
        axes[1..].shuffle(&mut generator);
        let company = (0..).take_while(|_| generator.random_bool(COMPANY)).count();
        axes.truncate(1 + company);
        for axis in &axes {
            let from = axis.coordinate(space, best[axis.variable]);
            let offset = jump * axis.width * if generator.random() { 1.0 } else { -1.0 };
            let fits = (axis.lower..=axis.upper).contains(&(from + offset));
            state.centre[axis.variable] =
                axis.value(space, if fits { from + offset } else { from - offset });
        }
        state.descent = Some(Box::new(Descent::new(
            self,
            launch,
            space,
            axes,
            &state.centre,
        )));
        state
    }
}
