//! Scene files with geometry.

use super::*;

/// A click at `source`, for one microphone at `sink`.
fn scene(source: [f32; 3], sink: [f32; 3], walls: &str) -> Folder {
    let folder = Folder::new();
    Sound::noise(0.5, 0.002, 48e3).write(&folder.path("click.wav"));
    let text = format!(
        "version = 1\n[[node]]\nname = 'click'\nstream = 'click.wav'\nposition = {source:?}\n\
         [[listener]]\nname = 'ears'\nposition = {sink:?}\nformat = 'microphones'\n\
         directions = [[0, 0]]\nmicrophone_factor = 0\n{walls}"
    );
    std::fs::write(folder.path("scene.toml"), text).unwrap();
    folder
}

/// A room over an outline whose first corner sees all the others.
fn obj(outline: &[[f32; 2]], height: f32) -> String {
    let count = outline.len();
    let corners = [0.0, height]
        .map(|y| String::from_iter(outline.iter().map(|[x, z]| format!("v {x} {y} {z}\n"))));
    let walls = (1..=count).map(|at| {
        format!("f {at} {0} {1} {2}\n", at % count + 1, at % count + 1 + count, at + count)
    });
    let ends = [0, count].into_iter().flat_map(|by| {
        (2..count).map(move |at| format!("f {} {} {}\n", by + 1, by + at, by + at + 1))
    });
    corners.into_iter().chain(walls).chain(ends).collect()
}

/// The figures are from pyroomacoustics 0.11 (Scheibler, Bezzam and Dokmanić), by image sources to the third order and
/// 10,000 rays, with a scattering of 0.5 and the absorption of air: T30 in the octave around 1 kHz.
#[test]
fn rooms_of_any_outline_ring_as_a_ray_tracer_says() {
    let rooms: [(&[[f32; 2]], _, _, _); 5] = [
        (&[[0.0, 0.0], [5.0, 0.0], [5.0, 4.0], [0.0, 4.0]], 3.0, "stone", 2.34),
        (&[[0.0, 0.0], [14.0, 0.0], [14.0, 9.0], [0.0, 9.0]], 6.0, "wood", 2.55),
        (
            &[[0.0, 0.0], [11.0, 0.0], [11.0, 4.0], [4.5, 4.0], [4.5, 10.0], [0.0, 10.0]],
            3.0,
            "wood",
            1.46,
        ),
        (&[[0.0, 0.0], [9.0, -3.0], [11.0, 5.0], [4.0, 9.0], [-1.0, 4.0]], 4.0, "carpet", 0.38),
        (&[[0.0, 0.0], [24.0, 0.0], [24.0, 2.4], [0.0, 2.4]], 2.8, "stone", 2.26),
    ];
    for (outline, height, material, expected) in rooms {
        let folder = scene(
            [3.9, 1.2, 0.9],
            [1.1, 1.6, 1.7],
            &format!("[[wall]]\nmesh = 'room.obj'\nmaterial = '{material}'"),
        );
        std::fs::write(folder.path("room.obj"), obj(outline, height)).unwrap();
        let [heard] = folder.render("render scene.toml --seconds 3");
        let time = heard.decay_time(1000.0);
        println!("{time} s for {expected}");
        assert!((time / expected - 1.0).abs() < 0.25);
    }
}

#[test]
fn a_wall_moves_with_its_parent_and_the_same_file_gives_the_same_samples() {
    let door = "[[node]]\nname = 'hinge'\nposition = [0, 0, -2]\n\
        [[wall]]\nparent = 'hinge'\nsize = [60, 60, 0.05]\nposition = [0, -28.5, 0]\nmaterial = 'stone'\n\
        [[mapping]]\nkind = 'path'\ntarget = 'hinge'\nperiod = 2\npath = [[0, 0, -2], [0, -6, -2], [0, 0, -2]]\n\
        [[node]]\nname = 'hiss'\nstream = 'phrase:noise'\nposition = [0, 0, -4]";
    let folder = scene([0.0, 0.0, -4.0], [0.0; 3], door);
    let [[first], [second]] = [(); 2].map(|()| folder.render("render scene.toml --seconds 2"));
    let [screened, open] = [0.02, 0.9].map(|at| first.during(at..at + 0.08).rms_db());
    assert!(open > screened + 12.0 && first == second, "{open} {screened}");
}

#[test]
fn a_wall_that_makes_no_sense_is_refused_with_its_line() {
    for (wall, words) in [
        ("material = 'stone'", &["line 12", "size or a mesh"][..]),
        ("size = [1, 0, 1]", &["line 13", "size"]),
        ("size = [1, 1, 1]\nmaterial = 'jelly'", &["line 14", "jelly", "stone"]),
        ("size = [1, 1, 1]\nparent = 'nobody'", &["line 14", "nobody"]),
        ("mesh = 'absent.obj'", &["line 13", "absent.obj"]),
        ("mesh = 'click.wav'", &["line 13", ".gltf"]),
    ] {
        scene([0.0; 3], [1.0; 3], &format!("[[wall]]\n{wall}"))
            .refuse("render scene.toml --seconds 1", words);
    }
}
