//! One run through a formula in floating point, as if it were a program.
//!
//! Whatever follows is done at once: a term is computed, an equation is solved for its last variable, and a
//! disjunction gives way to its last case. When nothing follows, a [`Choices`] value picks a case or a number.
//! So equations hold by construction, and what else fails adds to a penalty.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::algebra::{Constraint, Poly, Rational, Relation, Sort, Var};
use crate::problem::{Definition, Formula};
use crate::prover::analytic::approximate;

/// What rounding may do to a sum, relative to the size of its terms.
const TOLERANCE: f64 = 1e-12;

/// A polynomial over the numbers of the variables.
type Floats = Vec<(f64, Vec<usize>)>;

enum Node {
    Atom(usize),
    Literal(usize, bool),
    And(Vec<Node>),
    /// With its number.
    Or(usize, Vec<Node>),
}

pub struct Program {
    pub vars: Vec<Var>,
    numbers: FxHashMap<Var, usize>,
    pub atoms: Vec<(Constraint, Floats)>,
    /// For each variable that stands for a term: that, with its operands.
    terms: Vec<Option<(Definition, Vec<Floats>)>>,
    /// For each variable, whether its value may be irrational.
    may_be_irrational: Vec<bool>,
    root: Node,
    objective: Floats,
    pub disjunctions: usize,
}

#[derive(Clone)]
pub struct Choices {
    /// The variables in the order in which they get values.
    pub order: Vec<usize>,
    /// Whether cases are picked before numbers.
    pub cases_first: bool,
    /// Whether an open value is zero. Otherwise it is not a number, and an atom that has it fails.
    pub takes_open_values: bool,
    /// For each variable, where its value is between its bounds, from 0 to 1. `None` is the simplest one.
    pub positions: Vec<Option<f64>>,
    /// The same for each disjunction.
    pub cases: Vec<f64>,
    /// How many decimal digits of the distance between its bounds a value has.
    pub digits: i32,
}

/// How a variable got its value.
#[derive(Clone, Copy, PartialEq)]
pub enum Step {
    /// A whole number, times 10 to this power.
    Number(i64, i32),
    /// The zero of the atom with this number.
    Root(usize),
    Term,
}

pub struct Run<'a> {
    program: &'a Program,
    choices: &'a Choices,
    values: Vec<Option<f64>>,
    is_rational: Vec<bool>,
    agenda: Vec<&'a Node>,
    pub steps: Vec<(usize, Step)>,
    /// The variables whose values were chosen.
    pub free: Vec<usize>,
    pub penalty: f64,
    /// How many nodes it has looked at.
    pub work: usize,
}

impl Program {
    /// Entailments count as true. The variables in `rational` get no irrational values.
    pub fn new(
        formulas: &[Formula],
        terms: &[(Var, Definition)],
        rational: &[Var],
        objective: &Poly,
    ) -> Self {
        let defining = terms.iter().map(|(var, definition)| definition.formula(*var)).collect_vec();
        let defining = defining.iter().flat_map(Formula::conjuncts).collect_vec();
        let own = formulas
            .iter()
            .flat_map(Formula::conjuncts)
            .filter(|it| !defining.contains(it))
            .collect_vec();
        let in_terms =
            terms.iter().flat_map(|(var, definition)| definition.vars().into_iter().chain([*var]));
        let all = own
            .iter()
            .flat_map(|it| it.vars())
            .chain(in_terms)
            .chain(objective.vars())
            .chain(rational.iter().copied());
        let vars = all.sorted_unstable_by_key(|var| (var.index(), *var)).dedup().collect_vec();
        let mut program = Program {
            numbers: vars.iter().enumerate().map(|(number, var)| (*var, number)).collect(),
            atoms: Vec::new(),
            terms: vec![None; vars.len()],
            may_be_irrational: vars
                .iter()
                .map(|var| var.sort() == Sort::Real && !rational.contains(var))
                .collect(),
            root: Node::And(Vec::new()),
            objective: Vec::new(),
            disjunctions: 0,
            vars,
        };
        for (var, definition) in terms {
            let operands = definition.operands().into_iter().map(|it| program.floats(it)).collect();
            program.terms[program.numbers[var]] = Some((definition.clone(), operands));
        }
        program.objective = program.floats(objective);
        program.root = Node::And(own.into_iter().map(|it| program.node(it)).collect());
        program
    }

