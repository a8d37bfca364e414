// Sums over a population, in integers so that the order of addition does not matter.
// Read by src/engine/gpu/readback.rs.

const REPORT_STAMP = 0u;
const REPORT_LOOP_CAP = 1u;
const TALLY_UNIT = 8388608.0;
const TALLY_SUMS = 6u;

// The individuals seen, those evaluated, then the variation's four sums.
var<workgroup> group_sums: array<atomic<u32>, TALLY_SUMS>;

fn tally_individual(evaluated: bool) {
    if team_lane == 0u {
        // Both counts fit one word until the workgroup is done, which saves an atomic.
        atomicAdd(&group_sums[0], 1u + (u32(evaluated) << 16u));
    }
}

// Adds a number in [0, 1] to one of the variation's sums.
fn tally(sum: u32, amount: f32) {
    if team_lane == 0u {
        atomicAdd(&group_sums[2u + sum], u32(amount * TALLY_UNIT + 0.5));
    }
}

// Adds the workgroup's sums to the task's, which are two words each.
fn flush_tally(thread: u32) {
    workgroupBarrier();
    if thread < TALLY_SUMS {
        var amount = atomicLoad(&group_sums[select(thread, 0u, thread == 1u)]);
        if thread < 2u {
            amount = (amount >> (16u * thread)) & 0xffffu;
        }
        if amount != 0u {
            let word = task.tally + 2u * thread;
            if atomicAdd(&report[word], amount) > ~amount {
                atomicAdd(&report[word + 1u], 1u);
            }
        }
    }
}

// Mesa ends every loop after its first pass once an invocation has made 65 535 passes in all,
// and says nothing. The count comes from a buffer so that this loop cannot be unrolled.
// Two passes would be too few: on OpenGL such a loop still gives the right result past the cap.
fn check_loop_cap() {
    let six = control.header.six;
    var passes = 0u;
    var trace = 1u;
    loop {
        passes++;
        trace *= 3u;
        if passes >= six {
            break;
        }
    }
    if trace != 729u {
        atomicStore(&report[REPORT_LOOP_CAP], 1u);
    }
}
