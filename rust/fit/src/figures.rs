//! The numbers of a preset that a fit may change.

use serde::Serialize;
use serde::de::DeserializeOwned;
use toml::Value;

use crate::search::minimise;

/// One step of the search changes a level by this many dB, a signed figure by this much, and any
/// other by this many octaves.
const STEPS: [f32; 3] = [1.2, 0.07, 0.18];
/// What it costs to stray by one step in every figure. This keeps a figure that is not heard in place.
const STRAYING: f32 = 0.004;

/// Tells a figure's range by its key, or that it is to be left alone.
pub type Ranges<'a> = &'a dyn Fn(&str) -> Option<[f32; 2]>;

fn visit(value: &mut Value, key: &str, change: &mut dyn FnMut(&str, &mut f64)) {
    match value {
        Value::Float(number) => change(key, number),
        Value::Array(items) => items.iter_mut().for_each(|item| visit(item, key, change)),
        Value::Table(table) => table.iter_mut().for_each(|(key, item)| visit(item, key, change)),
        _ => {}
    }
}

/// `start`, with each of its figures so many `steps` on, to three digits. Also counts the figures.
fn moved(start: &Value, steps: &[f32], ranges: Ranges) -> (Value, usize) {
    let (mut value, mut count) = (start.clone(), 0);
    visit(&mut value, "", &mut |key, number| {
        let (own, step) = (*number as f32, steps.get(count).copied().unwrap_or(0.0));
        let new = match ranges(key) {
            Some([low, high]) if low < 0.0 => {
                (own + step * STEPS[usize::from(!key.ends_with("_db"))]).clamp(low, high)
            }
            Some([low, high]) if own > 0.0 => (own * (step * STEPS[2]).exp2()).clamp(low, high),
            _ => return *number = own.to_string().parse().unwrap_or(*number),
        };
        (*number, count) = (format!("{new:.2e}").parse().unwrap_or(*number), count + 1);
    });
    (value, count)
}

/// Changes the figures of `start` until `cost` is least, in about so many `trials`. `cost` gets a
/// seed for its random draws too.
///
/// # Panics
/// If `T` cannot be written as TOML and read back.
pub fn fit<T: Serialize + DeserializeOwned>(
    start: &T,
    ranges: Ranges,
    trials: usize,
    mut cost: impl FnMut(&T, u64) -> f32,
) -> T {
    let start = Value::try_from(start).expect("a preset is TOML");
    let at = |steps: &[f32]| -> T {
        moved(&start, steps, ranges).0.try_into().expect("only its numbers have changed")
    };
    let best = minimise(moved(&start, &[], ranges).1, trials, |steps, seed| {
        cost(&at(steps), seed)
            + STRAYING * steps.iter().map(|step| step * step).sum::<f32>() / steps.len() as f32
    });
    at(&best)
}
