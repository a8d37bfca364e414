//! Tests named `f64_*` need an adapter with f64.

mod errors;
mod running;

use super::{UserSource, prepare};
use crate::engine::gpu::math::probe::{kernel, run};
use crate::problem::Precision;
use crate::wgsl::native::NativeSource;

/// Prepares a source in two dimensions.
fn prepared(precision: Precision, source: &str, columns: Option<usize>) -> UserSource {
    prepare("model.wgsl", source, precision, 2, columns).unwrap_or_else(|error| panic!("{error}"))
}

/// Runs `call` on the adapter at the point (`a`, `b`), in a kernel that declares common names.
fn evaluate(precision: Precision, user: &UserSource, call: &str, point: [f64; 2]) -> f64 {
    let UserSource {
        directives, body, ..
    } = user;
    let kernel = kernel(precision, call);
    let module = format!(
        "{directives}{kernel}
        const DIM = 2u; alias Point = array<Real, DIM>;
        const COLUMNS = 3u; alias Row = array<Real, COLUMNS>;
        const PI = 0; const params = 0; fn random() {{}} fn trial() {{}}
        {body}const after_the_body = 0; const_assert after_the_body == 0;"
    );
    run(precision, &module, &[point])[0]
}

fn value(precision: Precision, source: &str, point: [f64; 2]) -> f64 {
    let user = prepared(precision, source, None);
    let value = evaluate(precision, &user, "user_objective(Point(a, b))", point);
    let native = NativeSource::new("model.wgsl", source, precision, 2, None).unwrap();
    let twin = native.points(&point, &[[0; 2]], None).unwrap()[0];
    let close = (twin - value).abs() <= 16.0 * precision.epsilon() * value.abs();
    assert!(
        close || twin.total_cmp(&value).is_eq(),
        "{twin} natively, {value} on the GPU: {source}"
    );
    value
}

/// An objective with these statements.
fn objective(statements: &str) -> String {
    format!("fn objective(x: Point) -> Real {{ {statements} }}")
}
