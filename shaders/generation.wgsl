// One generation of every population in the batch: rank, vary, repair, evaluate, select.
// It reads the old rows and writes the new, so no thread sees a half-updated neighbour.
// A file of shaders/form decides which thread does what. Twin: src/engine/cpu/generation.rs.

// The row that this individual's survivor is written to.
fn slot() -> u32 {
    return task.plan.first_slot + individual;
}

fn trial_gene(index: u32) -> Real {
    return trial_chunk(index / 4u)[index % 4u];
}

fn turn_to(member: u32) {
    individual = first_individual + member;
    stream = open_stream(task.key_low, task.key_high);
}

fn draw_recipe() -> Recipe {
    if individual < task.plan.size && task.variation != SEEDING {
        return variation_recipe();
    }
    return Recipe();
}

// Judges the trial and records the outcome. Returns whether the trial is kept.
fn settle(recipe: Recipe, evaluated: bool, score: Score) -> bool {
    var accepted = true;
    var survivor = score;
    if task.variation != SEEDING {
        let parent = old_score(recipe.parent);
        let judgement = judge(parent, score);
        let improved = evaluated && judgement.improved;
        let gain = select(Real(), judgement.gain, improved);
        accepted = evaluated && judgement.accepted;
        // A budget may end inside a generation. The trials past its end are made but not tried.
        variation_record(recipe, Verdict(individual < task.trials, evaluated, accepted, improved, gain));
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
    @builtin(local_invocation_index) thread: u32,
) {
    take_task(workgroup_id, workgroups);
    clear_tally(thread);
    rank_population(thread);
    breed(thread);
    flush_tally(thread);
    check_loop_cap();
    if thread == 0u && all(workgroup_id == vec3(0u)) {
        atomicStore(&report[control.header.report + REPORT_STAMP], control.header.stamp);
    }
}
