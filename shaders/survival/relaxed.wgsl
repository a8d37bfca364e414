// One to one, with small violations traded against the value.
// Host: src/algorithm/relaxation.rs. Twin: src/engine/cpu/survival.rs.

fn relax(score: Score) -> Score {
    let is_finite = (score.value & MAGNITUDE_BITS) < INFINITY_BITS;
    if !is_finite || score.violation == 0 || score.violation > bitcast<Bits>(Real(task.plan.slack)) {
        return score;
    }
    let root = max(4.0 * f32(individual) / f32(task.plan.size) - 1.0, 1.0);
    let penalty = Real(task.plan.penalty * (root * root) * (root * root)) * bitcast<Real>(score.violation);
    return Score(bitcast<Bits>(bitcast<Real>(score.value) + penalty), 0);
}

fn relaxed(parent: Score, trial: Score) -> Judgement {
    var judgement = one_to_one(relax(parent), relax(trial));
    judgement.accepted = judgement.accepted || beats(trial, old_score(task.plan.best));
    return judgement;
}
