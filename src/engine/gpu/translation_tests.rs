//! Metal and DX12 cannot run everywhere that these tests do, so their shaders are only translated.

use super::assembly::assemble;
use super::layout::Layout;
use super::{Gpu, Program};
use crate::algorithm::Algorithm;
use crate::engine::{Batch, Region, Space};
use crate::suite::{Classic, Data, Suite};
use crate::{Bounds, Goal, Precision, Problem, Table};

/// Translates the shader that has every variation and every switch on.
fn translate(gpu: &Gpu, problem: &Problem, shard_rows: Option<u64>) {
    let dim = problem.bounds.dim();
    let program = Program::new(gpu.clone(), problem, Precision::F32).unwrap();
    let methods = Algorithm::all()
        .into_iter()
        .filter_map(|algorithm| algorithm.method());
    let variations = methods.map(|method| method.traits(dim).variation).collect();
    let batch = Batch {
        regions: vec![Region::plain(16_385)],
        runs: 1,
        variations,
        redraws: true,
        sample: 0,
    };
    let bounds = Bounds::uniform(dim, 0.0..=1.0)
        .unwrap()
        .with_integers([0])
        .unwrap();
    let space = Space::new(&bounds, None, Precision::F32, true, Goal::Minimize).unwrap();
    let mut layout = Layout::new(&program, &batch, &space).unwrap();
    layout.shard_rows = shard_rows.unwrap_or(layout.shard_rows);

    let source = assemble(&program, &layout, &space);
    let module = naga::front::wgsl::parse_str(&source)
        .unwrap_or_else(|error| panic!("{}", error.emit_to_string(&source)));
    let mut validator = naga::valid::Validator::new(
        naga::valid::ValidationFlags::all(),
        naga::valid::Capabilities::empty(),
    );
    let info = validator.validate(&module).unwrap();

    let options = naga::back::msl::Options {
        lang_version: (2, 1),
        fake_missing_bindings: true,
        ..Default::default()
    };
    let (metal, names) =
        naga::back::msl::write_string(&module, &info, &options, &Default::default()).unwrap();
    assert!(
        metal.contains("kernel void generation")
            && names.entry_point_names.iter().all(Result::is_ok)
    );

    let (mut hlsl, options, pipeline) = (String::new(), Default::default(), Default::default());
    let written = naga::back::hlsl::Writer::new(&mut hlsl, &options, &pipeline)
        .write(&module, &info, None)
        .unwrap();
    assert!(
        hlsl.contains("void generation(") && written.entry_point_names.iter().all(Result::is_ok)
    );
}

#[test]
fn every_f32_shader_translates_to_msl_and_hlsl() {
    let gpu = Gpu::best().unwrap();
    for dim in [10, 200] {
        let bounds = Bounds::uniform(dim, 0.0..=1.0).unwrap();
        let objective = "fn objective(x: Point) -> Real { return sin(x[0]); } fn violation(x: Point) -> Real { return x[1]; }";
        let term = "fn term(x: Point, row: Row) -> Real { return x[0] * row[2]; }";
        let mut problems = vec![
            Problem::wgsl(objective, bounds.clone()),
            Problem::wgsl(term, bounds.clone()).with_table(Table::new(3, vec![1.0; 3000]).unwrap()),
            Problem::ask_tell_constrained(bounds),
        ];
        translate(&gpu, &problems[0], Some(10_000));
        problems.extend(
            Classic::ALL
                .iter()
                .map(|classic| classic.problem(dim).unwrap()),
        );
        problems.extend((1..=25).map(|function| {
            Suite::Cec2005
                .problem(function, dim, &Data::Instance(1))
                .unwrap()
        }));
        problems
            .iter()
            .for_each(|problem| translate(&gpu, problem, None));
    }
    for function in 1..=20 {
        translate(
            &gpu,
            &Suite::Cec2010
                .problem(function, 1000, &Data::Instance(1))
                .unwrap(),
            None,
        );
    }
}
