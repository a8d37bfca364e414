// Heat spreading along a rod whose ends are held at zero. Each trial has a rod of its own.

const CELLS = 32u;
const DIFFUSION = 0.4;
const HEATERS = vec4(4u, 12u, 19u, 27u);
const PROBES = vec4(6u, 13u, 18u, 25u);
const WANTED = vec4(40.0, 65.0, 55.0, 30.0);

// The optimizer's buffers. With four variables, a point is exactly one vec4.
@group(0) @binding(0) var<storage, read> powers: array<vec4f>;
@group(0) @binding(1) var<storage, read_write> values: array<f32>;

@group(0) @binding(2) var<storage, read> before: array<array<f32, CELLS>>;
@group(0) @binding(3) var<storage, read_write> after: array<array<f32, CELLS>>;

@compute @workgroup_size(CELLS)
fn diffuse(@builtin(global_invocation_id) id: vec3u) {
    let cell = id.x;
    let trial = id.y;
    if cell == 0u || cell == CELLS - 1u {
        return;
    }
    let here = before[trial][cell];
    let flow = before[trial][cell - 1u] - 2.0 * here + before[trial][cell + 1u];
    let heat = dot(powers[trial], vec4f(HEATERS == vec4(cell)));
    after[trial][cell] = here + DIFFUSION * flow + heat;
}

@compute @workgroup_size(1)
fn score(@builtin(global_invocation_id) id: vec3u) {
    let rod = &before[id.y];
    let readings = vec4(rod[PROBES.x], rod[PROBES.y], rod[PROBES.z], rod[PROBES.w]);
    values[id.y] = distance(readings, WANTED);
}
