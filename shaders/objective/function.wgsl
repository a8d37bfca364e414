// Provides `objective_*` for a built-in function, from `function_share` and `function_value` (see
// src/problem/function.rs). Uses `stream` (random.wgsl) and `team_lane` (control.wgsl).

alias Datum = Vector;

fn constant(index: u32) -> Vector {
    return datum(index);
}

fn noise() -> Real {
    if !NOISY {
        return 0.0;
    }
    return Real(abs(normal_from(stream, DRAW_NOISE)));
}

fn objective_share() -> Vector {
    return function_share(team_lane);
}

fn objective_score(total: Vector) -> Score {
    return make_score(bitcast<Bits>(function_value(total)), 0);
}
