// One generation of every population in the batch: vary, repair, evaluate, select.
// It reads the old rows and writes the new, so no thread sees a half-updated neighbour.
// Twin: src/engine/cpu/generation.rs.

// The row that this individual's survivor is written to.
fn slot() -> u32 {
    return task.plan.first_slot + individual;
}

fn trial_gene(index: u32) -> Real {
    return trial_chunk(index / 4u)[index % 4u];
}

fn begin(workgroup_id: vec3<u32>, workgroups: vec3<u32>, thread: u32) -> Recipe {
    take_task(workgroup_id, workgroups, thread);
    stream = open_stream(task.key_low, task.key_high);
    if individual < task.plan.size && task.variation != SEEDING {
        return variation_recipe();
    }
    return Recipe();
}

fn make_trial(recipe: Recipe) {
    if task.variation == SEEDING {
        for (var chunk = team_lane; chunk < CHUNKS; chunk += TEAM) {
            put_trial_chunk(chunk, seed_genes(chunk));
        }
    } else {
        for (var chunk = team_lane; chunk < CHUNKS; chunk += TEAM) {
            let parent = old_chunk(recipe.parent, chunk);
            put_parent_chunk(chunk, parent);
            put_trial_chunk(chunk, variation_genes(recipe, parent, chunk));
        }
    }
}

fn settle(recipe: Recipe, tried: bool, evaluated: bool, score: Score) {
    var accepted = true;
    var survivor = score;
    if task.variation != SEEDING {
        let parent = old_score(recipe.parent);
        let judgement = judge(parent, score);
        let improved = evaluated && judgement.improved;
        accepted = evaluated && judgement.accepted;
        variation_record(recipe, Verdict(tried, evaluated, accepted, improved, select(Real(), judgement.gain, improved)));
        if !accepted {
            survivor = parent;
        }
    }
    keep_survivor(recipe.parent, accepted);
    set_score(slot(), survivor);
    sketch(survivor);
    tally_individual(evaluated);
}

@compute @workgroup_size(WORKGROUP)
fn generation(
    @builtin(workgroup_id) workgroup_id: vec3<u32>,
    @builtin(num_workgroups) workgroups: vec3<u32>,
    @builtin(local_invocation_index) thread: u32,
) {
    let recipe = begin(workgroup_id, workgroups, thread);
    // A budget may end inside a generation. The trials past its end are made but not tried.
    let tried = individual < task.trials;
    if individual < task.plan.size && !EXTERNAL {
        make_trial(recipe);
    }
    publish_trial();

    let evaluated = tried && !strayed;
    var share = Vector(0.0, 0.0, 0.0, 1.0);
    if evaluated && team_lane < SHARING_LANES {
        share = objective_share();
    }
    let total = gather_shares(share);
    var score = unevaluated();
    if evaluated && team_lane == 0u {
        score = objective_score(total);
    }
    score = publish_score(score);

    if individual < task.plan.size {
        settle(recipe, tried, evaluated, score);
    }
    flush_tally(thread);
    check_loop_cap();
    if thread == 0u && all(workgroup_id == vec3(0u)) {
        atomicStore(&report[REPORT_STAMP], control.header.stamp);
    }
}
