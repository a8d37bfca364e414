// A trial replaces its parent unless it is worse. Twin: src/engine/cpu/survival.rs.

fn one_to_one(parent: Score, trial: Score) -> Judgement {
    let by_value = parent.violation == trial.violation;
    let before = select(parent.violation, parent.value, by_value);
    let after = select(trial.violation, trial.value, by_value);
    return Judgement(!beats(parent, trial), beats(trial, parent), bitcast<Real>(before) - bitcast<Real>(after));
}
