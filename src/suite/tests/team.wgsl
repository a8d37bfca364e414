// Stands in for the engine, with any TEAM. Each pair's y holds a constant or a gene, and pair n's
// x gets the value of point n.
// A team is the invocations that share one evaluation.

@group(0) @binding(0) var<storage, read_write> pairs: array<vec2<Real>>;

var<workgroup> shares: array<Vector, 64>;
var<private> first_gene: u32;

fn four(at: u32) -> Vector {
    return Vector(pairs[at].y, pairs[at + 1u].y, pairs[at + 2u].y, pairs[at + 3u].y);
}

fn constant(index: u32) -> Vector {
    return four(4u * (POINTS * CHUNKS + index));
}

fn trial_chunk(chunk: u32) -> Vector {
    return four(first_gene + 4u * chunk);
}

fn trial_gene(index: u32) -> Real {
    return pairs[first_gene + index].y;
}

fn noise() -> Real {
    return NOISE;
}

@compute @workgroup_size(64)
fn main(@builtin(workgroup_id) group: vec3<u32>, @builtin(local_invocation_index) place: u32) {
    if group.x * 64u >= POINTS * TEAM {
        return;
    }
    let point = min((group.x * 64u + place) / TEAM, POINTS - 1u);
    first_gene = 4u * CHUNKS * point;
    shares[place] = function_share(place % TEAM);
    workgroupBarrier();
    if place % TEAM == 0u {
        var total = shares[place];
        for (var lane = 1u; lane < TEAM; lane++) {
            total = Vector(total.xyz + shares[place + lane].xyz, total.w * shares[place + lane].w);
        }
        pairs[point].x = function_value(total);
    }
}
