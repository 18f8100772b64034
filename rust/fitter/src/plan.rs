//! What is fitted to what: the contents of `plan.toml`.

use std::collections::BTreeMap;
use std::path::Path;

use anyhow::{Context, Result};
use clangor_fit::recordings;
use serde::Deserialize;

use crate::stage::Prop;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Plan {
    pub materials: BTreeMap<String, Substance>,
    pub props: BTreeMap<String, Prop>,
    pub specimens: BTreeMap<String, Source>,
    pub crumples: BTreeMap<String, Source>,
    pub surfaces: BTreeMap<String, Source>,
    pub shoes: BTreeMap<String, Source>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Source {
    /// A folder with a folder of takes for each set.
    pub recordings: String,
    /// The sets whose names begin with this are left out of the fit.
    #[serde(default)]
    pub left_out: String,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Substance {
    /// The recordist who is left out of its fit.
    pub left_out: String,
    pub damping: [f32; 2],
    pub roughness: [f32; 2],
}

impl Plan {
    pub fn embedded() -> Self {
        toml::from_str(include_str!("../plan.toml")).expect("the tests read the plan")
    }
}

/// The sets of a kind of sound that are fitted to, and those that are left out.
pub struct Sets<T> {
    pub fitted: Vec<T>,
    pub left_out: Vec<T>,
}

impl<T> Sets<T> {
    /// `reduce` gets the takes of each set under `folder`.
    pub fn read(folder: &Path, left_out: &str, reduce: impl Fn(&[Vec<f32>]) -> T) -> Result<Self> {
        let sets = std::fs::read_dir(folder)
            .with_context(|| format!("{}: cannot be read", folder.display()))?;
        let mut sets = Vec::from_iter(sets.flatten().filter(|set| set.path().is_dir()));
        sets.sort_by_key(|set| set.file_name());
        let mut all = Self { fitted: Vec::new(), left_out: Vec::new() };
        for set in sets {
            let takes =
                recordings::files(&set.path())?.into_iter().map(|file| recordings::read(&file));
            let is_left_out =
                !left_out.is_empty() && set.file_name().to_string_lossy().starts_with(left_out);
            if is_left_out { &mut all.left_out } else { &mut all.fitted }
                .push(reduce(&takes.collect::<Result<Vec<_>, _>>()?));
        }
        Ok(all)
    }

    /// A row of the manual's table: the distance to the nearest set of each sort.
    pub fn row(&self, name: &str, distance: impl Fn(&T) -> f32) -> String {
        let nearest = |sets: &[T]| {
            sets.iter()
                .map(&distance)
                .reduce(f32::min)
                .map_or("–".into(), |own| format!("{own:.2}"))
        };
        format!("| {name} | {} | {} |", nearest(&self.fitted), nearest(&self.left_out))
    }
}

#[test]
fn the_plan_names_presets_that_exist() {
    use clangor_engine::{Crush, Material, Shoe, Surface};
    let plan = Plan::embedded();
    let props = plan.props.values().flat_map(|prop| [&prop.material, &prop.floor]);
    assert!(props.chain(plan.materials.keys()).all(|name| Material::preset(name).is_ok()));
    assert!(plan.crumples.keys().all(|name| Crush::preset(name).is_ok()));
    assert!(plan.surfaces.keys().all(|name| Surface::preset(name).is_ok()));
    assert!(plan.shoes.keys().all(|name| Shoe::preset(name).is_ok()));
}
