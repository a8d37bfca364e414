// Provides `objective_*` for a user's `term`: the team divides the table's rows among itself.
// Uses point.wgsl, constraints.wgsl, `team_lane` (control.wgsl) and the hooks of gpu/program.rs.
// A team is the invocations that share one evaluation.

alias Row = array<Real, COLUMNS>;
alias Datum = Row;

// Drivers optimise Kahan summation away, so accuracy comes from summing in short blocks.
const TERM_BLOCK = 64u;

fn objective_share() -> Vector {
    load_point();
    open_own_stream();
    let rows = control.header.table_rows;
    var sum: Real = 0.0;
    for (var start = team_lane; start < rows; start += TERM_BLOCK * TEAM) {
        let end = min(start + TERM_BLOCK * TEAM, rows);
        var block: Real = 0.0;
        for (var row = start; row < end; row += TEAM) {
            block += point_term(datum(row));
        }
        sum += block;
    }
    return Vector(sum, 0.0, 0.0, 1.0);
}

fn objective_score(total: Vector) -> Score {
    load_constraints();
    return make_score(bitcast<Bits>(total.x), violation_bits());
}
