//! Which options combine. The command line and Python pass their options on and leave the verdict
//! to these two tables, and a test holds the table in `docs/cli.md` to them.

use super::settings::{Aim, Settings};
use crate::algorithm::Algorithm;
use crate::support::error::{Error, Result};
use Choice::*;

/// Something that the user has chosen. It displays as the setting that an error names.
#[derive(Clone, Copy, strum::IntoStaticStr)]
#[strum(serialize_all = "lowercase")]
enum Choice {
    Front,
    #[strum(serialize = "front size")]
    FrontSize,
    Minima,
    Track,
    Auto,
    /// Any algorithm but ADEpBX and `auto`.
    #[strum(serialize = "algorithm")]
    NotAdepbx,
    /// Any algorithm but CMA-ES, `auto` and the default.
    #[strum(serialize = "algorithm")]
    NotCmaEs,
    Q,
    Population,
    Islands,
    Migration,
    Mpi,
    /// MPI with more than one rank.
    #[strum(serialize = "cluster")]
    Ranks,
    Target,
    #[strum(serialize = "target error")]
    TargetError,
    Stagnation,
    Collapse,
    Polish,
    Noisy,
    Burst,
    Checkpoint,
    Resume,
}

/// Any of the first choices excludes each of the second, for the reason given.
#[rustfmt::skip]
const EXCLUDES: &[(&[Choice], &[Choice], &str)] = &[
    (&[Front], &[NotAdepbx], "a front is sought by adepbx, which auto also chooses"),
    (&[Front], &[Q, Target, TargetError, Stagnation, Polish, Minima, Track],
        "a front has no single best point"),
    (&[Front], &[Collapse], "a front is kept spread out"),
    (&[Front], &[Noisy], "a front takes each evaluation as exact"),
    (&[Front], &[Burst], "a front is selected by the host in every generation"),
    (&[Front], &[Islands, Migration, Ranks], "a front is sought by one population"),
    (&[Minima], &[Track], "minima and track are different searches"),
    (&[Minima, Track], &[NotCmaEs, Islands, Mpi, Noisy, Burst],
        "minima and track are each one search by CMA-ES, on one rank, with exact values"),
    (&[Minima, Track], &[Target, TargetError, Stagnation, Collapse],
        "minima and track go on after they have found the best point"),
    (&[Track], &[Polish], "the objective would change during the local search"),
    (&[Noisy], &[Target, TargetError, Polish], "in a noisy run one lucky draw would mislead it"),
    (&[Auto], &[Population, Islands, Migration], "auto chooses its own islands and populations"),
    (&[Mpi], &[Checkpoint], "a run on a cluster cannot be saved"),
];

/// The first choice needs one of the second.
#[rustfmt::skip]
const NEEDS: &[(Choice, &[Choice], &str)] = &[
    (FrontSize, &[Front], "needs a problem with several objectives"),
    (Migration, &[Islands, Ranks], "needs at least 2 islands; got 1"),
    (Resume, &[Checkpoint], "needs the checkpoint's file"),
];

impl Settings {
    pub(super) fn check_combinations(&self) -> Result<()> {
        let first = |choices: &[Choice]| choices.iter().copied().find(|&choice| self.has(choice));
        for &(given, excluded, reason) in EXCLUDES {
            if let Some(choice) = first(given).and(first(excluded)) {
                let got = match choice {
                    NotAdepbx | NotCmaEs => format!("; got {}", self.algorithm),
                    _ => String::new(),
                };
                let reason = format!("{reason}, so leave it unset{got}");
                return Err(Error::setting(choice.into(), reason));
            }
        }
        let unmet = NEEDS
            .iter()
            .find(|(choice, needed, _)| self.has(*choice) && first(needed).is_none());
        unmet.map_or(Ok(()), |&(choice, _, reason)| {
            Err(Error::setting(choice.into(), reason))
        })
    }

    fn has(&self, choice: Choice) -> bool {
        match choice {
            Front => self.aim == Aim::Front,
            FrontSize => self.front_size.is_some(),
            Minima => self.minima.is_some(),
            Track => self.track,
            Auto => self.is_auto() && self.islands.is_empty(),
            NotAdepbx => !matches!(self.algorithm, Algorithm::Adepbx(_) | Algorithm::Auto(_)),
            NotCmaEs => {
                !matches!(self.algorithm, Algorithm::CmaEs(_) | Algorithm::Auto(_))
                    && self.algorithm != Algorithm::default()
            }
            Q => matches!(&self.algorithm, Algorithm::Adepbx(adepbx) if adepbx.has_q()),
            Population => self.population.is_some(),
            Islands => self.island_count > 1 || !self.islands.is_empty(),
            Migration => self.migration.is_some(),
            Mpi => self.ranks.is_some(),
            Ranks => self.ranks > Some(1),
            Target => self.target.is_some(),
            TargetError => self.target_error.is_some(),
            Stagnation => self.stagnation.is_some(),
            Collapse => self.collapse.is_some(),
            Polish => self.polish,
            Noisy => self.noisy,
            Burst => self.burst > Some(1),
            Checkpoint => self.saving.path.is_some(),
            Resume => self.saving.resume,
        }
    }
}

#[test]
fn the_manual_shows_these_tables() {
    let flag = |choice: &Choice| match choice {
        Front => "several objectives".into(),
        Auto => "`--algorithm auto`".into(),
        NotAdepbx => "an algorithm other than `adepbx` or `auto`".into(),
        NotCmaEs => "an algorithm other than `cma-es` or `auto`".into(),
        Q => "`--set q`".into(),
        Ranks => "`--mpi` with several ranks".into(),
        Burst => "`--burst` above 1".into(),
        other => format!("`--{}`", <&str>::from(other).replace(' ', "-")),
    };
    let list = |choices: &[Choice], joint| Vec::from_iter(choices.iter().map(flag)).join(joint);
    let excludes = EXCLUDES.iter().map(|(given, excluded, reason)| {
        format!(
            "| {} | {} | {reason} |\n",
            list(given, " or "),
            list(excluded, ", ")
        )
    });
    let needs = NEEDS
        .iter()
        .map(|(one, needed, _)| format!("| {} | {} |\n", flag(one), list(needed, " or ")));
    for table in [String::from_iter(excludes), String::from_iter(needs)] {
        let manual = include_str!("../../../docs/cli.md");
        assert!(manual.contains(&format!("--- |\n{table}\n")), "{table}");
    }
}
