//! Blocks that the equations define: each entry is a combination of free variables, as in a matrix inequality.
//!
//! For the equations of such a block, `M` is the map `X -> W X W`, whose inverse is `X -> W^-1 X W^-1`.
//! So they are eliminated from the Newton system without a factorisation, and leave `-F' M^-1 F` among
//! the free variables.

use std::collections::{BTreeMap, BTreeSet};

use super::cone::Cone;
use super::sparse::{Row, dot};
use super::{Block, Layout, Place};

/// A smaller block has too few equations for this to pay.
const LEAST_ORDER: usize = 5;
const MAX_RAYS: usize = 4;

pub(super) struct Slack {
    pub block: Block,
    /// For each entry: its equation, and the factor that makes that a coefficient for [`Cone::weigh`].
    definitions: Vec<(usize, f64)>,
    /// The columns of `F` in those terms, each with the position of its variable among the free ones.
    pub columns: Vec<(usize, Row)>,
}

impl Slack {
    /// The blocks whose entries each occur in one equation, and there beside free variables only.
    /// `positions` tells where each free variable is among those.
    pub fn all(layout: &Layout, equations: &[Row], positions: &[usize]) -> Vec<Slack> {
        let places = layout.places();
        let (mut uses, mut definitions) = (vec![0; places.len()], vec![None; places.len()]);
        for (equation, row) in equations.iter().enumerate() {
            let entries = row.iter().filter(|term| places[term.0] != Place::Free);
            let is_alone = entries.clone().nth(1).is_none();
            for &(variable, coefficient) in entries {
                uses[variable] += 1;
                definitions[variable] =
                    (is_alone && uses[variable] == 1).then_some((equation, coefficient));
            }
        }
        let slack = |&block: &Block| {
            let definition = |(variable, i, j): (usize, usize, usize)| {
                let (equation, coefficient) = definitions[variable]?;
                Some((equation, if i == j { 1.0 } else { 2.0 } / coefficient))
            };
            let definitions: Vec<_> = block.entries().map(definition).collect::<Option<_>>()?;
            let mut columns = BTreeMap::<usize, Row>::new();
            for (variable, &(equation, factor)) in block.variables().zip(&definitions) {
                for &(free, a) in equations[equation].iter().filter(|term| term.0 != variable) {
                    columns.entry(positions[free]).or_default().push((variable, a * factor));
                }
            }
            Some(Slack { block, definitions, columns: columns.into_iter().collect() })
        };
        layout.blocks().iter().filter(|it| it.order >= LEAST_ORDER).filter_map(slack).collect()
    }

    pub fn equations(&self) -> impl Iterator<Item = usize> {
        self.definitions.iter().map(|(equation, _)| *equation)
    }

    /// Moves this block's part of the right-hand side of the `equations` into that of the `free` variables.
    pub fn eliminate(
        &self,
        inverse: &dyn Cone,
        equations: &[f64],
        free: &mut [f64],
        [entries, scaled]: &mut [Vec<f64>; 2],
    ) {
        self.read(equations, entries);
        inverse.scale(entries, scaled);
        inverse.unscale(scaled, entries);
        for (position, column) in &self.columns {
            free[*position] -= dot(column, entries);
        }
    }

    /// Overwrites that part with its solution, given that of the `free` variables.
    pub fn solve(
        &self,
        inverse: &dyn Cone,
        equations: &mut [f64],
        free: &[f64],
        [entries, scaled]: &mut [Vec<f64>; 2],
    ) {
        self.read(equations, entries);
        for (position, column) in &self.columns {
            column.iter().for_each(|&(variable, a)| entries[variable] -= a * free[*position]);
        }
        inverse.scale(entries, scaled);
        inverse.unscale(scaled, entries);
        for (variable, &(equation, factor)) in self.block.variables().zip(&self.definitions) {
            equations[equation] = factor * entries[variable];
        }
    }

    fn read(&self, equations: &[f64], entries: &mut [f64]) {
        for (variable, &(equation, factor)) in self.block.variables().zip(&self.definitions) {
            entries[variable] = factor * equations[equation];
        }
    }
}

/// The non-negative numbers that alone keep a block from being a [`Slack`], such as the margin of a strict
/// inequality. A block has a few at most.
pub(super) fn rays_in_the_way(layout: &Layout, equations: &[Row]) -> Vec<usize> {
    let (places, blocks) = (layout.places(), layout.blocks());
    let block_of = |variable: usize| match places[variable] {
        Place::Free => None,
        Place::Entry { block, .. } => Some(blocks[block]),
    };
    // For each block: the equations in which an entry stands beside free variables and rays only, and the rest.
    let (mut plain, mut others) = (vec![0; blocks.len()], vec![0; blocks.len()]);
    let mut rays = vec![BTreeSet::new(); blocks.len()];
    for row in equations {
        let (of_rays, of_matrices): (Vec<Block>, Vec<Block>) =
            row.iter().filter_map(|term| block_of(term.0)).partition(|block| block.order == 1);
        if let [only] = of_matrices[..] {
            plain[only.index] += 1;
            rays[only.index].extend(of_rays.iter().map(|ray| ray.entry(0, 0)));
        } else {
            of_matrices.iter().for_each(|block| others[block.index] += 1);
        }
    }
    let is_nearly_slack = |block: &&Block| {
        block.order >= LEAST_ORDER
            && (plain[block.index], others[block.index]) == (block.variables().len(), 0)
            && rays[block.index].len() <= MAX_RAYS
    };
    let all = blocks.iter().filter(is_nearly_slack).flat_map(|block| &rays[block.index]);
    all.copied().collect::<BTreeSet<_>>().into_iter().collect()
}
