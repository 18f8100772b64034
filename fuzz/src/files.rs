//! Scene files and tables.

use clangor::table::Table;
use clangor_engine::files::text;
use clangor_engine::scene::Scene;

use crate::{in_folder, play};

pub const SCENE: &str = include_str!("scene.toml");

pub fn parse(bytes: &[u8]) -> Option<Scene> {
    let path = in_folder("scene.toml");
    Scene::parse(&path, &text::decode(&path, bytes).ok()?).ok()
}

pub fn scene(bytes: &[u8]) -> bool {
    parse(bytes).is_some_and(|scene| {
        let path = in_folder("saved.toml");
        scene.save(&path).expect("what was read can be saved");
        Scene::open(&path).expect("what was saved can be read");
        play(scene, |_, _| true)
    })
}

pub fn scenes() -> Vec<Vec<u8>> {
    vec![SCENE.into(), "version = 1\n[[node]]\nname = \"A\"\n".into()]
}

pub fn table(bytes: &[u8]) -> bool {
    let path = in_folder("table.csv");
    std::fs::write(&path, bytes).expect("a temporary file");
    let read = || {
        let mut table = Table::open(&path).ok()?;
        let columns = table.columns(["left_x", "left_y"].map(String::from)).ok()??;
        while let Some(row) = table.next_row().ok()? {
            let numbers = row.numbers(columns).ok()?;
            assert!(
                row.time.is_finite() && numbers.iter().flatten().all(|number| number.is_finite())
            );
        }
        table.duration().ok()
    };
    read().is_some()
}

pub fn tables() -> Vec<Vec<u8>> {
    let wide = "\u{feff}t\tleft_x\tleft_y\r0\t1\t2\r".encode_utf16().flat_map(u16::to_le_bytes);
    vec![
        "time,left_x,left_y\n0,0.1,0.2\n0.01,nan,\"0.3\"\n".into(),
        "A walk\r\n# Time (ms);Left X [mm];Left Y [mm]\r\n10;1.000,5;−2,5\r\n20;;\r\n".into(),
        "time (s) left_x left_y\n1e3 1 2\n".into(),
        wide.collect(),
    ]
}
