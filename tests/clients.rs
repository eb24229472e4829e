//! The real `easy-smt` and `rsmt2` crates drive the real binary, set up as they would be for z3.

use easy_smt::{Context, ContextBuilder, Response};
use rsmt2::parse::{ExprParser, IdentParser, ModelParser, ValueParser};
use rsmt2::{SmtConf, SmtRes};

#[path = "../examples/verifier.rs"]
#[allow(dead_code, reason = "the example's main is not called")]
mod verifier;

const SOLVER: &str = env!("CARGO_BIN_EXE_polyqent-smt");

fn easy_smt() -> Context {
    let mut builder = ContextBuilder::new();
    builder.with_z3_defaults().solver(SOLVER).build().unwrap()
}

#[test]
fn easy_smt_holds_an_incremental_conversation() -> std::io::Result<()> {
    let mut smt = easy_smt();
    let bound = smt.declare_const("bound", smt.real_sort())?;
    let x = smt.atom("x");
    let in_range = smt.lte_many([smt.numeral(-3), x, smt.numeral(5)]);
    let for_all_x = |smt: &Context, goal| smt.forall([("x", smt.real_sort())], goal);
    smt.assert(for_all_x(&smt, smt.imp(in_range, smt.lte(bound, x))))?;
    assert_eq!(smt.check()?, Response::Sat);

    smt.push()?;
    smt.assert(smt.gt(bound, smt.numeral(-3)))?;
    assert_eq!(smt.check()?, Response::Unsat);
    smt.pop()?;

    smt.push()?;
    let within_eight = smt.lte(smt.sub(x, bound), smt.numeral(8));
    smt.assert(for_all_x(&smt, smt.imp(in_range, within_eight)))?;
    assert_eq!(smt.check()?, Response::Sat);
    let half = smt.rdiv(bound, smt.numeral(2));
    let values = smt.get_value(vec![bound, half])?;
    let shown = |index: usize| smt.display(values[index].1).to_string();
    assert_eq!([shown(0), shown(1)], ["(- 3.0)", "(- (/ 3.0 2.0))"]);
    smt.pop()?;

    smt.assert(smt.lt(bound, smt.numeral(-3)))?;
    assert_eq!(smt.check()?, Response::Sat);
    Ok(())
}

#[test]
fn the_verifier_example_widens_its_template_until_the_loop_is_ranked() -> std::io::Result<()> {
    let branches = [[-1, 0, 0], [3, -1, 0], [0, 2, -1]];
    let mut log = Vec::new();
    assert!(verifier::prove_termination(&mut easy_smt(), &branches, &mut log)?);

    let log = String::from_utf8(log).unwrap();
    let widenings: Vec<_> = log.lines().filter(|line| line.contains("needs")).collect();
    assert_eq!(widenings, ["branch 1: the template needs y", "branch 2: the template needs z"]);
    Ok(())
}

#[test]
fn the_verifier_example_finds_no_proof_for_an_endless_loop() -> std::io::Result<()> {
    let there_and_back = [[-1, 1, 0], [1, -1, 0]];
    let proved = verifier::prove_termination(&mut easy_smt(), &there_and_back, &mut Vec::new())?;
    assert!(!proved);
    Ok(())
}

/// Has `rsmt2` hand over each name, sort and value as the text that it read.
#[derive(Clone, Copy)]
struct Verbatim;

impl IdentParser<String, String, &str> for Verbatim {
    fn parse_ident(self, text: &str) -> SmtRes<String> {
        Ok(text.into())
    }
    fn parse_type(self, text: &str) -> SmtRes<String> {
        Ok(text.into())
    }
}

impl ModelParser<String, String, String, &str> for Verbatim {
    fn parse_value(
        self,
        text: &str,
        _: &String,
        _: &[(String, String)],
        _: &String,
    ) -> SmtRes<String> {
        Ok(text.into())
    }
}

impl ExprParser<String, (), &str> for Verbatim {
    fn parse_expr(self, text: &str, (): ()) -> SmtRes<String> {
        Ok(text.into())
    }
}

impl ValueParser<String, &str> for Verbatim {
    fn parse_value(self, text: &str) -> SmtRes<String> {
        Ok(text.into())
    }
}

/// An `rsmt2` solver that knows `slope >= 1/3`, by way of an entailment.
fn rsmt2_with_a_slope() -> SmtRes<rsmt2::Solver<Verbatim>> {
    let mut conf = SmtConf::z3(SOLVER);
    conf.models();
    let mut solver = conf.spawn(Verbatim)?;
    solver.declare_const("slope", "Real")?;
    solver.assert("(forall ((x Real)) (=> (>= x 3.0) (>= (* slope x) 1.0)))")?;
    Ok(solver)
}

#[test]
fn rsmt2_holds_an_incremental_conversation() -> SmtRes<()> {
    let mut solver = rsmt2_with_a_slope()?;
    solver.push(1)?;
    solver.assert("(< slope 0.25)")?;
    assert!(!solver.check_sat()?);
    solver.pop(1)?;

    solver.assert("(forall ((x Real)) (=> (<= 0.0 x 6.0) (<= (* slope x) 2.0)))")?;
    assert!(solver.check_sat()?);
    let values: Vec<(String, String)> = solver.get_values(["slope"])?;
    assert_eq!(values, [("slope".into(), "(/ 1.0 3.0)".into())]);
    let model = solver.get_model()?;
    let definition = ("slope".into(), vec![], "Real".into(), "(/ 1.0 3.0)".into());
    assert_eq!(model, [definition]);
    solver.kill()
}

#[test]
fn rsmt2_switches_an_entailment_with_an_activation_literal() -> SmtRes<()> {
    let mut solver = rsmt2_with_a_slope()?;
    let bounded = solver.get_actlit()?;
    solver.assert_act(&bounded, "(forall ((x Real)) (=> (>= x 0.0) (<= (* slope x) 100.0)))")?;
    assert!(!solver.check_sat_act([&bounded])?);
    assert!(solver.check_sat()?);
    solver.de_actlit(bounded)?;
    assert!(solver.check_sat()?);
    solver.kill()
}
