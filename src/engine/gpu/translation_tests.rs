//! The shaders as naga reads them. Metal and DX12 cannot run everywhere that these tests do, so
//! their shaders are only translated.

use naga::{Scalar, TypeInner};

use super::assembly::assemble;
use super::layout::BufferLayout;
use super::{Gpu, Program, wire};
use crate::algorithm::{self, Algorithm};
use crate::engine::{Region, SearchSpace, Workload};
use crate::problem::constraints::Constraints;
use crate::suite::{Classic, Data, Suite};
use crate::{Bounds, Goal, Precision, Problem, Table};

/// The shader that has every variation and every switch on.
fn module(gpu: &Gpu, problem: &Problem, shard_rows: Option<u64>) -> naga::Module {
    let dim = problem.bounds.dim();
    let program = Program::new(gpu.clone(), problem, Precision::F32).unwrap();
    let methods = Algorithm::all()
        .into_iter()
        .filter_map(|algorithm| algorithm.method());
    let variations = methods
        .filter_map(|method| method.traits(dim).variation)
        .chain([algorithm::Variation::Front, algorithm::Variation::Tries])
        .collect();
    let workload = Workload {
        regions: vec![Region::plain(16_385)],
        runs: 1,
        variations,
        redraws: true,
        survival: crate::algorithm::Survival::Penalised,
        ..Workload::default()
    };
    let ranked = Workload {
        regions: vec![Region::plain(1000)],
        device_top_ranks: Some(77),
        spare_pages: 1,
        ..workload.clone()
    };
    let workload = if gpu.acts_as_hardware && shard_rows.is_none() {
        ranked
    } else {
        workload
    };
    let bounds = Bounds::uniform(dim, 1.0..=2.0)
        .unwrap()
        .with_integers([0])
        .and_then(|bounds| bounds.with_logarithmic([1]))
        .unwrap();
    let constraints = Some(program.constraints).filter(|own| own.separate);
    let constraints = constraints.unwrap_or(Constraints::VIOLATION);
    let space =
        SearchSpace::new(&bounds, None, Precision::F32, constraints, Goal::Minimize).unwrap();
    let space = space.with_objectives(program.objectives);
    let mut layout = BufferLayout::new(&program, &workload, &space).unwrap();
    layout.shard_rows = shard_rows.unwrap_or(layout.shard_rows);

    let source = assemble(&program, &layout, &space);
    naga::front::wgsl::parse_str(&source)
        .unwrap_or_else(|error| panic!("{}", error.emit_to_string(&source)))
}

/// Asserts that `T` has the fields of the WGSL struct `name`, with their offsets and types.
fn assert_same_layout<T: bytemuck::Pod + std::fmt::Debug>(module: &naga::Module, name: &str) {
    /// How `Debug` shows a value of this type at `offset`, if word n holds the bits n.
    fn shown(module: &naga::Module, ty: &naga::Type, offset: u32) -> String {
        let part = |ty, start| shown(module, &module.types[ty], offset + start);
        match &ty.inner {
            TypeInner::Scalar(Scalar::U32) => (offset / 4).to_string(),
            TypeInner::Scalar(Scalar::F32) => format!("{:?}", f32::from_bits(offset / 4)),
            &TypeInner::Array { base, stride, .. } => {
                let starts = (0..ty.inner.size(module.to_ctx())).step_by(stride as usize);
                let items = Vec::from_iter(starts.map(|start| part(base, start)));
                format!("[{}]", items.join(", "))
            }
            TypeInner::Struct { members, .. } => {
                let fields = members.iter().map(|member| {
                    let name = member.name.as_ref().unwrap();
                    format!("{name}: {}", part(member.ty, member.offset))
                });
                let fields = Vec::from_iter(fields).join(", ");
                format!("{} {{ {fields} }}", ty.name.as_ref().unwrap())
            }
            other => panic!("{other:?} is not shared with the host"),
        }
    }
    let mut types = module.types.iter().map(|(_, ty)| ty);
    let ty = types.find(|ty| ty.name.as_deref() == Some(name)).unwrap();
    let words: Vec<_> = (0..ty.inner.size(module.to_ctx()) / 4).collect();
    let ours: &T = bytemuck::from_bytes(bytemuck::cast_slice(&words));
    let ours = format!("{ours:?}");
    assert_eq!(ours.trim_start_matches("Device"), shown(module, ty, 0));
}

#[test]
fn the_host_and_the_shader_lay_out_their_structs_alike() {
    let sphere = Classic::Sphere.problem(2).unwrap();
    let module = module(&Gpu::best().unwrap(), &sphere, None);
    assert_same_layout::<wire::Header>(&module, "Header");
    assert_same_layout::<wire::DeviceTask>(&module, "Task");
    assert_same_layout::<algorithm::CauchyParameters>(&module, "CauchyParameters");
    assert_same_layout::<algorithm::FrontParameters>(&module, "FrontParameters");
    assert_same_layout::<algorithm::JdeParameters>(&module, "JdeParameters");
    assert_same_layout::<algorithm::SadeParameters>(&module, "SadeParameters");
    assert_same_layout::<algorithm::SrtdeParameters>(&module, "SrtdeParameters");
    assert_same_layout::<algorithm::SwarmParameters>(&module, "SwarmParameters");
    assert_same_layout::<algorithm::TriesParameters>(&module, "TriesParameters");
}

fn translate(gpu: &Gpu, problem: &Problem, shard_rows: Option<u64>) {
    let module = module(gpu, problem, shard_rows);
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
    let mut gpu = Gpu::best().unwrap();
    gpu.acts_as_hardware = false;
    translate(&gpu, &Classic::Sphere.problem(10).unwrap(), None);
    gpu.acts_as_hardware = true;
    translate(&gpu, &Classic::Sphere.problem(20_000).unwrap(), None);
    for dim in [10, 200] {
        let bounds = Bounds::uniform(dim, 0.0..=1.0).unwrap();
        let objective = "fn objective(x: Point) -> Real { return sin(x[0]); } fn violation(x: Point) -> Real { return x[1]; }";
        let separate = "fn objective(x: Point) -> Real { return normal_random(); } fn equalities(x: Point) -> array<Real, 2> { return array<Real, 2>(x[0], x[1]); }";
        let several =
            "fn objectives(x: Point) -> array<Real, 2> { return array<Real, 2>(x[0], x[1]); }";
        let term = "fn term(x: Point, row: Row) -> Real { return x[0] * row[2]; }";
        let mut problems = vec![
            Problem::wgsl(objective, bounds.clone()),
            Problem::wgsl(term, bounds.clone()).with_table(Table::new(3, vec![1.0; 3000]).unwrap()),
            Problem::wgsl(separate, bounds.clone()),
            Problem::wgsl(several, bounds.clone()),
            Problem::ask_tell_constrained(bounds),
        ];
        translate(&gpu, &problems[0], Some(10_000));
        let classics = Classic::ALL.iter().map(|classic| classic.problem(dim));
        let cec2005 =
            (1..=25).map(|number| Suite::Cec2005.problem(number, dim, &Data::Instance(1)));
        problems.extend(classics.chain(cec2005).map(Result::unwrap));
        for problem in &problems {
            translate(&gpu, problem, None);
        }
    }
    for function in 1..=20 {
        let problem = Suite::Cec2010.problem(function, 1000, &Data::Instance(1));
        translate(&gpu, &problem.unwrap(), None);
    }
}
