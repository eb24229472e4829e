//! The problem that a `query` or a `check-synth` poses, as an ordinary script.

use std::collections::BTreeSet;
use std::sync::Arc;

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::clauses::for_all;
use super::horn_form::HornForm;
use super::{Examiner, Script};
use crate::algebra::Var;
use crate::problem::{Claim, Entry, Statement};
use crate::smtlib::{
    Clause, Command, Declaration, Kind, Op, ScriptError, Sexp, Symbol, Tree, free_symbols, print,
};

/// The declarations and assertions of a script. Each part has the place from which it comes.
pub struct Posed {
    pub commands: Vec<Arc<Tree>>,
    /// Whether the unknowns are predicates, and the assertions are Horn clauses.
    pub is_horn: bool,
}

impl Script {
    /// The script is satisfiable if and only if the rules do not reach the goal: they have a least model,
    /// and the goal stays true as relations grow. After a doubtful error z3 may still have an answer.
    pub fn pose_query(
        &mut self,
        goal: Sexp,
        examiner: &mut dyn Examiner,
    ) -> Result<Posed, ScriptError> {
        let text = self.negation_of_goal(goal)?;
        let goal = self.claim(text, examiner)?;
        let is_relation = |symbol: Symbol| matches!(symbol, Symbol::Relation { .. });
        let pose = || {
            if !self.stack.kept_rules.is_empty() {
                return Err(goal
                    .text
                    .root()
                    .error("a rule stays in force after its pop, and only z3 can follow that"));
            }
            let mut poser = Poser::new(self.stack.entries(), "query", is_relation)?;
            for (clause, rule) in self.claims() {
                if !matches!(clause, Clause::Rule(_)) {
                    continue;
                }
                if !poser.form(rule).is_definite {
                    return Err(rule.text.root().error("this rule is no Horn clause with a head"));
                }
                poser.assert(&[], rule)?;
            }

            if !poser.form(&goal).is_query {
                return Err(goal.text.root().error("this query is no premise of a Horn clause"));
            }
            poser.assert(&[], &goal)?;
            Ok(Posed { commands: poser.commands, is_horn: true })
        };
        pose().map_err(ScriptError::doubtful)
    }

    /// The models of the script are the solutions, whatever their grammars.
    pub fn pose_synthesis(&self) -> Result<Posed, ScriptError> {
        let is_sought = |symbol: Symbol| matches!(symbol, Symbol::Sought(_));
        let mut poser = Poser::new(self.stack.entries(), "check-synth", is_sought)?;
        let assumptions = self.claims().filter(|(clause, _)| matches!(clause, Clause::Assume(_)));
        let assumptions = assumptions.map(|(_, claim)| claim).collect_vec();
        let mut is_horn = self.sought().next().is_some()
            && self.sought().all(|it| it.sort.is_none_or(|sort| sort.text() == "Bool"))
            && assumptions.iter().all(|assumption| poser.form(assumption).is_body);
        for (clause, constraint) in self.claims() {
            if !matches!(clause, Clause::Rule(_) | Clause::Assume(_)) {
                is_horn &= poser.form(constraint).is_horn;
                poser.assert(&assumptions, constraint)?;
            }
        }
        Ok(Posed { commands: poser.commands, is_horn })
    }

    fn claims(&self) -> impl Iterator<Item = (Clause<'_>, &Claim)> {
        let clauses = self.stack.entries().iter().filter_map(Entry::clause);
        clauses.flat_map(|(clause, claims)| claims.iter().map(move |claim| (clause, claim)))
    }

    /// That a goal never holds. It is a term, or the name of a relation, for any arguments.
    fn negation_of_goal(&self, goal: Sexp) -> Result<Tree, ScriptError> {
        let place = goal.place();
        let never = |atom: Sexp| {
            Tree::form("=>", place, |tree| {
                tree.push(atom);
                tree.push_atom(Kind::Symbol, "false", place);
            })
        };
        let Some(name) = goal.symbol() else {
            return Ok(never(goal));
        };
        let sorts = self.stack.entries().iter().filter_map(|entry| match entry.symbol()? {
            Symbol::Relation { name: other, sorts } if other.text() == name => Some(sorts),
            _ => None,
        });
        let sorts = match sorts.at_most_one() {
            Ok(Some(sorts)) if sorts.items().next().is_none() => return Ok(never(goal)),
            Ok(Some(sorts)) => sorts,
            Ok(None) => {
                return Err(
                    self.doubt(goal.error(format!("{name} is not declared by declare-rel")))
                );
            }
            Err(_) => return Err(goal.error(format!("{name} names several relations")).doubtful()),
        };
        let (mut variables, mut atom) = (Tree::default(), Tree::default());
        let (binders, application) = (variables.open(place), atom.open(place));
        atom.push(goal);
        for (index, sort) in sorts.items().enumerate() {
            let variable = format!("{name}!{index}");
            atom.push_symbol(&variable, place);
            variables.push_list(place, |tree| {
                tree.push_symbol(&variable, place);
                tree.push(sort);
            });
        }
        variables.close(binders);
        atom.close(application);
        Ok(for_all(variables.root(), never(atom.root())))
    }
}

