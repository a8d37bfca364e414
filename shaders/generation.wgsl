// The entry point: ranking, mutation, crossover, repair, evaluation and selection for every task.
// It reads the old page and writes the new one, so the update is synchronous.
// Uses `evolve` (form/), ranking/, survival/, variation/, score.wgsl and tally.wgsl; sets
// `individual` (control.wgsl) and `stream` (random.wgsl). Twin: src/engine/cpu/generation.rs.
// A page is the memory of one generation of a population. A task is one population's part of a
// generation.

// The row that this individual's survivor is written to.
fn slot() -> u32 {
    return task.plan.first_slot + individual;
}

fn trial_gene(index: u32) -> Real {
    return trial_chunk(index / 4u)[index % 4u];
}

fn set_member(member: u32) {
    individual = first_individual + member;
    stream = open_stream(task.key_low, task.key_high);
}

fn draw_mutation() -> Mutation {
    if individual < task.plan.size && task.variation != INITIALISING {
        return variation_mutation();
    }
    return Mutation();
}

// Selects between parent and trial, and records the outcome. Returns whether the trial survives.
fn select_survivor(mutation: Mutation, evaluated: bool, score: Score) -> bool {
    var accepted = true;
    var survivor = score;
    if task.variation != INITIALISING {
        let parent = old_score(mutation.parent);
        let selection = selection_rule(parent, score);
        let improved = evaluated && selection.improved;
        let gain = select(Real(), selection.gain, improved);
        accepted = evaluated && selection.accepted;
        // A budget may end inside a generation. The trials past its end are made but not evaluated.
        let tried = individual < task.trials;
        variation_record(mutation, Outcome(tried, evaluated, accepted, improved, gain));
        if !accepted {
            survivor = parent;
        }
    }
    set_score(slot(), survivor);
    sketch(survivor);
    tally_individual(evaluated);
    return accepted;
}

@compute @workgroup_size(WORKGROUP)
fn generation(
    @builtin(workgroup_id) workgroup_id: vec3<u32>,
    @builtin(num_workgroups) workgroups: vec3<u32>,
    @builtin(local_invocation_index) local_id: u32,
) {
    load_task(workgroup_id, workgroups);
    clear_tally(local_id);
    variation_prepare(local_id);
    rank_population(local_id);
    evolve(local_id);
    flush_tally(local_id);
    check_loop_cap();
    if local_id == 0u && all(workgroup_id == vec3(0u)) {
        atomicStore(&report[control.header.report + REPORT_STAMP], control.header.stamp);
    }
}
