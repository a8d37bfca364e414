use super::{Machine, assert_matches, compile};
use crate::wgsl::interpreter::program::Inst;

#[test]
fn a_counter_keeps_the_value_that_each_lane_left_with() {
    let source = "fn f(n: u32) -> u32 {
        var i = 0u;
        var flag = 7u;
        loop { if n % 2u == 1u { flag = 9u; } continuing { i++; break if i * i > n; } }
        return i * flag;
    }";
    assert_matches(source, |n| (n.isqrt() + 1) * (7 + n % 2 * 2));
}

#[test]
fn variables_start_afresh_in_each_pass_and_each_lane() {
    let source = "var<private> calls = vec2(3u, 4u);
    fn next() -> u32 { calls.y++; return calls.y; }
    fn f(n: u32) -> u32 {
        var sum = 0u;
        for (var i = 0u; i < n % 5u; i++) {
            var list: array<u32, 2>;
            var one = 1u;
            list[i % 2u] += next();
            one += list[0] + list[1];
            sum += one;
        }
        if n > 9u && next() > 0u { sum += 100u; }
        return sum + calls.y;
    }";
    assert_matches(source, |n| {
        (0..n % 5).map(|i| 6 + i).sum::<u32>() + 4 + n % 5 + 101 * u32::from(n > 9)
    });
}

#[test]
fn pointers_reach_the_callers_variable() {
    let source = "struct Pair { tag: f32, items: array<vec2u, 3> }
    fn set_odd(to: ptr<function, u32>, n: u32) { if n % 2u == 0u { return; } *to = n; }
    fn bump(pair: ptr<function, Pair>, n: u32) { let item = &(*pair).items[n % 3u]; (*item)[n % 2u] += n; }
    fn f(n: u32) -> u32 {
        var odd = 5u;
        set_odd(&odd, n);
        var pair: Pair;
        bump(&pair, n);
        return odd + 1000u * pair.items[1].y;
    }";
    assert_matches(source, |n| {
        if n % 2 == 0 {
            5
        } else {
            n + 1000 * n * u32::from(n % 3 == 1)
        }
    });
}

#[test]
fn a_value_is_not_changed_by_later_writes() {
    let source = "var<private> list: array<u32, 2>;
    fn spoil(copy: array<u32, 2>) -> u32 { list[1] = 0u; return copy[1]; }
    fn f(n: u32) -> u32 {
        list = array(n, 3u);
        let before = list;
        var sum = 0u;
        for (var i = 0; i < 2; i++) { sum += before[0]; list[0] = 1u; }
        var pair = vec2(n, 1u);
        pair = pair.yx;
        return sum + spoil(list) + 10u * pair.y + pair.x;
    }";
    assert_matches(source, |n| 12 * n + 4);
}

#[test]
fn counters_stay_uniform_and_arrays_are_not_copied() {
    let source = "fn sum(x: array<f32, 9>) -> f32 {
        if x[0] < 0.0 { return 0.0; }
        var total = 0.0;
        for (var j = 0; j < 5; j++) {
            for (var i = 0; i < 9; i++) { if x[i] > 4.0 { break; } total += x[i]; }
        }
        return total;
    }
    var<private> kept: array<f32, 9>;
    fn f(x: array<f32, 9>) -> f32 { return sum(x) + sum(kept); }";
    let routine = compile(source, &[false]).unwrap();
    let mut copies = 0;
    for inst in &routine.program.insts {
        if let Inst::Move { from, size, .. } = inst {
            assert!(!from.index.is_some_and(|index| index.varying));
            copies += usize::from(*size > 1);
        }
    }
    assert_eq!(copies, 1, "only the initialiser");
    assert!((200..1000).contains(&routine.operations()));
}

#[test]
fn shared_arguments_and_mixed_results_cross_blocks() {
    let source = "struct Out { shifted: f64, same: u32, sign: bool }
    fn f(x: array<f64, 3>, row: vec2<i32>) -> Out { return Out(x[row.x] + f64(row.y), u32(x[1]), row.y < 0); }";
    let routine = compile(source, &[true, false]).unwrap();
    let mut machine = Machine::default();
    for count in [300, 0, 1, 9] {
        let x = [0.1, f64::from(count), 0.3];
        let rows: Vec<_> = (0..count)
            .flat_map(|n| [n % 5 - 1, 4 - n])
            .map(f64::from)
            .collect();
        let mut out = vec![0.0; 3 * count as usize];
        routine
            .run(&mut machine, count as usize, &[&x, &rows], &mut out)
            .unwrap();
        for (row, out) in rows.chunks(2).zip(out.chunks(3)) {
            let index = (row[0] as i32 as usize).min(2);
            assert_eq!(out, [x[index] + row[1], x[1], f64::from(row[1] < 0.0)]);
        }
    }
}
