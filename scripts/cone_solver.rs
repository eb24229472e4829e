//! Runs the cone solver alone, for `scripts/bench --clarabel`.
//!
//! Reads `[free, orders, equations]` as JSON: the variables are the number one, then the free ones,
//! then the lower triangle of each block. Prints `[seconds, values]`.

#[allow(dead_code, unused_imports, reason = "only the solver proper is measured")]
#[path = "../src/sos/sdp/mod.rs"]
mod sdp;

use std::time::Instant;

type Input = (usize, Vec<usize>, Vec<Vec<(usize, f64)>>);

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let (free, orders, equations): Input = serde_json::from_reader(std::io::stdin().lock())?;
    let mut layout = sdp::Layout::default();
    let one = layout.add_block(1).entry(0, 0);
    for _ in 0..free {
        layout.add_free();
    }
    for order in orders {
        layout.add_block(order);
    }
    let system =
        sdp::System { layout: &layout, equations, one: Some(one), objective: None, units: None };
    let start = Instant::now();
    let point = sdp::solve(&system, &|| false).map_err(|failure| format!("{failure:?}"))?;
    let seconds = start.elapsed().as_secs_f64();
    let values: Vec<f64> = point.values.iter().map(|x| x / point.values[one]).collect();
    println!("{}", serde_json::json!([seconds, values]));
    Ok(())
}
