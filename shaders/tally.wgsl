// Provides `tally`: sums over a population, in fixed point so that their order does not matter.
// Uses `task` and `row_lane` (control.wgsl). Read by src/engine/gpu/readback.rs.
// A member is one of a workgroup's individuals. A task is one population's part of a generation.

const REPORT_STAMP = 0u;
const REPORT_LOOP_CAP = 1u;
const TALLY_UNIT = 8388608.0;
const TALLY_SUMS = 6u;

// A workgroup's 32-bit sums hold 256 members. A workgroup with more members than invocations gives
// each invocation at most 256, and each adds its own sums directly to the task's.
const PRIVATE_SUMS = MEMBERS > WORKGROUP;

// The individuals seen, those evaluated, then the variation's four sums.
var<workgroup> group_sums: array<atomic<u32>, TALLY_SUMS>;
var<private> private_sums: array<u32, TALLY_SUMS>;

// Workgroup memory is not zeroed. The barrier after this call is in `rank_population`.
fn clear_tally(local_id: u32) {
    if !PRIVATE_SUMS && local_id < TALLY_SUMS {
        atomicStore(&group_sums[local_id], 0u);
    }
}

fn add_to_sum(sum: u32, amount: u32) {
    if PRIVATE_SUMS {
        private_sums[sum] += amount;
    } else if row_lane == 0u {
        atomicAdd(&group_sums[sum], amount);
    }
}

fn tally_individual(evaluated: bool) {
    // Both counts fit one word until the workgroup is done, which saves an atomic.
    add_to_sum(0u, 1u + (u32(evaluated) << 16u));
}

// Adds a number in [0, 1] to one of the variation's sums.
fn tally(sum: u32, amount: f32) {
    add_to_sum(2u + sum, u32(amount * TALLY_UNIT + 0.5));
}

// Adds to one of the task's sums, which are two words each.
fn report_sum(sum: u32, word: u32) {
    let amount = select(word, (word >> (16u * (sum & 1u))) & 0xffffu, sum < 2u);
    if amount != 0u && atomicAdd(&report[task.tally + 2u * sum], amount) > ~amount {
        atomicAdd(&report[task.tally + 2u * sum + 1u], 1u);
    }
}

fn flush_tally(local_id: u32) {
    if PRIVATE_SUMS {
        for (var sum = 0u; sum < TALLY_SUMS; sum++) {
            report_sum(sum, private_sums[select(sum, 0u, sum == 1u)]);
        }
        return;
    }
    workgroupBarrier();
    if local_id < TALLY_SUMS {
        report_sum(local_id, atomicLoad(&group_sums[select(local_id, 0u, local_id == 1u)]));
    }
}

// Mesa silently ends every loop after one iteration once an invocation has made 65 535 in total.
// The count comes from a buffer so that this loop cannot be unrolled. Two iterations would be too
// few: on OpenGL such a loop still gives the right result past the cap.
fn check_loop_cap() {
    let six = control.header.six;
    var iterations = 0u;
    var trace = 1u;
    loop {
        iterations++;
        trace *= 3u;
        if iterations >= six {
            break;
        }
    }
    if trace != 729u {
        atomicStore(&report[control.header.report + REPORT_LOOP_CAP], 1u);
    }
}
