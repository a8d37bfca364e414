//! Counter-based randomness. Twin: `shaders/random.wgsl`, which describes each function.

pub(super) const DRAW_F: u32 = 0;
pub(super) const DRAW_CR: u32 = 2;
pub(super) const DRAW_J_RAND: u32 = 4;
pub(super) const DRAW_BASE: u32 = 5;
pub(super) const DRAW_GUIDE: u32 = 6;
pub(super) const DRAW_R1: u32 = 8;
pub(super) const DRAW_R2: u32 = 9;
pub(super) const DRAW_CHOICE: u32 = 10;
pub(super) const DRAW_NOISE: u32 = 12;
pub(super) const DRAW_ELITE: u32 = 0x100_0000;
pub(super) const DRAW_ARCHIVE: u32 = 0x200_0000;
pub(super) const DRAW_CROSS: u32 = 0x300_0000;
pub(super) const DRAW_UNIFORM: u32 = 0x400_0000;
pub(super) const DRAW_ROUND: u32 = 0x500_0000;
pub(super) const DRAW_EXTRA: u32 = 0x600_0000;
pub(super) const DRAW_USER: u32 = 0x700_0000;

const GOLDEN: u32 = 0x9e37_79b9;

#[inline(always)]
fn hash(counter: u32, key: u32) -> u32 {
    let first = (counter ^ counter >> 16).wrapping_mul(0x21f0_aaad) ^ key;
    let second = (first ^ first >> 15).wrapping_mul(0x735a_2d97);
    second ^ second >> 15
}

/// One individual's draws in one generation.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Draws([u32; 2]);

impl Draws {
    #[inline(always)]
    pub fn open([low, high]: [u32; 2], individual: u32) -> Self {
        let step = individual.wrapping_mul(GOLDEN);
        Self([
            hash(low.wrapping_add(step), high),
            hash(high.wrapping_add(step), low),
        ])
    }

    #[inline(always)]
    pub fn word(self, number: u32) -> u32 {
        hash(
            self.0[0].wrapping_add(number.wrapping_mul(GOLDEN)),
            self.0[1],
        )
    }

    #[inline(always)]
    pub fn unit(self, number: u32) -> f32 {
        (self.word(number) >> 8) as f32 / 16_777_216.0
    }

    #[inline(always)]
    pub fn below(self, number: u32, count: u32) -> u32 {
        ((u64::from(self.word(number)) * u64::from(count)) >> 32) as u32
    }

    #[inline(always)]
    pub fn other_than(self, number: u32, count: u32, a: u32) -> u32 {
        let index = self.below(number, count - 1);
        index + u32::from(index >= a)
    }

    #[inline(always)]
    pub fn other_than_two(self, number: u32, count: u32, a: u32, b: u32) -> u32 {
        let index = self.other_than(number, count - 1, a.min(b));
        index + u32::from(index >= a.max(b))
    }

    #[inline(always)]
    pub fn other_than_three(self, number: u32, count: u32, [a, b, c]: [u32; 3]) -> u32 {
        let (low, high) = (a.min(b).min(c), a.max(b).max(c));
        let index = self.other_than_two(number, count - 1, low, a ^ b ^ c ^ low ^ high);
        index + u32::from(index >= high)
    }

    #[inline(always)]
    pub fn normal(self, number: u32) -> f32 {
        let radius = (-2.0 * logarithm(1.0 - self.unit(number))).max(0.0).sqrt();
        radius * quarter_sine(0.5 * self.unit(number + 1) - 0.25)
    }

    #[inline(always)]
    pub fn cauchy_f(self, location: f32, least: f32) -> f32 {
        let angle = least + (0.25 - least) * self.unit(DRAW_F);
        let tangent = quarter_sine(angle) / quarter_sine(0.25 - angle.abs()).max(1e-9);
        (location + 0.1 * tangent).clamp(1e-7, 1.0)
    }

    #[inline(always)]
    pub fn normal_cr(self, mean: f32, deviation: f32) -> f32 {
        (mean + deviation * self.normal(DRAW_CR)).clamp(0.0, 1.0)
    }
}

#[inline(always)]
fn quarter_sine(t: f32) -> f32 {
    let s = t * t;
    let tail = 81.60525 + s * (-76.70586 + s * (42.058693 - s * 15.094643));
    t * (std::f32::consts::TAU + s * (-41.3417 + s * tail))
}

/// The natural logarithm of a positive normal number, with no call and no branch.
#[inline(always)]
pub(super) fn logarithm(x: f32) -> f32 {
    let exponent = (x.to_bits() as i32 - std::f32::consts::FRAC_1_SQRT_2.to_bits() as i32) >> 23;
    let mantissa = f32::from_bits((x.to_bits() as i32 - (exponent << 23)) as u32);
    // ln m = 2 atanh r, and |r| < 0.172.
    let r = (mantissa - 1.0) / (mantissa + 1.0);
    let s = r * r;
    let series = 2.0 + s * (2.0 / 3.0 + s * (2.0 / 5.0 + s * (2.0 / 7.0 + s * (2.0 / 9.0))));
    exponent as f32 * std::f32::consts::LN_2 + r * series
}
