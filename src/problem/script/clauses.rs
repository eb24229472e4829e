//! The symbols and the clauses of SyGuS and of z3's rules, on the stack.
//!
//! A symbol is declared like any other, a variable as a constant, so that a clause is read and refused
//! like any term. A clause asserts nothing: it waits for the command that [poses](super::Posed) a problem.

use std::sync::Arc;

use itertools::Itertools;

use super::{Examiner, Grammar, Response, Script};
use crate::algebra::Sort;
use crate::problem::Claim;
use crate::smtlib::{Clause, Command, Kind, Meaning, ScriptError, Sexp, Sought, Symbol, Tree};

impl Script {
    /// After an error, everything is as it was.
    pub fn add_symbol(
        &mut self,
        source: &Arc<Tree>,
        symbol: Symbol,
        examiner: &mut dyn Examiner,
    ) -> Result<(), ScriptError> {
        let command = source.root();
        let declaration = |name: Sexp, sorts: Vec<Sexp>, result: Option<Sexp>| {
            Tree::form("declare-fun", command.place(), |tree| {
                tree.push(name);
                tree.push_list(command.place(), |tree| sorts.iter().for_each(|it| tree.push(*it)));
                match result {
                    Some(sort) => tree.push(sort),
                    None => tree.push_atom(Kind::Symbol, "Bool", command.place()),
                }
            })
        };
        let declarations = match symbol {
            Symbol::Variable { name, sort } if command.head() == Some("declare-primed-var") => {
                let primed = Tree::symbol(&format!("{}!", name.text()), name.place());
                [name, primed.root()].map(|name| declaration(name, Vec::new(), Some(sort))).into()
            }
            Symbol::Variable { name, sort } => vec![declaration(name, Vec::new(), Some(sort))],
            Symbol::Relation { name, sorts } => {
                vec![declaration(name, sorts.items().collect(), None)]
            }
            Symbol::Sought(sought) => {
                Grammar::of(sought, &self.stack.signature)?;
                let sorts = sought.parameters().map(|[_, sort]| sort).collect();
                vec![declaration(sought.name, sorts, sought.sort)]
            }
        };
        let mark = self.stack.mark();
        for declaration in declarations.into_iter().map(Arc::new) {
            let outcome = Command::parse(declaration.root())
                .and_then(|command| self.add(&declaration, command, examiner));
            outcome.inspect_err(|_| self.stack.restore(mark))?;
            self.stack.note_written(source);
        }
        Ok(())
    }

    /// After an error, everything is as it was.
    pub fn add_clause(
        &mut self,
        source: &Arc<Tree>,
        clause: Clause,
        examiner: &mut dyn Examiner,
    ) -> Result<(), ScriptError> {
        let texts = match clause {
            Clause::Rule(term) | Clause::Constraint(term) | Clause::Assume(term) => {
                vec![without_attributes(term).to_tree()]
            }
            Clause::Horn { variables, body, head } => {
                let implication = Tree::form("=>", body.place(), |tree| {
                    tree.push(body);
                    tree.push(head);
                });
                vec![for_all(variables, implication)]
            }
            Clause::Invariant(names) => self.verification_conditions(names)?,
        };
        let mark = self.stack.mark();
        let claims = texts.into_iter().map(|text| self.claim(text, examiner)).try_collect();
        let claims = claims.inspect_err(|_| self.stack.restore(mark))?;
        self.stack.add_clause(source, claims);
        Ok(())
    }

    /// Reads a Bool term. The examiner has the last word on one of another theory.
    pub(super) fn claim(
        &mut self,
        text: Tree,
        examiner: &mut dyn Examiner,
    ) -> Result<Claim, ScriptError> {
        let sexp = text.root();
        let (term, doubt) = match self.stack.formula(sexp).map_err(|error| self.doubt(error)) {
            Ok(read) => match read.value {
                Some(term) if term.sort(term.root()) != Sort::Bool => {
                    let found = term.sort(term.root());
                    return Err(sexp.error(format!("expected a Bool term, found {found}")));
                }
                Some(term) if read.traits.provisos.is_empty() => {
                    return Ok(Claim { text, term: Some(term) });
                }
                Some(term) => (Some(term), None),
                None => (None, Some(sexp.error("this term has a fault, or needs a backend"))),
            },
            Err(error) if error.is_doubtful => (None, Some(error)),
            Err(error) => return Err(error),
        };
        match (examiner.examine(&self.stack, &[&self.stack.unread_assumption(sexp)]), doubt) {
            (Response::Refused(at, cause), _) if at == self.stack.entries().len() => {
                Err(sexp.error(cause))
            }
            (Response::Accepted, _) | (_, None) => Ok(Claim { text, term }),
            (_, Some(error)) => Err(error),
        }
    }

