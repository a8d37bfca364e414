// DMS-L-PSO. Interface: as adepbx.wgsl, with `swarm_genes`; sets `out_of_bounds` (trial.wgsl).
// Host: src/algorithm/population/dms_l_pso.rs. Twin: src/engine/cpu/variation/swarm.rs.
//
// In the `Mutation`, `base` is the particle's pbest, `guide` its swarm's lbest, and `r1` and `r2`
// the rows of its position and velocity, which are stored in swarm space.

struct SwarmParameters { inertia: f32, attraction: f32, speed_limit: f32, move_chance: f32 }

fn swarm_parameters() -> SwarmParameters {
    let values = task.plan.parameters;
    return SwarmParameters(values[0], values[1], values[2], values[3]);
}

fn swarm_mutation() -> Mutation {
    let position = task.plan.extra_rows + individual;
    let velocity = position + task.plan.extra_rows;
    let lbest = lookup_word(individual);
    return Mutation(individual, individual, lbest, position, velocity, individual, 0.0, 0.0);
}

// Swarm space is x / 16, or ln(x / lower) / 2 for a logarithmic gene, so that nothing overflows.
fn to_swarm_space(genes: Vector, chunk: u32) -> Vector {
    if LOGARITHMS {
        return select(sixteenth(genes),
            half_log_ratio(genes, constants.range_lower[chunk]), is_logarithmic(chunk));
    }
    return sixteenth(genes);
}

fn from_swarm_space(position: Vector, chunk: u32) -> Vector {
    if LOGARITHMS {
        return select(16.0 * position,
            grow(constants.range_lower[chunk], position), is_logarithmic(chunk));
    }
    return 16.0 * position;
}

fn swarm_genes(mutation: Mutation, parent: Vector, chunk: u32) -> Vector {
    let swarm = swarm_parameters();
    let own = to_swarm_space(parent, chunk);
    let limit = Real(swarm.speed_limit) * abs(to_swarm_space(constants.range_upper[chunk], chunk)
        - to_swarm_space(constants.range_lower[chunk], chunk));
    var position = old_chunk(mutation.r1, chunk);
    var velocity = old_chunk(mutation.r2, chunk);
    if task.plan.fresh != 0u {
        position = own;
        velocity = limit * (2.0 * unit_genes(draw_genes(DRAW_ARCHIVE, chunk)) - 1.0);
    }
    let to_own = unit_genes(draw_genes(DRAW_EXTRA, chunk)) * (own - position);
    let to_guide = unit_genes(draw_genes(DRAW_ELITE, chunk))
        * (to_swarm_space(old_chunk(mutation.guide, chunk), chunk) - position);
    let accelerated = Real(swarm.inertia) * velocity + Real(swarm.attraction) * (to_own + to_guide);
    let moves = unit_genes(draw_genes(DRAW_CROSS, chunk)) < Vector(Real(swarm.move_chance));
    velocity = select(velocity, clamp(accelerated, -limit, limit), moves);
    position = select(own, position + velocity, moves);

    var free = from_swarm_space(position, chunk);
    if LOGARITHMS {
        // The round trip through swarm space rounds, which could push a gene on a bound past it.
        free = select(parent, free, moves);
    }
    let genes = repair_genes(free, parent, chunk);
    if task.repair == REPAIR_SKIP {
        out_of_bounds = out_of_bounds
            || any(free < constants.lower[chunk]) || any(free > constants.upper[chunk]);
    } else {
        position = to_swarm_space(genes, chunk);
    }
    set_chunk(mutation.r1, chunk, position);
    set_chunk(mutation.r2, chunk, velocity);
    return genes;
}

fn swarm_record(mutation: Mutation, outcome: Outcome) {
    if !outcome.tried {
        copy_row(mutation.r1, mutation.r1);
        copy_row(mutation.r2, mutation.r2);
    }
}
