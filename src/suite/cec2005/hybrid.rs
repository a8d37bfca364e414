//! F15 to F25, the hybrid composition functions, each of ten components.

use super::Inputs;
use crate::suite::function::Basic::{
    self, Ackley, Elliptic, Griewank, GriewankRosenbrock, Rastrigin, Scaffer, Sphere, Weierstrass,
};
use crate::suite::function::{Component, Composition, Term, Transform};
use crate::suite::instance::Stream;
use crate::support::error::Result;

/// For each component i: its basic function f_i, σ_i, 1/λ_i, and the condition number of M_i.
struct Parameters {
    basics: [Basic; 10],
    sigmas: [f64; 10],
    inverse_lambdas: [f64; 10],
    conditions: [f64; 10],
}

fn twice(basics: [Basic; 5]) -> [Basic; 10] {
    std::array::from_fn(|index| basics[index / 2])
}

fn parameters(number: usize) -> Parameters {
    match number {
        15..=17 => Parameters {
            basics: twice([Rastrigin, Weierstrass, Griewank, Ackley, Sphere]),
            sigmas: [1.0; 10],
            inverse_lambdas: [1.0, 1.0, 0.1, 0.1, 12.0, 12.0, 6.4, 6.4, 20.0, 20.0],
            conditions: [2.0; 10],
        },
        18 | 20 => Parameters {
            basics: twice([Ackley, Rastrigin, Sphere, Weierstrass, Griewank]),
            sigmas: [1.0, 2.0, 1.5, 1.5, 1.0, 1.0, 1.5, 1.5, 2.0, 2.0],
            inverse_lambdas: [3.2, 6.4, 0.5, 1.0, 10.0, 20.0, 0.05, 0.1, 6.0, 12.0],
            conditions: [2.0, 3.0, 2.0, 3.0, 2.0, 3.0, 20.0, 30.0, 200.0, 300.0],
        },
        19 => {
            let mut narrow = parameters(18);
            (narrow.sigmas[0], narrow.inverse_lambdas[0]) = (0.1, 64.0);
            narrow
        }
        21 | 23 => Parameters {
            basics: twice([
                Scaffer,
                Rastrigin,
                GriewankRosenbrock,
                Weierstrass,
                Griewank,
            ]),
            sigmas: [1.0, 1.0, 1.0, 1.0, 1.0, 2.0, 2.0, 2.0, 2.0, 2.0],
            inverse_lambdas: [4.0, 20.0, 0.2, 1.0, 0.2, 1.0, 0.02, 0.1, 8.0, 40.0],
            conditions: [1.0; 10],
        },
        22 => Parameters {
            conditions: [10.0, 20.0, 50.0, 100.0, 200.0, 1e3, 2e3, 3e3, 4e3, 5e3],
            ..parameters(21)
        },
        _ => Parameters {
            basics: [
                Weierstrass,
                Scaffer,
                GriewankRosenbrock,
                Ackley,
                Rastrigin,
                Griewank,
                Scaffer,
                Rastrigin,
                Elliptic,
                Sphere,
            ],
            sigmas: [2.0; 10],
            inverse_lambdas: [0.1, 4.0, 1.0, 6.4, 1.0, 20.0, 10.0, 1.0, 20.0, 20.0],
            conditions: [100.0, 50.0, 30.0, 10.0, 5.0, 5.0, 4.0, 3.0, 2.0, 2.0],
        },
    }
}

fn optima(number: usize, inputs: &Inputs) -> Result<Vec<Vec<f64>>> {
    // F25's optimum must lie outside its starting box.
    let highest = if number >= 24 { 0.0 } else { 4.5 };
    let mut optima = vec![inputs.line(0, (-4.5, highest))?];
    optima.extend(inputs.lines(1, 9, (-4.5, 4.5))?);
    if let 18..=20 = number {
        optima[9].fill(0.0);
    }
    if number == 20 {
        let even = optima[0].iter_mut().skip(1).step_by(2);
        even.for_each(|o| *o = 5.0);
    }
    Ok(optima)
}

/// The `|N(0, 1)|` in f_max of the noisy component of F24 and F25. The organisers' code draws it
/// once at set-up; here a fixed stream makes it the same in every run and instance.
fn f_max_noise() -> f64 {
    Stream::new(0, "normaliser").normal().abs()
}

pub(super) fn function(number: usize, inputs: &Inputs) -> Result<Composition<f64>> {
    let parameters = parameters(number);
    let mut matrices = inputs.matrices(&parameters.conditions)?.into_iter();
    let mut components = Vec::new();
    for (index, centre) in optima(number, inputs)?.into_iter().enumerate() {
        let basic = parameters.basics[index];
        let term = Term {
            transform: match (basic, number, index) {
                (GriewankRosenbrock, ..) => Transform::LessOne,
                (_, 24.., 6 | 7) => Transform::Step,
                _ => Transform::None,
            },
            scale: parameters.inverse_lambdas[index],
            matrix: matrices.next(),
            ..Term::new(basic, inputs.dim, centre)
        };
        let noise = if number >= 24 && index == 9 { 0.1 } else { 0.0 };
        let component = Component::new(term, parameters.sigmas[index], noise, f_max_noise());
        if !component.is_normalised() {
            return Err(inputs.degenerate(index));
        }
        components.push(component);
    }
    Ok(Composition {
        components,
        stepped: number == 23,
        noise: if number == 17 { 0.2 } else { 0.0 },
    })
}
