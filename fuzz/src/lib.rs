//! Feeds any bytes to a parser, and plays what it makes of them. Only a panic is a failure.

mod files;
mod network;

use std::cell::RefCell;

use clangor_engine::scene::{Access, Player, Scene};
use clangor_engine::{Engine, Renderer, Settings};

pub struct Parser {
    pub name: &'static str,
    /// Returns whether the bytes were accepted.
    pub feed: fn(&[u8]) -> bool,
    pub seeds: fn() -> Vec<Vec<u8>>,
}

pub static PARSERS: [Parser; 4] = [
    Parser { name: "scene", feed: files::scene, seeds: files::scenes },
    Parser { name: "table", feed: files::table, seeds: files::tables },
    Parser { name: "osc", feed: network::osc, seeds: network::packets },
    Parser { name: "session", feed: network::session, seeds: network::messages },
];

thread_local! {
    /// All that a scene can read or write.
    static FOLDER: tempfile::TempDir = tempfile::tempdir().expect("a temporary folder");
    /// An engine is slow to make.
static STAGE: RefCell<(Player, Engine, Renderer)> = {
let (mut engine, renderer) = Engine::new(Settings::offline(16_000)).expect("valid settings");
let access = Access::new(&in_folder("scene.toml"), None, &[]);
let player = Player::new(Scene::default(), &access, &mut engine).expect("an empty scene");
RefCell::new((player, engine, renderer))
};
}

fn in_folder(name: &str) -> std::path::PathBuf {
    FOLDER.with(|folder| folder.path().join(name))
}

/// Plays `scene` for a moment after `act` has had it, and takes it away again.
fn play(scene: Scene, act: impl FnOnce(&mut Player, &mut Engine) -> bool) -> bool {
    STAGE.with_borrow_mut(|(player, engine, renderer)| {
        let accepted = player.replace(scene, engine).is_ok() && act(player, engine);
        for is_over in [false, false, true] {
            if is_over {
                player.replace(Scene::default(), engine).expect("an empty scene");
            }
            let (_, mut frames) = (player.tick(engine, 0.016), [[0.0; 2]; 256]);
            renderer.render(&mut frames);
            assert!(frames.as_flattened().iter().all(|sample| sample.abs() < 0.9));
        }
        accepted
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_seed_is_accepted_and_no_part_of_one_panics() {
        for parser in &PARSERS {
            for seed in (parser.seeds)() {
                assert!((parser.feed)(&seed), "{}: {}", parser.name, seed.escape_ascii());
                (0..seed.len()).step_by(7).for_each(|end| _ = (parser.feed)(&seed[..end]));
            }
        }
    }

    #[test]
    fn what_the_fuzzer_has_found_does_no_harm() {
        let found =
            std::fs::read_dir(std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("found"));
        for path in found.into_iter().flatten().map(|entry| entry.unwrap().path()) {
            let name = path.file_name().unwrap().to_string_lossy().into_owned();
            let parser = PARSERS.iter().find(|parser| name.starts_with(parser.name)).expect(&name);
            (parser.feed)(&std::fs::read(path).unwrap());
            assert!((parser.feed)(&(parser.seeds)()[0]), "it is broken after {name}");
        }
    }
}
