//! Where solved meshes are kept between runs: in an exported game's pack, and in a cache.

use std::fs;
use std::path::PathBuf;

use clangor_engine::files::Staged;
use clangor_engine::mesh_library::{MeshLibrary, Store};
use godot::classes::{FileAccess, Os};
use godot::prelude::*;

use crate::files;

/// `editor/baking.gd` puts them here.
const BAKED: &str = "res://addons/clangor/modes";
/// The cache holds no more results than this, of about 50 kB each.
const MOST_CACHED: usize = 1000;

struct Folders {
    cache: PathBuf,
}

pub fn library() -> MeshLibrary {
    let is_exported = !Os::singleton().has_feature("editor");
    let cache = if is_exported { "user://clangor/modes" } else { "res://.godot/clangor/modes" };
    MeshLibrary::with_store(Folders { cache: files::globalize(&cache.into()) })
}

impl Store for Folders {
    fn read(&self, name: &str) -> Option<Vec<u8>> {
        let baked = GString::from(&format!("{BAKED}/{name}"));
        let baked = FileAccess::file_exists(&baked).then(|| FileAccess::get_file_as_bytes(&baked));
        baked.map(|bytes| bytes.to_vec()).or_else(|| fs::read(self.cache.join(name)).ok())
    }

    fn write(&self, name: &str, bytes: &[u8]) {
        // A game that cannot write solves the mesh again in its next run.
        let _ = fs::create_dir_all(&self.cache);
        let mut all = Vec::from_iter(fs::read_dir(&self.cache).into_iter().flatten().flatten());
        if all.len() >= MOST_CACHED {
            all.sort_by_cached_key(|file| file.metadata().and_then(|about| about.modified()).ok());
            all[..MOST_CACHED / 10].iter().for_each(|old| drop(fs::remove_file(old.path())));
        }
        let _ = Staged::with_contents(&self.cache.join(name), bytes).and_then(Staged::commit);
    }
}
