//! F15 to F25: compositions of ten components.

use super::Inputs;
use crate::suite::function::Block::{
    self, Ackley, Elliptic, Griewank, GriewankRosenbrock, Rastrigin, Scaffer, Sphere, Weierstrass,
};
use crate::suite::function::{Component, Composition, Term, Warp};
use crate::suite::instance::Stream;
use crate::support::error::Result;

/// The ten components' blocks, widths σ, scales 1/λ, and matrices' condition numbers.
struct Recipe {
    blocks: [Block; 10],
    widths: [f64; 10],
    scales: [f64; 10],
    conditions: [f64; 10],
}

fn twice(blocks: [Block; 5]) -> [Block; 10] {
    std::array::from_fn(|index| blocks[index / 2])
}

fn recipe(number: usize) -> Recipe {
    match number {
        15..=17 => Recipe {
            blocks: twice([Rastrigin, Weierstrass, Griewank, Ackley, Sphere]),
            widths: [1.0; 10],
            scales: [1.0, 1.0, 0.1, 0.1, 12.0, 12.0, 6.4, 6.4, 20.0, 20.0],
            conditions: [2.0; 10],
        },
        18 | 20 => Recipe {
            blocks: twice([Ackley, Rastrigin, Sphere, Weierstrass, Griewank]),
            widths: [1.0, 2.0, 1.5, 1.5, 1.0, 1.0, 1.5, 1.5, 2.0, 2.0],
            scales: [3.2, 6.4, 0.5, 1.0, 10.0, 20.0, 0.05, 0.1, 6.0, 12.0],
            conditions: [2.0, 3.0, 2.0, 3.0, 2.0, 3.0, 20.0, 30.0, 200.0, 300.0],
        },
        19 => {
            let mut narrow = recipe(18);
            (narrow.widths[0], narrow.scales[0]) = (0.1, 64.0);
            narrow
        }
        21 | 23 => Recipe {
            blocks: twice([
                Scaffer,
                Rastrigin,
                GriewankRosenbrock,
                Weierstrass,
                Griewank,
            ]),
            widths: [1.0, 1.0, 1.0, 1.0, 1.0, 2.0, 2.0, 2.0, 2.0, 2.0],
            scales: [4.0, 20.0, 0.2, 1.0, 0.2, 1.0, 0.02, 0.1, 8.0, 40.0],
            conditions: [1.0; 10],
        },
        22 => Recipe {
            conditions: [10.0, 20.0, 50.0, 100.0, 200.0, 1e3, 2e3, 3e3, 4e3, 5e3],
            ..recipe(21)
        },
        _ => Recipe {
            blocks: [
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
            widths: [2.0; 10],
            scales: [0.1, 4.0, 1.0, 6.4, 1.0, 20.0, 10.0, 1.0, 20.0, 20.0],
            conditions: [100.0, 50.0, 30.0, 10.0, 5.0, 5.0, 4.0, 3.0, 2.0, 2.0],
        },
    }
}

fn centres(number: usize, inputs: &Inputs) -> Result<Vec<Vec<f64>>> {
    // F25's optimum must lie outside its starting box.
    let highest = if number >= 24 { 0.0 } else { 4.5 };
    let mut centres = vec![inputs.line(0, (-4.5, highest))?];
    centres.extend(inputs.lines(1, 9, (-4.5, 4.5))?);
    if let 18..=20 = number {
        centres[9].fill(0.0);
    }
    if number == 20 {
        centres[0]
            .iter_mut()
            .skip(1)
            .step_by(2)
            .for_each(|even| *even = 5.0);
    }
    Ok(centres)
}

/// The `|N|` in the normaliser of F24's and F25's noisy component, which the organisers draw once
/// at set-up. A fixed stream makes it the same in every run and instance.
fn normaliser_draw() -> f64 {
    Stream::new(0, "normaliser").normal().abs()
}

pub(super) fn function(number: usize, inputs: &Inputs) -> Result<Composition<f64>> {
    let recipe = recipe(number);
    let mut matrices = inputs.matrices(&recipe.conditions)?.into_iter();
    let mut components = Vec::new();
    for (index, centre) in centres(number, inputs)?.into_iter().enumerate() {
        let block = recipe.blocks[index];
        let term = Term {
            warp: match (block, number, index) {
                (GriewankRosenbrock, ..) => Warp::LessOne,
                (_, 24.., 6 | 7) => Warp::Step,
                _ => Warp::None,
            },
            scale: recipe.scales[index],
            matrix: matrices.next(),
            ..Term::new(block, inputs.dim, centre)
        };
        let noise = if number >= 24 && index == 9 { 0.1 } else { 0.0 };
        let component = Component::new(term, recipe.widths[index], noise, normaliser_draw());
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
