// One-to-one selection under an adaptive penalty: a violation up to `slack` is added to the value.
// Uses one_to_one.wgsl, score.wgsl, `task` and `individual` (control.wgsl).
// Host: src/algorithm/common/penalty.rs. Twin: src/engine/cpu/survival.rs.

fn penalise(score: Score) -> Score {
    let is_finite = (score.value & MAGNITUDE_BITS) < INFINITY_BITS;
    let slack = bitcast<Bits>(Real(task.plan.slack));
    if !is_finite || score.violation == 0 || score.violation > slack {
        return score;
    }
    let root = max(4.0 * f32(individual) / f32(task.plan.size) - 1.0, 1.0);
    let weight = Real(task.plan.penalty * (root * root) * (root * root));
    let penalty = weight * bitcast<Real>(score.violation);
    return Score(bitcast<Bits>(bitcast<Real>(score.value) + penalty), 0);
}

fn penalised(parent: Score, trial: Score) -> Selection {
    var selection = one_to_one(penalise(parent), penalise(trial));
    selection.accepted = selection.accepted || beats(trial, old_score(task.plan.best));
    return selection;
}
