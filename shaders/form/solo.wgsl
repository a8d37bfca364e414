// One thread does everything for an individual, and the trial stays in registers until it has won.
// Software adapters prefer this, since their cost is in the number of accesses, not their order.

// So does a parent of up to 128 bytes. A longer one is read again if it wins.
const KEEPS_PARENT = CHUNKS * KEY_WORDS <= 8u;

var<private> trial: array<Vector, CHUNKS>;
var<private> kept_parent: array<Vector, select(1u, CHUNKS, KEEPS_PARENT)>;

fn trial_chunk(chunk: u32) -> Vector {
    return trial[chunk];
}

fn make_trial(recipe: Recipe) {
    if task.variation == SEEDING {
        for (var chunk = 0u; chunk < CHUNKS; chunk++) {
            trial[chunk] = seed_genes(chunk);
        }
    } else {
        for (var chunk = 0u; chunk < CHUNKS; chunk++) {
            let parent = old_chunk(recipe.parent, chunk);
            if KEEPS_PARENT {
                kept_parent[chunk] = parent;
            }
            trial[chunk] = variation_genes(recipe, parent, chunk);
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

fn breed_member(member: u32) {
    turn_to(member);
    strayed = false;
    let recipe = draw_recipe();
    if individual < task.plan.size {
        make_trial(recipe);
    }
    let evaluated = individual < task.trials && !strayed;
    var score = unevaluated();
    if evaluated {
        score = objective_score(objective_share());
    }
    if individual < task.plan.size {
        keep_survivor(recipe.parent, settle(recipe, evaluated, score));
    }
}

// A workgroup that ranks has few threads, which take many members each: a software adapter runs
// all of the ranking's code for every thread, whether or not it has a part in it.
fn breed(thread: u32) {
    if MEMBERS == WORKGROUP {
        breed_member(thread);
        return;
    }
    let end = min(control.header.members, max(task.plan.size, first_individual) - first_individual);
    for (var member = thread; member < end; member += WORKGROUP) {
        breed_member(member);
    }
}
