// The ceiling for the GPU engine: its five row reads, one row write, per-gene randomness and
// Rastrigin, with no ranking, adaptation, repair from per-variable bounds, or readback.

const CHUNKS = 8u;
const GOLDEN = 0x9e3779b9u;

@group(0) @binding(0) var<storage, read> old_rows: array<vec4<f32>>;
@group(0) @binding(1) var<storage, read_write> new_rows: array<vec4<f32>>;
@group(0) @binding(2) var<storage, read_write> values: array<f32>;
@group(0) @binding(3) var<uniform> key: u32;

fn hash(counter: vec4<u32>) -> vec4<u32> {
    let first = ((counter ^ (counter >> vec4(16u))) * 0x21f0aaadu) ^ vec4(key);
    let second = (first ^ (first >> vec4(15u))) * 0x735a2d97u;
    return second ^ (second >> vec4(15u));
}

fn rastrigin(x: vec4<f32>) -> vec4<f32> {
    let t = x - round(x);
    let s = t * t;
    let sine = t * (3.1415927 + s * (-5.16771 + s * (2.5500774 + s * (-0.5982904 + s * 0.07765591))));
    return x * x + 20.0 * sine * sine;
}

@compute @workgroup_size(256)
fn main(@builtin(global_invocation_id) id: vec3<u32>) {
    let size = arrayLength(&values);
    if id.x >= size {
        return;
    }
    let stream = hash(vec4(id.x * GOLDEN)).x;
    let partners = hash(stream + vec4(1u, 2u, 3u, 4u) * GOLDEN) % size;
    // As in ADEpBX, the guide is one of a few dozen rows and the mate one of at most half.
    let rows = vec4(partners.x % 64u, partners.y, partners.z, partners.w / 2u) * CHUNKS;
    let own = id.x * CHUNKS;
    var trial: array<vec4<f32>, CHUNKS>;
    var parent: array<vec4<f32>, CHUNKS>;
    var sum = vec4(0.0);
    for (var chunk = 0u; chunk < CHUNKS; chunk++) {
        parent[chunk] = old_rows[own + chunk];
        let step = old_rows[rows.x + chunk] - parent[chunk] + old_rows[rows.y + chunk] - old_rows[rows.z + chunk];
        let crossed = hash(stream + (8u + 4u * chunk + vec4(0u, 1u, 2u, 3u)) * GOLDEN) < vec4(0xb3333333u);
        let genes = select(old_rows[rows.w + chunk], parent[chunk] + 0.5 * step, crossed);
        trial[chunk] = clamp(genes, vec4(-5.12), vec4(5.12));
        sum += rastrigin(trial[chunk]);
    }
    let value = sum.x + sum.y + sum.z + sum.w;
    let accepted = value <= values[id.x];
    values[id.x] = min(value, values[id.x]);
    for (var chunk = 0u; chunk < CHUNKS; chunk++) {
        new_rows[own + chunk] = select(parent[chunk], trial[chunk], accepted);
    }
}
