// DE's selection: a trial replaces its parent unless it is worse. Uses score.wgsl.
// Twin: src/engine/cpu/survival.rs.

fn one_to_one(parent: Score, trial: Score) -> Selection {
    let by_value = parent.violation == trial.violation;
    let violation = select(parent.violation, INFINITY_BITS, lacks_value(parent.value));
    let before = select(violation, parent.value, by_value);
    let after = select(trial.violation, trial.value, by_value);
    let gain = bitcast<Real>(before) - bitcast<Real>(after);
    return Selection(!beats(parent, trial), beats(trial, parent), gain);
}
