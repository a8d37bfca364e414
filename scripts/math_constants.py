"""Writes shaders/math/f32.wgsl and f64.wgsl: all that differs between the two widths.

Needs mpmath. Run it from the root of the repository.
"""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import mpmath as mp

mp.mp.prec = 1400


@dataclass(frozen=True)
class Format:
    width: int
    fraction_bits: int
    bias: int
    # Below 2^near_bits, the count of quarter turns times a piece of pi/2 is exact.
    near_bits: int
    # The bits that `float_head` keeps: a product of two heads (three in f64) is exact.
    head_bits: int
    # exp has overflowed or underflowed well before this argument.
    exp_limit: int
    fence: float
    # The number of coefficients for sin, cos, exp, log and atan.
    terms: tuple[int, int, int, int, int]

    def real(self, value: mp.mpf) -> str:
        nearest = rounded(value, self.fraction_bits + 1)
        return repr(float(nearest)) if self.width == 64 else f"{float(nearest):.9e}"

    def word(self, value: int) -> str:
        return f"0x{value:0{self.width // 4}x}{'lu' if self.width == 64 else 'u'}"


def rounded(value: mp.mpf, bits: int) -> mp.mpf:
    with mp.workprec(bits):
        return +mp.mpf(value)


def pieces(value: mp.mpf, bits: int, count: int) -> list[mp.mpf]:
    """Numbers that sum to `value`, all but the last of `bits` bits."""
    if count == 1:
        return [value]
    head = rounded(value, bits)
    return [head, *pieces(value - head, bits, count - 1)]


def constants(form: Format) -> list[str]:
    name, word = f"f{form.width}", f"u{form.width}"
    digits = form.fraction_bits + 1
    infinity = (2 * form.bias + 1) << form.fraction_bits
    doublings = int(form.exp_limit / mp.ln2 + 1).bit_length()
    ln2 = pieces(+mp.ln2, digits - doublings, 2)
    quarter_turn = pieces(mp.pi / 2, digits - form.near_bits, 4)
    rows = [
        ("WIDTH", "u32", form.width),
        ("FRACTION_BITS", "u32", form.fraction_bits),
        ("BIAS", "i32", form.bias),
        ("MAGNITUDE", word, form.word((1 << (form.width - 1)) - 1)),
        ("SIGN", word, form.word(1 << (form.width - 1))),
        ("INFINITY", word, form.word(infinity)),
        ("NAN", word, form.word(infinity | 1 << (form.fraction_bits - 1))),
        ("FRACTION", word, form.word((1 << form.fraction_bits) - 1)),
        ("LEADING_ONE", word, form.word(1 << form.fraction_bits)),
        ("HALF_WORD", word, form.word((1 << form.width // 2) - 1)),
        ("HEAD", word, form.word((1 << form.width) - (1 << (digits - form.head_bits)))),
        ("WORD_UNIT", name, form.real(mp.mpf(2) ** -form.width)),
        ("FENCE", name, form.fence),
        ("EXP_LIMIT", name, float(form.exp_limit)),
        ("NEAR", name, float(1 << form.near_bits)),
        ("PI", name, form.real(mp.pi)),
        ("LOG2_E", name, form.real(1 / mp.ln2)),
        ("LN_2", name, form.real(mp.ln2)),
        ("LN_2_HEAD", name, form.real(ln2[0])),
        ("LN_2_TAIL", name, form.real(ln2[1])),
        *((f"HALF_PI_{i}", name, form.real(piece)) for i, piece in enumerate(quarter_turn)),
    ]
    return [f"const {name.upper()}_{key}: {kind} = {value};" for key, kind, value in rows]


def polynomials(form: Format) -> list[str]:
    root = mp.sqrt
    fits: list[tuple[str, str, Callable[[mp.mpf], mp.mpf], list[float]]] = [
        ("sin", "(sin(r) - r) / r^3 at z = r^2", lambda z: (mp.sin(root(z)) / root(z) - 1) / z, [0, 0.62]),
        ("cos", "(cos(r) - 1 + r^2 / 2) / r^4 at z = r^2", lambda z: (mp.cos(root(z)) - 1 + z / 2) / z**2, [0, 0.62]),
        ("exp", "(exp(z) - 1 - z) / z^2", lambda z: (mp.expm1(z) - z) / z**2, [-0.3467, 0.3468]),
        ("log", "2 (atanh(s) - s - s^3 / 3) / s^5 at z = s^2", lambda z: 2 * (mp.atanh(root(z)) / root(z) - 1 - z / 3) / z**2, [0, 0.0295]),
        ("atan", "(atan(t) - t) / t^3 at z = t^2", lambda z: (mp.atan(root(z)) / root(z) - 1) / z, [0, 0.25]),
    ]
    name, lines = f"f{form.width}", []
    for (key, meaning, function, interval), terms in zip(fits, form.terms):
        with mp.workprec(200):
            first, *rest = mp.chebyfit(function, interval, terms)
        lines += [
            "",
            f"// Chebyshev fit of {meaning}, z in {interval}.",
            f"fn {name}_{key}_series(z: {name}) -> {name} {{",
            f"    var sum: {name} = {form.real(first)};",
            *(f"    sum = sum * z {'-' if c < 0 else '+'} {form.real(abs(c))};" for c in rest),
            "    return sum;",
            "}",
        ]
    return lines


def two_over_pi(form: Format) -> list[str]:
    last_start = (form.width + form.bias - form.fraction_bits - 2) // form.width
    blocks = last_start // 4 + 1
    words = [form.word(int(2 / mp.pi * 2 ** (form.width * i)) % 2**form.width) for i in range(4 * blocks)]
    vectors = [f"vec4({', '.join(words[4 * i : 4 * i + 4])})" for i in range(blocks)]
    return [
        "",
        "// Four words of 2 / pi, whose word 0 is the whole part. Selecting keeps the table out of",
        "// per-thread memory, where an array with a run-time index would be copied.",
        f"fn f{form.width}_two_over_pi(block: u32) -> vec4<u{form.width}> {{",
        f"    var words = {vectors[0]};",
        *(f"    words = select(words, {vectors[i]}, block == {i}u);" for i in range(1, blocks)),
        "    return words;",
        "}",
    ]


def main() -> None:
    for form in (
        Format(32, 23, 127, 12, 12, 110, 1e30, (4, 3, 6, 3, 6)),
        Format(64, 52, 1023, 20, 17, 760, 1e300, (7, 6, 11, 8, 13)),
    ):
        lines = ["// Written by scripts/math_constants.py.", ""]
        lines += constants(form) + polynomials(form) + two_over_pi(form)
        Path(f"shaders/math/f{form.width}.wgsl").write_text("\n".join(lines) + "\n")


if __name__ == "__main__":
    main()
