//! Variables, which carry their role and sort, and values for them.

use std::fmt;

use rustc_hash::FxHashMap;

use super::Rational;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Role {
    /// Universally quantified.
    Bound,
    /// A constant of the problem, whose value is sought.
    Unknown,
    /// Introduced by an encoding: a multiplier, for instance.
    Auxiliary,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Sort {
    Real,
    Int,
    Bool,
}

/// A variable. Variables order by role, bound ones first, and then by age.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Var(u64);

impl Var {
    const ROLE_SHIFT: u32 = 62;
    const SORT_BITS: u32 = 2;

    pub fn new(role: Role, sort: Sort, index: usize) -> Self {
        Var((role as u64) << Self::ROLE_SHIFT | (index as u64) << Self::SORT_BITS | sort as u64)
    }

    pub fn role(self) -> Role {
        match self.0 >> Self::ROLE_SHIFT {
            0 => Role::Bound,
            1 => Role::Unknown,
            _ => Role::Auxiliary,
        }
    }

    pub fn sort(self) -> Sort {
        match self.0 & ((1 << Self::SORT_BITS) - 1) {
            0 => Sort::Real,
            1 => Sort::Int,
            _ => Sort::Bool,
        }
    }

    pub fn index(self) -> usize {
        ((self.0 & ((1 << Self::ROLE_SHIFT) - 1)) >> Self::SORT_BITS) as usize
    }

    pub fn is_bound(self) -> bool {
        self.role() == Role::Bound
    }
}

/// The name by which backends know the variable.
impl fmt::Display for Var {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self.role() {
            Role::Bound => "x!",
            Role::Unknown => "t!",
            Role::Auxiliary => "y!",
        })?;
        self.index().fmt(f)?;
        f.write_str(match self.sort() {
            Sort::Real => "",
            Sort::Int => "i",
            Sort::Bool => "b",
        })
    }
}

impl fmt::Debug for Var {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl fmt::Display for Sort {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Debug::fmt(self, f)
    }
}

/// Hands out variables that differ from all it gave before.
#[derive(Clone, Debug, Default)]
pub struct VarSupply {
    next: usize,
}

impl VarSupply {
    pub fn fresh(&mut self, role: Role, sort: Sort) -> Var {
        self.next += 1;
        Var::new(role, sort, self.next - 1)
    }

    /// What [`fresh`](Self::fresh) will give after so many others.
    pub fn ahead(&self, others: usize, role: Role, sort: Sort) -> Var {
        Var::new(role, sort, self.next + others)
    }

    pub fn has_given(&self, var: Var) -> bool {
        var.index() < self.next
    }

    pub fn auxiliary(&mut self, sort: Sort) -> Var {
        self.fresh(Role::Auxiliary, sort)
    }
}

/// A value for every variable: zero where none was set. A Bool is true unless it is zero.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Valuation(FxHashMap<Var, Rational>);

impl Valuation {
    pub fn get(&self, var: Var) -> Rational {
        self.0.get(&var).cloned().unwrap_or_default()
    }

    pub fn is_true(&self, var: Var) -> bool {
        self.0.contains_key(&var)
    }

    pub fn set(&mut self, var: Var, value: Rational) {
        if value.is_zero() {
            self.0.remove(&var);
        } else {
            self.0.insert(var, value);
        }
    }

    /// The variables that are not zero, in no particular order.
    pub fn iter(&self) -> impl Iterator<Item = (Var, &Rational)> {
        self.0.iter().map(|(var, value)| (*var, value))
    }

    /// An Int variable whose value is a fraction.
    pub fn fractional_integer(&self) -> Option<Var> {
        self.iter()
            .filter(|(var, value)| var.sort() == Sort::Int && !value.is_integer())
            .map(|(var, _)| var)
            .min()
    }
}

impl FromIterator<(Var, Rational)> for Valuation {
    fn from_iter<I: IntoIterator<Item = (Var, Rational)>>(values: I) -> Self {
        Valuation(values.into_iter().filter(|(_, v)| !v.is_zero()).collect())
    }
}
