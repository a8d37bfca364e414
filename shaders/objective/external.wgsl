// Ask and tell: `propose` hands the trials to the caller's passes, and `generation` then selects by
// the values that they wrote. Both draw the same mutation, so no state passes between them.
// Provides `objective_*`, `objective` and `constraint`. Uses form/cooperative.wgsl, several.wgsl,
// constraints.wgsl, and `task`, `individual` and `row_lane` (control.wgsl).

alias Datum = Vector;

@group(1) @binding(0) var<storage, read_write> asked: array<Vector>;
@group(1) @binding(1) var<storage, read_write> told: array<Bits>;

const TOLD_VALUES = max(OBJECTIVES, 1u);

fn told_scalar() -> u32 {
    return (task.first_trial + individual) * (TOLD_VALUES + CONSTRAINTS);
}

fn objective(index: u32) -> Bits {
    return told[told_scalar() + index];
}

fn constraint(index: u32) -> Bits {
    return told[told_scalar() + TOLD_VALUES + index];
}

@compute @workgroup_size(WORKGROUP)
fn propose(
    @builtin(workgroup_id) workgroup_id: vec3<u32>,
    @builtin(num_workgroups) workgroups: vec3<u32>,
    @builtin(local_invocation_index) local_id: u32,
) {
    load_task(workgroup_id, workgroups);
    variation_prepare(local_id);
    workgroupBarrier();
    draw_mutations(local_id);
    make_trials(local_id);
    if individual >= task.trials {
        return;
    }
    for (var chunk = row_lane; chunk < CHUNKS; chunk += ROW_LANES) {
        asked[(task.first_trial + individual) * CHUNKS + chunk] = trial_chunk(chunk);
    }
    // A value that the caller does not write is NaN and ranks last, instead of being stale.
    for (var index = row_lane; index < TOLD_VALUES + CONSTRAINTS; index += ROW_LANES) {
        told[told_scalar() + index] = NAN_BITS;
    }
}

fn objective_share() -> Vector {
    return Vector();
}

fn objective_score(total: Vector) -> Score {
    if OBJECTIVES > 0u {
        return make_score(keep_objectives(), violation_bits());
    }
    return make_score(objective(0u), violation_bits());
}
