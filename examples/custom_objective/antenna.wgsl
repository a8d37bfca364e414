// A line of 2 * DIM antennas, half a wavelength apart and symmetric about the middle. x holds their
// amplitudes from the middle outwards. The value is the highest side lobe, in decibels relative to
// the main beam.
//
//     adepbx run examples/custom_objective/antenna.wgsl --dim 8 --bounds=0:1

// The side lobes are everything beyond this phase step between neighbours, in radians.
const BEAM_EDGE = 0.5;
const DIRECTIONS = 128u;
const PI = 3.141592653589793;

fn field(x: Point, phase: Real) -> Real {
    // Each cosine follows from the two before it.
    let factor = 2.0 * cos(phase);
    var wave = cos(0.5 * phase);
    var previous = wave;
    var sum: Real = 0.0;
    for (var i = 0u; i < DIM; i++) {
        sum += x[i] * wave;
        let next = factor * wave - previous;
        previous = wave;
        wave = next;
    }
    return sum;
}

fn objective(x: Point) -> Real {
    var highest: Real = 0.0;
    for (var i = 0u; i < DIRECTIONS; i++) {
        let phase = BEAM_EDGE + (PI - BEAM_EDGE) * Real(i) / Real(DIRECTIONS);
        highest = max(highest, abs(field(x, phase)));
    }
    return 20.0 * log(highest / field(x, 0.0)) / log(10.0);
}