    fn floats(&self, poly: &Poly) -> Floats {
        let numbers = |vars: &[Var]| vars.iter().map(|var| self.numbers[var]).collect();
        poly.terms()
            .iter()
            .map(|(monomial, factor)| (factor.to_f64(), numbers(monomial.vars())))
            .collect()
    }

    fn node(&mut self, formula: &Formula) -> Node {
        match formula {
            Formula::Atom(atom) => {
                self.atoms.push((atom.clone(), self.floats(&atom.poly)));
                Node::Atom(self.atoms.len() - 1)
            }
            Formula::Literal(var, truth) => Node::Literal(self.numbers[var], *truth),
            Formula::Entailment(_) => Node::And(Vec::new()),
            Formula::And(parts) => Node::And(parts.iter().map(|part| self.node(part)).collect()),
            Formula::Or(parts) => {
                self.disjunctions += 1;
                Node::Or(self.disjunctions - 1, parts.iter().map(|part| self.node(part)).collect())
            }
        }
    }

    pub fn definition(&self, number: usize) -> Option<&Definition> {
        self.terms[number].as_ref().map(|(definition, _)| definition)
    }

    /// The variables that stand for no term.
    pub fn inputs(&self) -> Vec<usize> {
        (0..self.vars.len()).filter(|number| self.terms[*number].is_none()).collect()
    }

    /// Whether the variable is in the argument of an analytic function.
    pub fn is_argument(&self, number: usize) -> bool {
        let analytic =
            self.terms.iter().flatten().filter(|(definition, _)| definition.is_analytic());
        analytic
            .flat_map(|(_, operands)| operands)
            .flatten()
            .any(|(_, vars)| vars.contains(&number))
    }

    pub fn run<'a>(&'a self, choices: &'a Choices) -> Run<'a> {
        let mut run = Run {
            program: self,
            choices,
            values: vec![None; self.vars.len()],
            is_rational: vec![true; self.vars.len()],
            agenda: vec![&self.root],
            steps: Vec::new(),
            free: Vec::new(),
            penalty: 0.0,
            work: 0,
        };
        loop {
            while run.propagate() {}
            if !run.choose() {
                return run;
            }
        }
    }
}

impl<'a> Run<'a> {
    pub fn objective(&self) -> f64 {
        self.evaluate(&self.program.objective)
            .map(|(value, _)| value)
            .filter(|it| it.is_finite())
            .unwrap_or(f64::MIN)
    }

    /// The value, and the size of the terms.
    fn evaluate(&self, poly: &Floats) -> Option<(f64, f64)> {
        poly.iter().try_fold((0.0, 0.0), |(sum, size), (factor, vars)| {
            let term =
                vars.iter().try_fold(*factor, |product, var| Some(product * self.values[*var]?))?;
            Some((sum + term, size + term.abs()))
        })
    }

    /// By how much a node fails, if that is known yet.
    fn violation(&self, node: &Node) -> Option<f64> {
        match node {
            Node::Literal(var, truth) => Some(f64::from((self.values[*var]? != 0.0) != *truth)),
            Node::Atom(number) => {
                let (atom, poly) = &self.program.atoms[*number];
                let (value, size) = self.evaluate(poly)?;
                let gap = match atom.relation {
                    _ if !size.is_finite() => return Some(1.0),
                    Relation::Equal => value.abs() - 100.0 * TOLERANCE * size,
                    Relation::Weak => -value - TOLERANCE * size,
                    Relation::Strict => TOLERANCE * size.max(f64::MIN_POSITIVE) - value,
                };
                Some(gap.max(0.0) / (1.0 + gap.abs()))
            }
            Node::And(parts) => {
                let (mut sum, mut is_known) = (0.0, true);
                for violation in parts.iter().map(|part| self.violation(part)) {
                    is_known &= violation.is_some();
                    sum += violation.unwrap_or(0.0);
                }
                (is_known || sum > 0.0).then_some(sum)
            }
            Node::Or(_, parts) => {
                let (mut least, mut is_known) = (1.0f64, true);
                for violation in parts.iter().map(|part| self.violation(part)) {
                    is_known &= violation.is_some();
                    least = least.min(violation.unwrap_or(1.0));
                }
                (is_known || least == 0.0).then_some(least)
            }
        }
    }

    fn assign(&mut self, var: usize, value: f64, step: Step) {
        self.values[var] = Some(value);
        self.steps.push((var, step));
    }

