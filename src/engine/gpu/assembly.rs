//! Puts one shader together, specialised on the problem and the workload.
//! A chunk is a vec4 of four consecutive variables. A variation is an algorithm's mutation and
//! crossover.
//! The workload is the populations and operators that an engine must allocate and compile for.

use std::collections::BTreeSet;

use super::Program;
use super::form::{self, TrialStorage};
use super::layout::BufferLayout;
use super::wire::FIXED_BINDINGS;
use crate::algorithm::{Survival, Variation};
use crate::engine::{Region, SearchSpace};
use crate::problem::Precision;
use crate::wgsl::math;

const STAGES: [&str; 9] = [
    wgsl!("control"),
    wgsl!("hash"),
    wgsl!("random"),
    wgsl!("score"),
    wgsl!("tally"),
    wgsl!("trial"),
    wgsl!("logarithmic"),
    wgsl!("survival/one_to_one"),
    wgsl!("generation"),
];

/// The prefix of a variation's functions, and the files that it needs.
fn variation_source(variation: Variation) -> (&'static str, &'static [&'static str]) {
    const ADEPBX: &str = wgsl!("variation/adepbx");
    const DE: &str = wgsl!("variation/de");
    const ARCHIVE: &str = wgsl!("variation/archive");
    match variation {
        Variation::Adepbx => ("adepbx", &[ADEPBX]),
        Variation::Rand => ("rand", &[DE]),
        Variation::TargetToBest => ("target_to_best", &[DE]),
        Variation::Jade => ("jade", &[ARCHIVE, wgsl!("variation/jade")]),
        Variation::Jde => ("jde", &[DE, wgsl!("variation/jde")]),
        Variation::Sade => ("sade", &[DE, wgsl!("variation/sade")]),
        Variation::Swarm => ("swarm", &[wgsl!("variation/swarm")]),
        Variation::Shade => ("shade", &[ARCHIVE, wgsl!("variation/shade")]),
        Variation::Srtde => ("srtde", &[wgsl!("variation/srtde")]),
        Variation::Tries => ("tries", &[ADEPBX, wgsl!("variation/tries")]),
        Variation::Front => ("front", &[wgsl!("variation/front")]),
    }
}

pub(super) fn assemble(program: &Program, layout: &BufferLayout, space: &SearchSpace) -> String {
    let workload = &layout.workload;
    let (form, (ranked, lists_all)) = (layout.form, form::ranked(workload));
    let counts = [
        ("DIM", space.dim()),
        ("CHUNKS", layout.stride() / 4),
        ("TASKS", workload.region_count()),
        ("TEAM", program.team),
        ("WORKGROUP", form.workgroup),
        ("MEMBERS", form.members),
        ("ROW_LANES", form.row_lanes),
        ("TILE", form.tile),
        ("CONSTRAINTS", space.constraints.count()),
        ("EQUALITIES", space.constraints.equalities),
        ("OBJECTIVES", space.objectives),
        ("RANKED", ranked),
        ("PENALTY_SAMPLE", workload.penalty_sample()),
        ("TOP_RANKS", workload.device_top_ranks.unwrap_or(0)),
    ];
    let sketches = workload.regions.iter().any(Region::may_be_sketched);
    let switches = [
        ("CONSTRAINED", space.constrained),
        ("INTEGERS", space.has_integers()),
        ("LOGARITHMS", space.has_logarithms()),
        ("SEPARATE", space.constraints.separate),
        ("REDRAWS", workload.redraws),
        ("SKETCHES", sketches),
        ("LISTS_ALL", lists_all),
        ("ON_CARD", program.gpu.acts_as_hardware),
        ("EXTERNAL", program.external),
    ];
    let mut source = program.directives.clone() + &math::library(space.precision);
    source.extend(counts.map(|(name, count)| format!("const {name} = {count}u;\n")));
    source.extend(switches.map(|(name, on)| format!("const {name} = {on};\n")));
    source += match space.precision {
        Precision::F32 => wgsl!("precision/f32"),
        Precision::F64 => wgsl!("precision/f64"),
    };
    source += &constants(layout);
    source.extend(STAGES);
    let tolerance = space.constraints.tolerance;
    source += &match space.precision {
        Precision::F32 => format!(
            "const EQUALITY_TOLERANCE = {}u;\n",
            (tolerance as f32).to_bits()
        ),
        Precision::F64 => format!("const EQUALITY_TOLERANCE = {}lu;\n", tolerance.to_bits()),
    };
    let (rule, file) = match workload.survival {
        Survival::OneToOne => ("one_to_one", ""),
        Survival::Penalised => ("penalised", wgsl!("survival/penalised")),
        Survival::Deferred => ("deferred", wgsl!("survival/deferred")),
    };
    source += &format!(
        "{file}fn selection_rule(parent: Score, trial: Score) -> Selection {{ return {rule}(parent, trial); }}\n"
    );
    source += match workload.device_top_ranks {
        Some(_) => concat!(wgsl!("ranking/window"), wgsl!("ranking/device")),
        None => wgsl!("ranking/host"),
    };
    source.extend(workload.device_top_ranks.map(|_| wgsl!("ranking/penalty")));
    const COOPERATIVE: &str = wgsl!("form/cooperative");
    source.extend(match form.storage {
        TrialStorage::Registers => [wgsl!("form/solo"), "", ""],
        TrialStorage::Shared => [COOPERATIVE, wgsl!("form/tile"), wgsl!("form/shared")],
        TrialStorage::Transposed => [COOPERATIVE, wgsl!("form/tile"), wgsl!("form/transposed")],
        TrialStorage::InPlace => [COOPERATIVE, wgsl!("form/in_place"), ""],
    });
    let atomic = form.storage == TrialStorage::InPlace && program.team > 1;
    source + &rows(layout, atomic) + &variations(&workload.variations) + &program.source
}

/// The binding of the constants, and `datum` to read their data.
fn constants(layout: &BufferLayout) -> String {
    let (space, data) = match layout.uniform_data {
        Some([length, _]) => ("uniform", format!("array<Datum, {length}>")),
        None => ("storage, read", "array<Datum>".into()),
    };
    let mut source =
        format!("alias Data = {data};\n@group(0) @binding(1) var<{space}> constants: Constants;\n");
    let mut overflow = String::new();
    if let Some(([first, _], second)) = layout.uniform_data.zip(layout.overflow()) {
        let binding = FIXED_BINDINGS as usize + layout.shards();
        source += &format!(
            "@group(0) @binding({binding}) var<uniform> more_data: array<Datum, {second}>;\n"
        );
        overflow = format!("    if index >= {first}u {{ return more_data[index - {first}u]; }}\n");
    }
    source
        + &format!(
            "fn datum(index: u32) -> Datum {{\n{overflow}    return constants.data[index];\n}}\n"
        )
}

/// `load_chunk` and `store_chunk` over as many bindings as the rows need.
fn rows(layout: &BufferLayout, atomic: bool) -> String {
    let mut source = String::new();
    let element = if atomic { "atomic<u32>" } else { "Vector" };
    let words = layout.precision.bytes();
    let (mut loads, mut stores) = (String::new(), String::new());
    for shard in 0..layout.shards() as u64 {
        let binding = u64::from(FIXED_BINDINGS) + shard;
        source += &format!(
            "@group(0) @binding({binding}) var<storage, read_write> rows_{shard}: array<{element}>;\n"
        );
        let (first, end) = (shard * layout.shard_rows, (shard + 1) * layout.shard_rows);
        let guard = if end < layout.rows {
            format!("if row < {end}u ")
        } else {
            String::new()
        };
        let place = format!("(row - {first}u) * CHUNKS + chunk");
        let mut load = format!("rows_{shard}[{place}]");
        let mut store = format!("{load} = genes;");
        if atomic {
            let word = |index| format!("&rows_{shard}[({place}) * {words}u + {index}u]");
            (load, store) = atomic_chunk(words / 4, word);
        }
        loads += &format!("    {guard}{{ return {load}; }}\n");
        stores += &format!("    {guard}{{ {store} return; }}\n");
    }
    source
        + &format!("fn load_chunk(row: u32, chunk: u32) -> Vector {{\n{loads}}}\n")
        + &format!("fn store_chunk(row: u32, chunk: u32, genes: Vector) {{\n{stores}}}\n")
}

/// The expression that loads a chunk with atomics, and the statements that store `genes` likewise.
fn atomic_chunk(gene_words: usize, word: impl Fn(usize) -> String) -> (String, String) {
    let (mut genes, mut store) = (Vec::new(), String::new());
    for gene in 0..4 {
        let [low, high] = [gene * gene_words, (gene + 1) * gene_words - 1].map(&word);
        let bits = format!("bitcast<Bits>(genes[{gene}])");
        let mut loaded = format!("atomicLoad({low})");
        store += &format!("atomicStore({low}, u32({bits})); ");
        if gene_words > 1 {
            loaded = format!("join_words({loaded}, atomicLoad({high}))");
            store += &format!("atomicStore({high}, high_word({bits})); ");
        }
        genes.push(format!("bitcast<Real>({loaded})"));
    }
    (format!("Vector({})", genes.join(", ")), store)
}

/// The workload's variations, and the functions that dispatch on `task.variation`.
fn variations(variations: &[Variation]) -> String {
    let mut files = BTreeSet::new();
    let [mut preparations, mut mutations, mut records, mut genes] = [const { String::new() }; 4];
    for &variation in variations {
        let (name, needed) = variation_source(variation);
        let guard = format!("    if task.variation == {}u", variation as u32);
        mutations += &format!("{guard} {{ mutation = {name}_mutation(); }}\n");
        records += &format!("{guard} {{ {name}_record(mutation, outcome); }}\n");
        if matches!(variation, Variation::Swarm | Variation::Front) {
            genes += &format!("{guard} {{ return {name}_genes(mutation, parent, chunk); }}\n");
        }
        if variation == Variation::Tries {
            preparations += &format!("{guard} {{ rank_tries(local_id); }}\n");
        }
        files.extend(needed.iter().copied());
    }
    String::from_iter(files)
        + &format!(
            "fn variation_prepare(local_id: u32) {{\n{preparations}}}\n\
             fn variation_mutation() -> Mutation {{\n    var mutation: Mutation;\n{mutations}    return mutation;\n}}\n\
             fn variation_record(mutation: Mutation, outcome: Outcome) {{\n{records}}}\n\
             fn variation_genes(mutation: Mutation, parent: Vector, chunk: u32) -> Vector {{\n\
             {genes}    return de_trial_genes(mutation, parent, chunk);\n}}\n"
        )
}
