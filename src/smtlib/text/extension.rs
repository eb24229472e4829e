//! The shape of the commands that SyGuS 2 and z3's rules add to SMT-LIB.

use super::{Kind, ScriptError, Sexp};

#[derive(Clone, Copy)]
pub enum Extension<'a> {
    Symbol(Symbol<'a>),
    Clause(Clause<'a>),
    /// With attributes, or with sorts that tell relations of one name apart, it is not `plain`.
    Query {
        goal: Sexp<'a>,
        is_plain: bool,
    },
    CheckSynth,
    SetFeature,
}

#[derive(Clone, Copy)]
pub enum Symbol<'a> {
    /// It is universally quantified in each clause.
    Variable {
        name: Sexp<'a>,
        sort: Sexp<'a>,
    },
    Relation {
        name: Sexp<'a>,
        sorts: Sexp<'a>,
    },
    Sought(Sought<'a>),
}

/// A function to synthesise.
#[derive(Clone, Copy)]
pub struct Sought<'a> {
    pub name: Sexp<'a>,
    pub parameters: Sexp<'a>,
    /// `None` for an invariant.
    pub sort: Option<Sexp<'a>>,
    /// The list of the non-terminals, which version 1 of SyGuS does without.
    pub non_terminals: Option<Sexp<'a>>,
    /// The productions of each non-terminal.
    pub grammar: Option<Sexp<'a>>,
}

#[derive(Clone, Copy)]
pub enum Clause<'a> {
    Rule(Sexp<'a>),
    Constraint(Sexp<'a>),
    Assume(Sexp<'a>),
    /// The names of an invariant, its precondition, the transition relation and the postcondition.
    Invariant([Sexp<'a>; 4]),
    Horn {
        variables: Sexp<'a>,
        body: Sexp<'a>,
        head: Sexp<'a>,
    },
}

/// What each command takes.
const ARGUMENTS: [(&str, &str); 10] = [
    ("declare-var", "a name and a sort"),
    ("declare-rel", "a name and a list of sorts"),
    ("rule query constraint assume", "one term"),
    ("synth-fun", "a name, a list of parameters, a sort and perhaps a grammar"),
    ("synth-inv", "a name, a list of parameters and perhaps a grammar"),
    (
        "inv-constraint",
        "the names of an invariant, a precondition, a transition and a postcondition",
    ),
    ("chc-constraint", "a list of variables, a body and a head"),
    ("check-synth", "no arguments"),
    ("set-feature", "a feature and true or false"),
    ("declare-primed-var", "a name and a sort"),
];

/// The commands of SyGuS for what we do not have.
const REFUSED: [(&str, &str); 3] = [
    ("declare-weight optimize-synth", "weights and objectives"),
    (
        "declare-oracle-fun oracle-assume oracle-constraint oracle-constraint-io \
         oracle-constraint-cex oracle-constraint-membership oracle-constraint-poswitness \
         oracle-constraint-negwitness declare-correctness-oracle declare-correctness-cex-oracle",
        "oracles",
    ),
    ("check-synth-next", "further solutions"),
];

impl<'a> Extension<'a> {
    /// `None` for a command of neither language.
    pub fn parse(command: Sexp<'a>) -> Result<Option<Self>, ScriptError> {
        let head = command.head().unwrap_or_default();
        let arguments: Vec<_> = command.items().skip(1).collect();
        let (symbol, clause) = (Extension::Symbol, Extension::Clause);
        Ok(Some(match (head, &arguments[..]) {
            ("declare-var" | "declare-primed-var", &[name, sort]) => {
                symbol(Symbol::Variable { name, sort })
            }
            // What follows tells z3 how to store the relation.
            ("declare-rel", &[name, sorts, ..]) => {
                symbol(Symbol::Relation { name, sorts: sorts.expect_list("sorts")? })
            }
            ("synth-fun", &[name, parameters, sort, ref grammar @ ..]) if grammar.len() <= 2 => {
                symbol(Symbol::Sought(Sought::new(name, parameters, Some(sort), grammar)?))
            }
            ("synth-inv", &[name, parameters, ref grammar @ ..]) if grammar.len() <= 2 => {
                symbol(Symbol::Sought(Sought::new(name, parameters, None, grammar)?))
            }
            // A name and a bound may follow, which make no difference to z3.
            ("rule", &[term] | &[term, _] | &[term, _, _]) => clause(Clause::Rule(term)),
            ("constraint", &[term]) => clause(Clause::Constraint(term)),
            ("assume", &[term]) => clause(Clause::Assume(term)),
            ("inv-constraint", &[invariant, before, step, after]) => {
                clause(Clause::Invariant([invariant, before, step, after]))
            }
            ("chc-constraint", &[variables, body, head]) => {
                clause(Clause::Horn { variables: variables.expect_list("variables")?, body, head })
            }
            ("query", &[goal, ref attributes @ ..]) => {
                let is_off = |pair: &[Sexp]| matches!(pair, [key, value] if key.text().starts_with(":print") && value.text() == "false");
                Extension::Query { goal, is_plain: attributes.chunks(2).all(is_off) }
            }
            ("check-synth", []) => Extension::CheckSynth,
            ("set-feature", &[feature, value])
                if feature.kind() == Kind::Keyword && matches!(value.text(), "true" | "false") =>
            {
                let is_there = matches!(feature.text(), ":grammars" | ":fwd-decls" | ":recursion");
                if !is_there && value.text() == "true" {
                    return Err(feature.error(format!("the feature {feature} is not supported")));
                }
                Extension::SetFeature
            }
            _ => return fault(command, head).map_or(Ok(None), Err),
        }))
    }
}

fn fault(command: Sexp, head: &str) -> Option<ScriptError> {
    let find = |table: &[(&str, &'static str)]| {
        let row = table.iter().find(|(names, _)| names.split(' ').any(|name| name == head));
        row.map(|(_, text)| *text)
    };
    let malformed = find(&ARGUMENTS).map(|arguments| format!("{head} takes {arguments}"));
    let refused = find(&REFUSED).map(|what| format!("{head} is refused: {what} are not supported"));
    Some(command.error(malformed.or(refused)?))
}

impl<'a> Sought<'a> {
    fn new(
        name: Sexp<'a>,
        parameters: Sexp<'a>,
        sort: Option<Sexp<'a>>,
        grammar: &[Sexp<'a>],
    ) -> Result<Self, ScriptError> {
        let mut names = Vec::new();
        for parameter in parameters.expect_list("parameters")?.items() {
            let [name, _] = parameter.exactly().ok_or(parameter.error("expected (name sort)"))?;
            if names.contains(&name.expect_symbol()?) {
                return Err(name.error(format!("the parameter {name} is already declared")));
            }
            names.push(name.text());
        }
        let non_terminals = grammar.first().copied().filter(|_| grammar.len() == 2);
        Ok(Sought { name, parameters, sort, non_terminals, grammar: grammar.last().copied() })
    }

    /// The name and the sort of each parameter.
    pub fn parameters(self) -> impl Iterator<Item = [Sexp<'a>; 2]> {
        self.parameters.items().filter_map(Sexp::exactly)
    }
}
