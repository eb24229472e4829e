//! Small subsets that keep a property, found by deletion.

/// Drops ever smaller runs of `items` while `suffices` accepts the rest. When that gives `None`,
/// time is up, and the result is the smallest list that it has accepted.
pub fn irreducible_subset<T: Clone>(
    mut items: Vec<T>,
    mut suffices: impl FnMut(&[T]) -> Option<bool>,
) -> Vec<T> {
    let mut run = items.len().div_ceil(2);
    while run > 0 {
        let mut start = 0;
        while start < items.len() {
            let rest = [&items[..start], &items[items.len().min(start + run)..]].concat();
            match suffices(&rest) {
                Some(true) => items = rest,
                Some(false) => start += run,
                None => return items,
            }
        }
        run = if run == 1 { 0 } else { run.div_ceil(2) };
    }
    items
}