    /// Whether anything followed.
    fn propagate(&mut self) -> bool {
        let (count, mut has_split) = (self.steps.len(), false);
        for var in 0..self.values.len() {
            self.compute(var);
        }
        let mut pending = std::mem::take(&mut self.agenda);
        pending.reverse();
        while let Some(node) = pending.pop() {
            self.work += 1;
            if let Node::And(parts) = node {
                pending.extend(parts.iter().rev());
            } else if let Some(violation) = self.violation(node) {
                self.penalty += violation;
            } else if let Node::Literal(var, truth) = node {
                self.assign(*var, f64::from(*truth), Step::Number(i64::from(*truth), 0));
            } else if let Ok(only) = self.open_cases(node).into_iter().exactly_one() {
                pending.push(only);
                has_split = true;
            } else if !matches!(node, Node::Atom(atom) if self.solve(*atom)) {
                self.agenda.push(node);
            }
        }
        has_split || self.steps.len() > count
    }

    fn open_cases(&self, node: &'a Node) -> Vec<&'a Node> {
        match node {
            Node::Or(_, parts) => {
                parts.iter().filter(|part| self.violation(part).is_none()).collect()
            }
            _ => Vec::new(),
        }
    }

    fn compute(&mut self, var: usize) -> Option<()> {
        let (definition, operands) =
            self.program.terms[var].as_ref().filter(|_| self.values[var].is_none())?;
        let x = operands.iter().map(|it| Some(self.evaluate(it)?.0)).collect::<Option<Vec<_>>>()?;
        let value = match definition {
            Definition::Quotient(..) | Definition::Div(..) | Definition::Mod(..) if x[1] == 0.0 => {
                f64::NAN
            }
            Definition::Quotient(..) => x[0] / x[1],
            Definition::Div(..) => x[0].div_euclid(x[1]),
            Definition::Mod(..) => x[0].rem_euclid(x[1]),
            Definition::Power(_, exponent) => power(x[0], exponent),
            Definition::RealPower(..) => x[0].powf(x[1]),
            Definition::Analytic(function, _) => approximate(*function, x[0]),
            Definition::Factor(_) => x[0],
            Definition::Foreign(..) => f64::NAN,
        };
        let is_plain = !definition.is_analytic()
            && !matches!(definition, Definition::Power(_, it) if !it.is_integer());
        self.is_rational[var] = definition.sort() == Sort::Int
            || (is_plain
                && operands
                    .iter()
                    .flatten()
                    .flat_map(|(_, vars)| vars)
                    .all(|it| self.is_rational[*it]));
        let is_zero = value.is_nan() && self.choices.takes_open_values;
        self.assign(var, if is_zero { 0.0 } else { value }, Step::Term);
        Some(())
    }

    /// If the atom is linear in its only open variable: that, its slope and its zero, and whether the zero can
    /// be the variable's exact value.
    fn zero(&self, atom: usize) -> Option<(usize, f64, f64, bool)> {
        let (mut open, mut slope, mut rest, mut is_exact, mut is_rational) =
            (None, 0.0, 0.0, true, true);
        for (factor, vars) in &self.program.atoms[atom].1 {
            let (mut product, mut is_open) = (*factor, false);
            for var in vars {
                match self.values[*var] {
                    Some(value) => product *= value,
                    None if is_open || open.is_some_and(|other| other != *var) => return None,
                    None => (open, is_open) = (Some(*var), true),
                }
            }
            *if is_open { &mut slope } else { &mut rest } += product;
            *if is_open { &mut is_exact } else { &mut is_rational } &=
                vars.iter().all(|var| self.is_rational[*var]);
        }
        let var = open.filter(|var| self.program.terms[*var].is_none() && slope != 0.0)?;
        let zero = Some(-rest / slope).filter(|it: &f64| it.is_finite())?;
        let is_whole =
            self.program.vars[var].sort() == Sort::Real || (zero - zero.round()).abs() < 1e-9;
        Some((
            var,
            slope,
            zero,
            is_exact && is_whole && (is_rational || self.program.may_be_irrational[var]),
        ))
    }

    fn solve(&mut self, atom: usize) -> bool {
        let zero = self.program.atoms[atom].0.is_equality().then(|| self.zero(atom)).flatten();
        zero.filter(|(.., is_exact)| *is_exact)
            .map(|(var, _, zero, _)| self.take_root(var, atom, zero))
            .is_some()
    }

    fn take_root(&mut self, var: usize, atom: usize, zero: f64) {
        let vars = self.program.atoms[atom].1.iter().flat_map(|(_, vars)| vars);
        self.is_rational[var] = vars.into_iter().all(|it| self.is_rational[*it]);
        self.assign(var, zero, Step::Root(atom));
    }

    /// Whether there was anything left to choose.
    fn choose(&mut self) -> bool {
        let next = self.choices.order.iter().copied().find(|var| self.values[*var].is_none());
        let disjunction = self.agenda.iter().position(|node| matches!(node, Node::Or(..)));
        if let Some(at) = disjunction.filter(|_| self.choices.cases_first)
            && let node @ Node::Or(number, _) = self.agenda[at]
        {
            let cases = self.open_cases(node);
            self.agenda[at] =
                cases[(self.choices.cases[*number] * cases.len() as f64) as usize % cases.len()];
            return true;
        }
        let Some(var) = next else {
            return false;
        };
        self.free.push(var);
        match self.program.vars[var].sort() {
            Sort::Bool => {
                let truth = self.choices.positions[var].is_some_and(|position| position > 0.5);
                self.assign(var, f64::from(truth), Step::Number(i64::from(truth), 0));
            }
            _ => self.choose_number(var),
        }
        true
    }

    fn choose_number(&mut self, var: usize) {
        // Each end, with the atom that lets the variable take it.
        let (mut low, mut high) = ((f64::NEG_INFINITY, None), (f64::INFINITY, None));
        for node in &self.agenda {
            if let Node::Atom(atom) = node
                && let Some((_, slope, zero, is_exact)) =
                    self.zero(*atom).filter(|(other, ..)| *other == var)
            {
                let end =
                    (zero, (is_exact && !self.program.atoms[*atom].0.is_strict()).then_some(*atom));
                match slope > 0.0 {
                    true if zero > low.0 || (zero == low.0 && end.1.is_none()) => low = end,
                    false if zero < high.0 || (zero == high.0 && end.1.is_none()) => high = end,
                    _ => {}
                }
            }
        }
        let position = self.choices.positions[var];
        let at_end = match position {
            _ if low.0 >= high.0 => Some(low),
            None if low.0 == 0.0 => Some(low),
            None if high.0 == 0.0 => Some(high),
            Some(position) if position <= 0.0 => Some(low),
            Some(position) if position >= 1.0 => Some(high),
            _ => None,
        };
        if let Some((zero, Some(atom))) = at_end {
            return self.take_root(var, atom, zero);
        }
        let (low, high) = (low.0, high.0);
        let is_simple = position.is_none() && low < 0.0 && 0.0 < high;
        let t = position.unwrap_or(0.5).clamp(1e-9, 1.0 - 1e-9);
        let (value, scale) = match (low.is_finite(), high.is_finite()) {
            _ if is_simple => (0.0, 1.0),
            (true, true) => (low + t * (high - low), (high - low).abs().max(1e-14 * low.abs())),
            (true, false) => (low + low.abs().max(1.0) * t / (1.0 - t), 1.0),
            (false, true) => (high - high.abs().max(1.0) * (1.0 - t) / t, 1.0),
            (false, false) => (1.0 / (1.0 - t) - 1.0 / t, 1.0),
        };
        let digits = if position.is_none() { 1 } else { self.choices.digits };
        let least = value.abs().log10().ceil().max(-300.0) as i32 - 17;
        let exponent =
            (scale.log10().floor().max(-250.0) as i32).saturating_sub(digits).max(least).min(300);
        let exponent =
            if self.program.vars[var].sort() == Sort::Int { exponent.max(0) } else { exponent };
        let whole = (value / 10f64.powi(exponent)).round();
        self.assign(var, whole * 10f64.powi(exponent), Step::Number(whole as i64, exponent));
    }
}

fn power(base: f64, exponent: &Rational) -> f64 {
    let is_odd = |number: Rational| !(number / Rational::from(2)).is_integer();
    let size = base.abs().powf(exponent.to_f64());
    match base < 0.0 {
        _ if base == 0.0 && exponent.is_negative() => f64::NAN,
        true if !is_odd(exponent.denominator()) => f64::NAN,
        true if is_odd(exponent.numerator()) => -size,
        _ => size,
    }
}
