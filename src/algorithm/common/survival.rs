//! Survivor selection: whether a trial or its parent is kept.
//!
//! Results are always reported in the order of [`Score::key`](crate::problem::score::Score::key),
//! whichever rule selects.

/// Each rule has a file in `shaders/survival` and a match arm in `engine/cpu/survival.rs`.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum Survival {
    /// A trial replaces its parent unless it is worse.
    #[default]
    OneToOne,
    /// One-to-one selection under the [adaptive penalty](super::penalty), except that a trial whose
    /// raw score beats the whole population's is always kept.
    Penalised,
    /// Every trial is kept in a row of its own, and the host chooses among old and new.
    Deferred,
}

impl Survival {
    /// Whether no individual's raw score ever gets worse, which `ranking::sketch` relies on.
    pub fn is_elitist(self) -> bool {
        self == Self::OneToOne
    }
}
