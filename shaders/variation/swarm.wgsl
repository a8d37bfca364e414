// DMS-L-PSO. Host: src/algorithm/dms_l_pso.rs. Twin: src/engine/cpu/variation/swarm.rs.
//
// In the recipe, `base` is the particle's own best, `guide` its swarm's, and `plus` and `minus`
// the rows of its position and velocity. Those two are kept shrunk, as they can leave the bounds.

struct SwarmParameters { inertia: f32, attraction: f32, speed_limit: f32, move_chance: f32 }

fn swarm_parameters() -> SwarmParameters {
    return SwarmParameters(task.plan.parameters[0], task.plan.parameters[1], task.plan.parameters[2], task.plan.parameters[3]);
}

fn swarm_recipe() -> Recipe {
    let position = task.plan.extra_rows + individual;
    let velocity = position + task.plan.extra_rows;
    return Recipe(individual, individual, lookup_word(individual), position, velocity, individual, 0.0, 0.0);
}

// A particle flies among shrunk genes, and among half the logarithms of logarithmic ones.
fn to_flight(genes: Vector, chunk: u32) -> Vector {
    if LOGARITHMS {
        return select(shrink(genes), half_log_ratio(genes, constants.range_lower[chunk]), is_logarithmic(chunk));
    }
    return shrink(genes);
}

fn from_flight(position: Vector, chunk: u32) -> Vector {
    if LOGARITHMS {
        return select(16.0 * position, grow(constants.range_lower[chunk], position), is_logarithmic(chunk));
    }
    return 16.0 * position;
}

fn swarm_genes(recipe: Recipe, parent: Vector, chunk: u32) -> Vector {
    let swarm = swarm_parameters();
    let own = to_flight(parent, chunk);
    let limit = Real(swarm.speed_limit) * abs(to_flight(constants.range_upper[chunk], chunk) - to_flight(constants.range_lower[chunk], chunk));
    var position = old_chunk(recipe.plus, chunk);
    var velocity = old_chunk(recipe.minus, chunk);
    if task.plan.fresh != 0u {
        position = own;
        velocity = limit * (2.0 * unit_genes(draw_genes(DRAW_ARCHIVE, chunk)) - 1.0);
    }
    let to_own = unit_genes(draw_genes(DRAW_PULL, chunk)) * (own - position);
    let to_guide = unit_genes(draw_genes(DRAW_ELITE, chunk)) * (to_flight(old_chunk(recipe.guide, chunk), chunk) - position);
    let pulled = Real(swarm.inertia) * velocity + Real(swarm.attraction) * (to_own + to_guide);
    let moves = unit_genes(draw_genes(DRAW_CROSS, chunk)) < Vector(Real(swarm.move_chance));
    velocity = select(velocity, clamp(pulled, -limit, limit), moves);
    position = select(own, position + velocity, moves);

    var free = from_flight(position, chunk);
    if LOGARITHMS {
        // The way there and back rounds, which could take a gene that rests on a bound past it.
        free = select(parent, free, moves);
    }
    let genes = repair_genes(free, parent, chunk);
    if task.repair == REPAIR_SKIP {
        strayed = strayed || any(free < constants.lower[chunk]) || any(free > constants.upper[chunk]);
    } else {
        position = to_flight(genes, chunk);
    }
    set_chunk(recipe.plus, chunk, position);
    set_chunk(recipe.minus, chunk, velocity);
    return genes;
}

fn swarm_record(recipe: Recipe, verdict: Verdict) {
    if !verdict.tried {
        copy_row(recipe.plus, recipe.plus);
        copy_row(recipe.minus, recipe.minus);
    }
}
