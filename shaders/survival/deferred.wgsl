// Keeps every trial beside its parent, for the host to select. Twin: src/engine/cpu/survival.rs.

fn deferred(parent: Score, trial: Score) -> Selection {
    return Selection(true, false, Real());
}