/// The symbols in a declaration that it may give a meaning as terms.
fn new_names(declaration: Sexp<'_>) -> Vec<Sexp<'_>> {
    let first = declaration.items().nth(1);
    match declaration.head().unwrap_or_default() {
        "declare-sort" | "define-sort" => Vec::new(),
        "define-funs-rec" => {
            first.into_iter().flat_map(Sexp::items).filter_map(|it| it.items().next()).collect()
        }
        "declare-datatype" | "declare-datatypes" => {
            declaration.descendants().filter(|it| it.symbol().is_some()).collect()
        }
        _ => Vec::from_iter(first),
    }
}

/// What a name is that the posed script does not declare.
#[derive(Clone, Copy)]
enum Undeclared<'a> {
    /// A variable, with its sort.
    Variable(Sexp<'a>),
    /// A definition without parameters, whose body has variables. It becomes a `let`.
    Abbreviation(Sexp<'a>),
    /// No clause may use it, for this reason.
    Refused(&'static str),
}

struct Poser<'a> {
    commands: Vec<Arc<Tree>>,
    /// In the order of their declarations.
    undeclared: Vec<(Sexp<'a>, Undeclared<'a>)>,
    positions: FxHashMap<&'a str, usize>,
    /// The unknowns, by their printed names or, for constants, their variables.
    functions: FxHashSet<String>,
    constants: FxHashSet<Var>,
}

impl<'a> Poser<'a> {
    /// Takes over the sorts, the definitions, and the declarations of the unknowns.
    fn new(
        entries: &'a [Entry],
        command: &str,
        is_unknown: impl Fn(Symbol) -> bool,
    ) -> Result<Self, ScriptError> {
        let mut poser = Poser {
            commands: Vec::new(),
            undeclared: Vec::new(),
            positions: FxHashMap::default(),
            functions: FxHashSet::default(),
            constants: FxHashSet::default(),
        };
        // The clauses are read again after all declarations, so none may take a name that they use.
        let mut used = FxHashSet::default();
        for entry in entries {
            let source = entry.source.root();
            if let Some((_, claims)) = entry.clause() {
                let symbols = claims.iter().flat_map(|claim| free_symbols(None, claim.text.root()));
                used.extend(symbols.map(Sexp::text));
                continue;
            }
            let Command::Declare(declaration) = Command::parse(source)? else {
                let head = source.head().unwrap_or_default();
                return Err(source.error(format!("{head} does not go with {command}")));
            };
            if let Some(name) = new_names(source).into_iter().find(|it| used.contains(it.text())) {
                return Err(
                    name.error(format!("{name} has had another meaning in an earlier command"))
                );
            }
            if let Declaration::Definition { parameters: None, body, .. } = declaration {
                used.extend(free_symbols(None, body).into_iter().map(Sexp::text));
            }
            let undeclared = match (declaration, entry.symbol()) {
                (Declaration::Function { sort, .. }, Some(Symbol::Variable { .. })) => {
                    Some(Undeclared::Variable(sort))
                }
                (Declaration::Function { name, .. }, Some(symbol)) if is_unknown(symbol) => {
                    poser.functions.insert(print::symbol(name.text()));
                    if let Statement::Constant(var) = entry.statement {
                        poser.constants.insert(var);
                    }
                    None
                }
                (Declaration::Function { .. }, _) => Some(Undeclared::Refused(
                    "is neither a variable nor an unknown of this problem",
                )),
                (Declaration::Definition { parameters, body, .. }, _) => {
                    match (poser.undeclared_in(parameters, body).next(), parameters) {
                        (None, _) => None,
                        (Some(_), None) => Some(Undeclared::Abbreviation(body)),
                        (Some(_), Some(_)) => Some(Undeclared::Refused(
                            "has parameters, and uses a variable or a constant beside them",
                        )),
                    }
                }
                _ if entry.is_recursive_definition() && poser.is_open(source) => {
                    return Err(source.error("a recursive definition may use only its parameters"));
                }
                _ => None,
            };
            match undeclared {
                Some(undeclared) => {
                    poser.positions.insert(entry.term().text(), poser.undeclared.len());
                    poser.undeclared.push((entry.term(), undeclared));
                }
                None => poser.commands.push(entry.source.clone()),
            }
        }
        Ok(poser)
    }

    /// Whether a recursive definition uses a name that is not declared.
    fn is_open(&self, definition: Sexp<'a>) -> bool {
        let profiles = match definition.exactly() {
            Some([_, profiles, bodies]) => {
                profiles.items().map(|it| it.items().nth(1)).zip(bodies.items()).collect_vec()
            }
            None => {
                Vec::from_iter(definition.exactly().map(|[_, _, it, _, body]| (Some(it), body)))
            }
        };
        profiles.into_iter().any(|(list, body)| self.undeclared_in(list, body).next().is_some())
    }

    /// Each free occurrence of such a name, with the position of that.
    fn undeclared_in<'t>(
        &self,
        parameters: Option<Sexp<'t>>,
        term: Sexp<'t>,
    ) -> impl Iterator<Item = (Sexp<'t>, usize)> {
        let symbols = free_symbols(parameters, term).into_iter();
        symbols.filter_map(|symbol| Some((symbol, *self.positions.get(symbol.text())?)))
    }

    /// A term that we cannot read is of no kind.
    fn form(&self, claim: &Claim) -> HornForm {
        let is_unknown = |op: &Op| match op {
            Op::Apply(_) => true,
            Op::Constant(var) => self.constants.contains(var),
            Op::Foreign(name, _) => self.functions.contains(&**name),
            _ => false,
        };
        claim.term.as_ref().map_or(HornForm::default(), |term| HornForm::of(term, is_unknown))
    }

    /// Asserts that the `assumptions` imply the `claim`, for all values of their variables.
    fn assert(&mut self, assumptions: &[&Claim], claim: &Claim) -> Result<(), ScriptError> {
        let place = claim.text.root().place();
        let body = match assumptions {
            [] => claim.text.clone(),
            _ => Tree::form("=>", place, |tree| {
                assumptions.iter().chain([&claim]).for_each(|it| tree.push(it.text.root()));
            }),
        };
        let used = self.needed_by(body.root())?;
        let mut variables = Tree::default();
        let binder = |tree: &mut Tree, name: Sexp, second: Sexp| {
            tree.push_list(place, |tree| [name, second].into_iter().for_each(|it| tree.push(it)));
        };
        variables.push_list(place, |tree| {
            for (name, undeclared) in &used {
                if let Undeclared::Variable(sort) = undeclared {
                    binder(tree, *name, *sort);
                }
            }
        });
        let (mut with_lets, mut open) = (Tree::default(), Vec::new());
        for (name, undeclared) in &used {
            if let Undeclared::Abbreviation(value) = undeclared {
                open.push(with_lets.open(place));
                with_lets.push_atom(Kind::Symbol, "let", place);
                with_lets.push_list(place, |tree| binder(tree, *name, *value));
            }
        }
        with_lets.push(body.root());
        open.into_iter().rev().for_each(|list| with_lets.close(list));
        let formula = for_all(variables.root(), with_lets);
        self.commands.push(Tree::form("assert", place, |tree| tree.push(formula.root())).into());
        Ok(())
    }

    /// The variables and the abbreviations of a term, and of those abbreviations, oldest first.
    fn needed_by(&self, term: Sexp) -> Result<Vec<(Sexp<'a>, Undeclared<'a>)>, ScriptError> {
        let (mut needed, mut pending) = (BTreeSet::new(), vec![term]);
        while let Some(term) = pending.pop() {
            for (symbol, position) in self.undeclared_in(None, term) {
                match (needed.insert(position), self.undeclared[position].1) {
                    (_, Undeclared::Refused(why)) => {
                        return Err(symbol.error(format!("{symbol} {why}")));
                    }
                    (true, Undeclared::Abbreviation(body)) => pending.push(body),
                    _ => {}
                }
            }
        }
        Ok(needed.into_iter().map(|position| self.undeclared[position]).collect())
    }
}
