// The bindings and private globals of every stage. Provides `load_task` and `lookup_*`. The
// upper-case sizes and switches, here and elsewhere, come from src/engine/gpu/assembly.rs.
// A task is one population's part of a generation. The lookup is the array of words, such as
// rankings, that the host sends with a generation. Auxiliary values are numbers stored after the
// scores, such as each individual's F and Cr.

// Twin: `Plan` in src/algorithm/common/strategy.rs, which describes the fields.
struct Plan {
    size: u32,
    first_slot: u32,
    fresh: u32,
    order: u32,
    sorted: u32,
    elite: u32,
    threshold_low: u32,
    threshold_high: u32,
    tie_share: u32,
    lookup: u32,
    entries: u32,
    extra_rows: u32,
    archive_old: u32,
    archive_new: u32,
    archive_shift: u32,
    period_low: u32,
    period_high: u32,
    scale_factor: f32,
    crossover_rate: f32,
    parameters: array<f32, 4>,
    weights: u32,
    keeps_constraints: u32,
    slack: f32,
    penalty: f32,
    best: u32,
}

// Twin: `DeviceTask` in src/engine/gpu/wire.rs.
struct Task {
    first_group: u32,
    variation: u32,
    repair: u32,
    trials: u32,
    given: u32,
    first_trial: u32,
    key_low: u32,
    key_high: u32,
    old_rows: u32,
    new_rows: u32,
    spare_rows: u32,
    old_scalars: u32,
    new_scalars: u32,
    first_aux: u32,
    tally: u32,
    best: u32,
    sketch: u32,
    capacity: u32,
    cutoff_low: u32,
    cutoff_high: u32,
    cutoff_index: u32,
    plan: Plan,
}

// Twin: `Header` in src/engine/gpu/wire.rs.
struct Header {
    first_group: u32,
    end_group: u32,
    tasks: u32,
    stamp: u32,
    six: u32,
    maximize: u32,
    table_rows: u32,
    members: u32,
    report: u32,
    good_enough_low: u32,
    good_enough_high: u32,
}

struct Control {
    header: Header,
    tasks: array<Task, TASKS>,
    lookup: array<u32>,
}

// In the order of `SearchSpace::constants` in src/engine/space.rs.
struct Constants {
    lower: array<Vector, CHUNKS>,
    upper: array<Vector, CHUNKS>,
    start_lower: array<Vector, CHUNKS>,
    start_upper: array<Vector, CHUNKS>,
    range_lower: array<Vector, CHUNKS>,
    range_upper: array<Vector, CHUNKS>,
    // 1 for an integer variable, plus 2 for a logarithmic scale.
    kind: array<Vector, CHUNKS>,
    data: Data,
}

@group(0) @binding(0) var<storage, read> control: Control;
// Binding 1, `constants`, is declared by the host, as a uniform buffer where that fits.
// Scores and auxiliary values are stored as bits, so that no driver alters a NaN.
@group(0) @binding(2) var<storage, read_write> scalars: array<Bits>;
@group(0) @binding(3) var<storage, read_write> report: array<atomic<u32>>;

// `Task.variation` when the individuals are drawn or given, not varied.
const INITIALISING = 0u;

// A workgroup serves up to MEMBERS individuals of one task, from `first_individual` on.
var<private> task: Task;
var<private> first_individual: u32;
// The individual that this invocation is working on.
var<private> individual: u32;
// This invocation's index among the ROW_LANES that share a row's chunks (vec4s).
var<private> row_lane: u32;
// Its index among the TEAM invocations that share an evaluation.
var<private> team_lane: u32;
// The most negative finite number, computed at run time so that no compiler can fold it.
var<private> lowest: Real;

fn lookup_word(index: u32) -> u32 {
    return control.lookup[task.plan.lookup + index];
}

fn lookup_real(index: u32) -> f32 {
    return bitcast<f32>(lookup_word(index));
}

fn load_task(workgroup_id: vec3<u32>, workgroups: vec3<u32>) {
    let group = control.header.first_group + workgroup_id.y * workgroups.x + workgroup_id.x;
    var low = 0u;
    if TASKS > 1u {
        var high = control.header.tasks;
        while high - low > 1u {
            let middle = (low + high) / 2u;
            if control.tasks[middle].first_group <= group {
                low = middle;
            } else {
                high = middle;
            }
        }
    }
    task = control.tasks[low];
    first_individual = (group - task.first_group) * control.header.members;
    lowest = -bitcast<Real>(INFINITY_BITS - Bits(control.header.six - 5u));
    // The grid is a rectangle, so it can hold more workgroups than were asked for.
    if group >= control.header.end_group {
        task.plan.size = 0u;
        task.trials = 0u;
    }
}
