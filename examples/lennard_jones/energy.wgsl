// The energy of a cluster of atoms, in units of the pair well's depth. x holds their coordinates.

const ATOMS = DIM / 3u;

fn objective(x: Point) -> Real {
    var atoms: array<vec3<Real>, ATOMS>;
    var energy: Real = 0.0;
    for (var i = 0u; i < ATOMS; i++) {
        let atom = vec3(x[3u * i], x[3u * i + 1u], x[3u * i + 2u]);
        for (var j = 0u; j < i; j++) {
            let gap = atom - atoms[j];
            let square = dot(gap, gap);
            let attraction = 1.0 / (square * square * square);
            energy += 4.0 * attraction * (attraction - 1.0);
        }
        atoms[i] = atom;
    }
    return energy;
}
