// Adapts a user's `objective`, which one thread evaluates whole.

alias Datum = Vector;

fn objective_share() -> Vector {
    return Vector();
}

fn objective_score(total: Vector) -> Score {
    let point = trial_point();
    return make_score(bitcast<Bits>(user_objective(point)), bitcast<Bits>(point_violation(point)));
}
