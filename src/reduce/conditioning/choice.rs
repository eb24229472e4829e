//! The frame for a problem.

use std::collections::BTreeMap;

use itertools::Itertools;

use super::Frame;
use super::bounds::{bounds, hull};
use super::centre::centre;
use super::units::units;
use crate::algebra::Poly;
use crate::problem::Entailment;

/// Beyond this degree a change of variables makes the numbers long, and the problem is too large for floats.
const MAX_DEGREE: usize = 24;

/// One for entailments that share their variables. The unknowns satisfy the linear `equations`.
pub fn frame_for(entailments: &[Entailment], equations: &[&Poly]) -> Frame {
    if !needs_frame(entailments.iter()) {
        return Frame::default();
    }
    let hull = hull(entailments.iter().map(|it| bounds(&it.hypotheses)));
    let polys = entailments.iter().flat_map(|it| &it.hypotheses).map(|it| &it.poly);
    let polys = polys.unique().collect_vec();
    let mut centre = centre(entailments, &polys, equations, &hull);
    let shifted = Frame::new(&centre, &BTreeMap::new()).try_enter(&polys).unwrap_or_else(|| {
        centre = Default::default();
        polys.into_iter().cloned().collect()
    });
    let frame = Frame::new(&centre, &units(&shifted, &centre, &hull));
    if !frame.is_identity() {
        log::trace!("frame: {frame}");
    }
    frame
}

/// Linear programs are solved exactly, and quadratic forms have their origin. The cone solver scales those.
pub(super) fn needs_frame<'a>(entailments: impl Iterator<Item = &'a Entailment> + Clone) -> bool {
    let hypotheses = entailments.clone().flat_map(|it| &it.hypotheses);
    hypotheses.flat_map(|it| it.poly.terms()).any(|(monomial, _)| monomial.bound_degree() != 2)
        && (2..=MAX_DEGREE).contains(&entailments.map(Entailment::degree).max().unwrap_or(0))
}
