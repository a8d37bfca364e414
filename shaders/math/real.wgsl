// The names that kernels use, in the run's precision.

alias Real = Float;
alias Vector = vec4<Real>;
alias Bits = FloatBits;

fn real_is_nan(x: Real) -> bool { return float_is_nan(x); }
fn real_is_finite(x: Real) -> bool { return float_is_finite(x); }
fn real_sin(x: Real) -> Real { return float_sin(x); }
fn real_cos(x: Real) -> Real { return float_cos(x); }
fn real_exp(x: Real) -> Real { return float_exp(x); }
fn real_expm1(x: Real) -> Real { return float_expm1(x); }
fn real_log(x: Real) -> Real { return float_log(x); }
fn real_log1p(x: Real) -> Real { return float_log1p(x); }
fn real_round(x: Real) -> Real { return float_round(x); }
fn real_trunc(x: Real) -> Real { return float_trunc(x); }
fn real_pow(x: Real, y: Real) -> Real { return float_pow(x, y); }

fn vector_sin(x: Vector) -> Vector {
    return Vector(real_sin(x.x), real_sin(x.y), real_sin(x.z), real_sin(x.w));
}

fn vector_cos(x: Vector) -> Vector {
    return Vector(real_cos(x.x), real_cos(x.y), real_cos(x.z), real_cos(x.w));
}