    /// That the invariant holds at first, is preserved, and implies the postcondition.
    fn verification_conditions(&self, names: [Sexp; 4]) -> Result<Vec<Tree>, ScriptError> {
        let [invariant, before, step, after] = names;
        for name in names {
            if self.stack.signature.meaning(name.expect_symbol()?).is_none() {
                return Err(name.error(format!("unknown function {name}")));
            }
        }
        let is_it = |sought: &Sought| sought.name.text() == invariant.text();
        let sought = self.sought().find(is_it).ok_or_else(|| {
            invariant.error(format!("{invariant} is not declared by synth-inv or synth-fun"))
        })?;
        let count = sought.parameters().count();
        for (name, expected) in [(before, count), (step, 2 * count), (after, count)] {
            if let Some(Meaning::Macro(definition)) = self.stack.signature.meaning(name.text())
                && definition.parameters.len() != expected
            {
                let found = definition.parameters.len();
                return Err(
                    name.error(format!("{name} must have {expected} parameters, not {found}"))
                );
            }
        }
        let mut taken = Vec::from(names.map(|name| name.text().to_owned()));
        let mut variable = |[name, sort]: [Sexp; 2]| {
            let mut name = name.text().to_owned();
            while taken.contains(&name) {
                name.push('!');
            }
            taken.push(name.clone());
            (name, sort.to_tree())
        };
        let now = sought.parameters().map(&mut variable).collect_vec();
        let next = sought.parameters().map(&mut variable).collect_vec();
        let both = [now.clone(), next.clone()].concat();
        Ok(vec![
            implication(&now, &[(before, &now), (invariant, &now)]),
            implication(&both, &[(invariant, &now), (step, &both), (invariant, &next)]),
            implication(&now, &[(invariant, &now), (after, &now)]),
        ])
    }

    /// The functions to synthesise.
    pub fn sought(&self) -> impl Iterator<Item = Sought<'_>> {
        self.stack.entries().iter().filter_map(|entry| match entry.symbol()? {
            Symbol::Sought(sought) => Some(sought),
            _ => None,
        })
    }
}

/// Names, each with its sort.
type Variables = [(String, Tree)];

/// That all of the `applications` but the last imply the last one, for all values of the `variables`.
fn implication(variables: &Variables, applications: &[(Sexp, &Variables)]) -> Tree {
    let place = applications[0].0.place();
    let apply = |tree: &mut Tree, (function, arguments): &(Sexp, &Variables)| match arguments {
        [] => tree.push(*function),
        _ => tree.push_list(function.place(), |tree| {
            tree.push(*function);
            arguments.iter().for_each(|(name, _)| tree.push_symbol(name, function.place()));
        }),
    };
    let body = Tree::form("=>", place, |tree| applications.iter().for_each(|it| apply(tree, it)));
    let mut binders = Tree::default();
    binders.push_list(place, |tree| {
        for (name, sort) in variables {
            tree.push_list(place, |tree| {
                tree.push_symbol(name, place);
                tree.push(sort.root());
            });
        }
    });
    for_all(binders.root(), body)
}

/// The list of `variables` may be empty.
pub(super) fn for_all(variables: Sexp, body: Tree) -> Tree {
    if variables.items().next().is_none() {
        return body;
    }
    Tree::form("forall", body.root().place(), |tree| {
        tree.push(variables);
        tree.push(body.root());
    })
}

/// A name for a clause is no name for a term, since the clause has free variables.
fn without_attributes(term: Sexp) -> Sexp {
    term.items().nth(1).filter(|_| term.head() == Some("!")).unwrap_or(term)
}
