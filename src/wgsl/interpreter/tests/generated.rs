//! Differential tests: random programs are run as WGSL and, one lane at a time, in Rust.

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

use super::{Machine, compile};

const VARIABLES: usize = 6;

/// Each `usize` is a variable's index. Initially only variable 0 differs between lanes.
enum Statement {
    Set(usize, u32),
    Mix(usize, usize, usize),
    Put(usize, usize),
    Get(usize, usize),
    /// Reads the first variable before the block and assigns that to the second after it.
    Keep(usize, usize, Vec<Self>),
    If(usize, Vec<Self>, Vec<Self>),
    Switch(usize, Vec<Self>, Vec<Self>),
    Loop(usize, Vec<Self>),
    Exit(usize, Exit),
}

#[derive(Clone, Copy, PartialEq)]
enum Exit {
    Break,
    Continue,
    Return(usize),
}

fn generate(random: &mut Pcg64, depth: u32, looping: bool) -> Vec<Statement> {
    let length = random.random_range(1..5);
    let statement = |_| {
        let [a, b, c] = [(); 3].map(|()| random.random_range(0..VARIABLES));
        let choice = random.random_range(0..if depth == 0 { 8 } else { 15 });
        let mut block = |looping| generate(random, depth - 1, looping);
        match choice {
            0 => Statement::Set(a.max(1), (b * c) as u32),
            1 => Statement::Put(a, b),
            2 => Statement::Get(a.max(1), b),
            3 if looping => Statement::Exit(a, Exit::Break),
            4 if looping => Statement::Exit(a, Exit::Continue),
            5 if c < 2 => Statement::Exit(a, Exit::Return(b)),
            8 => Statement::Keep(a, b, block(looping)),
            9 | 10 => Statement::If(a / 2, block(looping), block(looping)),
            11 => Statement::Switch(a, block(looping), block(looping)),
            12.. => Statement::Loop(a, block(true)),
            _ => Statement::Mix(a, a, b.max(c)),
        }
    };
    (0..length).map(statement).collect()
}

fn write(block: &[Statement]) -> String {
    let line = |statement: &Statement| match statement {
        Statement::Set(a, value) => format!("v{a} = {value}u;"),
        Statement::Mix(a, b, c) => format!("v{a} = v{b} * 5u + (v{c} >> 1u) + 1u;"),
        Statement::Put(a, b) => format!("list[v{a} % 5u] = v{b};"),
        Statement::Get(a, b) => format!("v{a} = list[v{b} % 5u];"),
        Statement::Keep(a, b, body) => format!("{{ let old = v{a}; {} v{b} = old; }}", write(body)),
        Statement::If(a, yes, no) => format!(
            "if v{a} % 2u == 0u {{ {} }} else {{ {} }}",
            write(yes),
            write(no)
        ),
        Statement::Switch(a, yes, no) => {
            format!(
                "switch v{a} % 4u {{ default {{ {} }} case 0u, 3u {{ {} }} }}",
                write(no),
                write(yes)
            )
        }
        Statement::Loop(a, body) => {
            format!(
                "for (var i: u32; i < 1u + v{a} % 4u; i++) {{ v5 += i; {} }}",
                write(body)
            )
        }
        Statement::Exit(a, exit) => {
            let exit = match exit {
                Exit::Break => "break".into(),
                Exit::Continue => "continue".into(),
                Exit::Return(b) => format!("return v{b}"),
            };
            format!("if v{a} % 3u == 0u {{ {exit}; }}")
        }
    };
    block.iter().map(line).collect()
}

fn run(block: &[Statement], state: &mut [u32; VARIABLES], list: &mut [u32; 4]) -> Result<(), Exit> {
    let index = |value: u32| (value as usize % 5).min(3);
    for statement in block {
        match *statement {
            Statement::Set(a, value) => state[a] = value,
            Statement::Mix(a, b, c) => {
                state[a] = state[b].wrapping_mul(5).wrapping_add((state[c] >> 1) + 1)
            }
            Statement::Put(a, b) => list[index(state[a])] = state[b],
            Statement::Get(a, b) => state[a] = list[index(state[b])],
            Statement::Keep(a, b, ref body) => {
                let old = state[a];
                run(body, state, list)?;
                state[b] = old;
            }
            Statement::If(a, ref yes, ref no) => {
                run(if state[a] & 1 == 0 { yes } else { no }, state, list)?
            }
            Statement::Switch(a, ref yes, ref no) => {
                let is_case = matches!(state[a] % 4, 0 | 3);
                match run(if is_case { yes } else { no }, state, list) {
                    Err(Exit::Break) => {}
                    other => other?,
                }
            }
            Statement::Loop(a, ref body) => {
                for pass in 0.. {
                    if pass > state[a] % 4 {
                        break;
                    }
                    state[5] = state[5].wrapping_add(pass);
                    match run(body, state, list) {
                        Err(Exit::Break) => break,
                        Err(Exit::Continue) => {}
                        other => other?,
                    }
                }
            }
            Statement::Exit(a, exit) if state[a].is_multiple_of(3) => return Err(exit),
            Statement::Exit(..) => {}
        }
    }
    Ok(())
}

#[test]
fn random_control_flow_matches_rust() {
    let (mut random, mut machine) = (Pcg64::seed_from_u64(1), Machine::default());
    for _ in 0..150 {
        let depth = random.random_range(1..4);
        let block = generate(&mut random, depth, false);
        let last = random.random_range(0..VARIABLES);
        let source = format!(
            "fn g(n: u32) -> u32 {{
                var v0 = n; var v1 = 1u; var v2 = 2u; var v3 = 3u; var v4 = 4u; var v5: u32;
                var list: array<u32, 4>;
                {} return v{last};
            }}
            fn f(n: u32) -> u32 {{
                var sum = 0u;
                for (var i = 0u; i <= n % 3u; i++) {{ sum = sum * 3u + g(n / 3u + i); }}
                return sum;
            }}",
            write(&block)
        );
        let inner = |n: u32| {
            let mut state = [n, 1, 2, 3, 4, 0];
            match run(&block, &mut state, &mut [0; 4]) {
                Err(Exit::Return(variable)) => state[variable],
                _ => state[last],
            }
        };
        let outer = |n: u32| {
            (0..=n % 3).fold(0_u32, |sum, i| {
                sum.wrapping_mul(3).wrapping_add(inner(n / 3 + i))
            })
        };
        let count = random.random_range(0..150);
        let inputs: Vec<_> = (0..count)
            .map(|_| f64::from(random.random::<u16>()))
            .collect();
        let mut out = vec![0.0; count];
        let routine = compile(&source, &[false]).unwrap();
        routine
            .run(&mut machine, count, &[&inputs], &mut out)
            .unwrap();
        let expected: Vec<_> = inputs.iter().map(|n| f64::from(outer(*n as u32))).collect();
        assert_eq!(out, expected, "{source}");
    }
}
