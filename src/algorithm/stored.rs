//! The algorithms' states as a checkpoint holds them.

use super::common::stored::Given;
use super::niching::{minima, tracking};
use super::population::stored::{AdepbxState, DeState, SadeState, ShadeState, SrtdeState, Tries};
use super::{Algorithm, DmsLPso, Jade, Jde, cma, coevolution, pareto};
use crate::support::stored::{stored_as_serde, stored_enums};

stored_as_serde! { Algorithm }

stored_enums! {
    State(super::State) {
        "adepbx" => Adepbx(state: AdepbxState), "de" => De(state: DeState),
        "de-target-to-best" => DeTargetToBest(state: DeState), "jade" => Jade(state: Jade),
        "jde" => Jde(state: Jde), "sade" => Sade(state: SadeState),
        "dms-l-pso" => DmsLPso(state: DmsLPso), "l-shade" => LShade(state: ShadeState),
        "l-srtde" => LSrtde(state: SrtdeState), "cma-es" => CmaEs(state: cma::stored::State),
        "groups" => Groups(state: coevolution::stored::Coevolution),
        "tries" => Tries(state: Tries), "given" => Given(state: Given),
        "front" => Front(state: pareto::stored::State),
        "minima" => Minima(state: Box<minima::stored::Minima>),
        "tracker" => Tracker(state: Box<tracking::stored::Tracker>),
    }
}
