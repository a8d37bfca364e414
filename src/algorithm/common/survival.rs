//! Who is kept: a trial or its parent.
//!
//! This is apart from [`Score::key`](crate::problem::score::Score::key), the order in which
//! results are reported.

/// Each rule has a file in `shaders/survival` and an arm in `engine/cpu/survival.rs`.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum Survival {
    /// A trial replaces its parent unless it is worse.
    #[default]
    OneToOne,
    /// The same under a [`Relaxation`](super::relaxation::Relaxation), except that a trial which
    /// beats the whole population in the reported order is always kept.
    Relaxed,
    /// Every trial is kept in a row of its own, and the host chooses among old and new.
    Deferred,
}

impl Survival {
    /// Whether no individual ever gets worse in the reported order, which a sketch relies on.
    pub fn is_elitist(self) -> bool {
        match self {
            Self::OneToOne => true,
            Self::Relaxed | Self::Deferred => false,
        }
    }
}
