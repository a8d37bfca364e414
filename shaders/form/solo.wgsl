// Provides `evolve` and `trial_chunk` for software adapters, which gain nothing from coalescing:
// one invocation does all of an individual's work, with the trial in registers.
// Uses generation.wgsl, trial.wgsl, variation/, objective/, `task` and `individual` (control.wgsl).

// A parent of up to 128 bytes stays in registers too. A longer one is read again if it survives.
const KEEPS_PARENT = CHUNKS * KEY_WORDS <= 8u;

var<private> trial: array<Vector, CHUNKS>;
var<private> kept_parent: array<Vector, select(1u, CHUNKS, KEEPS_PARENT)>;

fn trial_chunk(chunk: u32) -> Vector {
    return trial[chunk];
}

fn make_trial(mutation: Mutation) {
    if task.variation == INITIALISING {
        for (var chunk = 0u; chunk < CHUNKS; chunk++) {
            trial[chunk] = initial_genes(chunk);
        }
    } else {
        for (var chunk = 0u; chunk < CHUNKS; chunk++) {
            let parent = old_chunk(mutation.parent, chunk);
            if KEEPS_PARENT {
                kept_parent[chunk] = parent;
            }
            trial[chunk] = variation_genes(mutation, parent, chunk);
        }
    }
}

fn keep_survivor(parent: u32, accepted: bool) {
    for (var chunk = 0u; chunk < CHUNKS; chunk++) {
        var genes = trial[chunk];
        if KEEPS_PARENT {
            genes = select(kept_parent[chunk], genes, accepted);
        } else if !accepted {
            genes = old_chunk(parent, chunk);
        }
        set_chunk(slot(), chunk, genes);
    }
}

fn evolve_member(member: u32) {
    set_member(member);
    out_of_bounds = false;
    let mutation = draw_mutation();
    if individual < task.plan.size {
        make_trial(mutation);
    }
    let evaluated = individual < task.trials && !out_of_bounds;
    var score = unevaluated();
    if evaluated {
        score = objective_score(objective_share());
    }
    if individual < task.plan.size {
        keep_survivor(mutation.parent, select_survivor(mutation, evaluated, score));
    }
}

// A workgroup that ranks has few invocations with many individuals each, because a software adapter
// runs all of the ranking's code for every invocation, active or not.
fn evolve(local_id: u32) {
    if MEMBERS == WORKGROUP {
        evolve_member(local_id);
        return;
    }
    let end = min(control.header.members, max(task.plan.size, first_individual) - first_individual);
    for (var member = local_id; member < end; member += WORKGROUP) {
        evolve_member(member);
    }
}
