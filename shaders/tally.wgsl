// Sums over a population, in integers so that the order of addition does not matter.
// Read by src/engine/gpu/readback.rs.

const REPORT_STAMP = 0u;
const REPORT_LOOP_CAP = 1u;
const TALLY_UNIT = 8388608.0;
const TALLY_SUMS = 6u;

// A workgroup's sums have room for 256 members. One with more has few threads, of at most 256
// members each, and they add their own sums straight to the task's.
const SUMS_BY_THREAD = MEMBERS > WORKGROUP;

// The individuals seen, those evaluated, then the variation's four sums.
var<workgroup> group_sums: array<atomic<u32>, TALLY_SUMS>;
var<private> thread_sums: array<u32, TALLY_SUMS>;

// Workgroup memory starts with any content. `rank_population` has the barrier after this.
fn clear_tally(thread: u32) {
    if !SUMS_BY_THREAD && thread < TALLY_SUMS {
        atomicStore(&group_sums[thread], 0u);
    }
}

fn add_to_sum(sum: u32, amount: u32) {
    if SUMS_BY_THREAD {
        thread_sums[sum] += amount;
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

fn flush_tally(thread: u32) {
    if SUMS_BY_THREAD {
        for (var sum = 0u; sum < TALLY_SUMS; sum++) {
            report_sum(sum, thread_sums[select(sum, 0u, sum == 1u)]);
        }
        return;
    }
    workgroupBarrier();
    if thread < TALLY_SUMS {
        report_sum(thread, atomicLoad(&group_sums[select(thread, 0u, thread == 1u)]));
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
        atomicStore(&report[control.header.report + REPORT_LOOP_CAP], 1u);
    }
}
