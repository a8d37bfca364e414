mod accuracy;
mod control;
mod generated;
mod limits;
mod values;

use wgpu::naga::front::wgsl;
use wgpu::naga::valid::{Capabilities, ValidationFlags, Validator};

use super::{Machine, Routine, Unsupported};

/// The function named `f`.
fn compile(source: &str, shared: &[bool]) -> Result<Routine, Unsupported> {
    let module =
        wgsl::parse_str(source).unwrap_or_else(|error| panic!("{}", error.emit_to_string(source)));
    let info = Validator::new(ValidationFlags::all(), Capabilities::all())
        .validate(&module)
        .unwrap_or_else(|error| panic!("{}", error.emit_to_string(source)));
    let mut functions = module.functions.iter();
    let (function, _) = functions
        .find(|(_, function)| function.name.as_deref() == Some("f"))
        .unwrap();
    Routine::new(&module, &info, function, shared)
}

/// Maps a function of one scalar over `inputs`.
fn map(source: &str, inputs: &[f64]) -> Vec<f64> {
    let mut out = vec![0.0; inputs.len()];
    let routine = compile(source, &[false]).unwrap();
    routine
        .run(&mut Machine::default(), inputs.len(), &[inputs], &mut out)
        .unwrap();
    out
}

#[track_caller]
fn assert_matches(source: &str, expected: impl Fn(u32) -> u32) {
    let inputs: Vec<_> = (0..300).map(f64::from).collect();
    let expected: Vec<_> = (0..300).map(|n| f64::from(expected(n))).collect();
    assert_eq!(map(source, &inputs), expected);
}
