//! A small termination prover that talks to the solver through `easy-smt`.
//!
//! It looks for a linear ranking function for
//!
//! ```text
//! while x >= 1 && y >= 1 && z >= 1 {
//!     either { x -= 1 } or { x += 3; y -= 1 } or { y += 2; z -= 1 }
//! }
//! ```
//!
//! The branches are added one at a time. The template starts with `x` alone, and admits one more
//! variable whenever the solver shows that it is too narrow.
//!
//! Run it with `cargo build && cargo run --example verifier target/debug/polyqent-smt`.

use std::io::{self, Write};

use easy_smt::{Context, ContextBuilder, Response, SExpr};

const VARIABLES: [&str; 3] = ["x", "y", "z"];

/// What each branch of the loop adds to the variables.
const BRANCHES: [[i32; 3]; 3] = [[-1, 0, 0], [3, -1, 0], [0, 2, -1]];

fn main() -> io::Result<()> {
    let solver = std::env::args().nth(1).unwrap_or("polyqent-smt".into());
    let mut smt = ContextBuilder::new().solver(solver).build()?;
    let terminates = prove_termination(&mut smt, &BRANCHES, &mut io::stdout())?;
    println!("{}", if terminates { "terminates" } else { "no proof" });
    Ok(())
}

/// Whether one linear function ranks all the branches. Each step is reported to `log`.
pub fn prove_termination(
    smt: &mut Context,
    branches: &[[i32; 3]],
    log: &mut impl Write,
) -> io::Result<bool> {
    let template = Template::declare(smt)?;
    let rank = template.after(smt, [0; 3]);
    smt.assert(in_the_loop(smt, smt.gte(rank, smt.numeral(0))))?;

    let mut width = 1;
    for (index, &branch) in branches.iter().enumerate() {
        let drop = smt.sub(rank, template.after(smt, branch));
        smt.assert(in_the_loop(smt, smt.gte(drop, smt.numeral(1))))?;
        loop {
            if let Some(function) = template.solve(smt, width)? {
                writeln!(log, "branch {index}: ranked by {function}")?;
                break;
            }
            let Some(variable) = VARIABLES.get(width) else {
                return Ok(false);
            };
            writeln!(log, "branch {index}: the template needs {variable}")?;
            width += 1;
        }
    }
    Ok(true)
}

/// The entailment that `goal` holds whenever the loop's guard does.
fn in_the_loop(smt: &Context, goal: SExpr) -> SExpr {
    let guard = smt.and_many(VARIABLES.map(|name| smt.gte(smt.atom(name), smt.numeral(1))));
    let bound = VARIABLES.map(|name| (name, smt.real_sort()));
    smt.forall(bound, smt.imp(guard, goal))
}

/// A linear function of the variables, with an unknown coefficient for each.
struct Template {
    coefficients: Vec<SExpr>,
}

impl Template {
    fn declare(smt: &mut Context) -> io::Result<Self> {
        let coefficients = VARIABLES
            .iter()
            .map(|name| smt.declare_const(format!("per_{name}"), smt.real_sort()))
            .collect::<io::Result<_>>()?;
        Ok(Self { coefficients })
    }

    /// The function's value once `change` is added to the variables.
    fn after(&self, smt: &Context, change: [i32; 3]) -> SExpr {
        smt.plus_many((0..VARIABLES.len()).map(|i| {
            let value = smt.plus(smt.atom(VARIABLES[i]), smt.numeral(change[i]));
            smt.times(self.coefficients[i], value)
        }))
    }

    /// A function of the first `width` variables that meets every entailment so far.
    fn solve(&self, smt: &mut Context, width: usize) -> io::Result<Option<String>> {
        let (admitted, excluded) = self.coefficients.split_at(width);
        smt.push()?;
        for &coefficient in excluded {
            smt.assert(smt.eq(coefficient, smt.numeral(0)))?;
        }
        let function = match smt.check()? {
            Response::Sat => {
                let values = smt.get_value(admitted.to_vec())?;
                let terms: Vec<_> = std::iter::zip(values, VARIABLES)
                    .map(|((_, value), name)| format!("{} {name}", smt.display(value)))
                    .collect();
                Some(terms.join(" + "))
            }
            Response::Unsat => None,
            Response::Unknown => return Err(io::Error::other("the solver gave up")),
        };
        smt.pop()?;
        Ok(function)
    }
}
