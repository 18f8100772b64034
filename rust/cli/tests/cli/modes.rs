use clangor_measure::Sound;

use crate::Folder;

/// Euler and Bernoulli's lowest mode of the steel bar below.
const NOTE: f32 = 324.3;
const SIZE: [f32; 3] = [0.4, 0.01, 0.04];
const QUADS: [[usize; 4]; 6] =
    [[0, 4, 6, 2], [1, 3, 7, 5], [0, 1, 5, 4], [2, 6, 7, 3], [0, 2, 3, 1], [4, 5, 7, 6]];

fn corner(index: usize) -> [f32; 3] {
    [0, 1, 2].map(|axis| SIZE[axis] * (index >> axis & 1) as f32)
}

fn triangles() -> impl Iterator<Item = [[f32; 3]; 3]> {
    QUADS.into_iter().flat_map(|[a, b, c, d]| [[a, b, c], [a, c, d]]).map(|own| own.map(corner))
}

fn obj() -> String {
    let points = (0..8).map(corner).map(|[x, y, z]| format!("v {x} {y} {z}\r\n"));
    let faces =
        QUADS.map(|quad| format!("f {}\r\n", quad.map(|at| format!("{}/1", at + 1)).join(" ")));
    format!(
        "\u{feff}mtllib gone.mtl\r\nusemtl Steel\r\nvt 0 0\r\n{}{}",
        String::from_iter(points),
        faces.concat()
    )
}

/// Its node makes it twice as large.
fn gltf(uri: &str) -> String {
    format!(
        r#"{{"asset":{{"version":"2.0"}},"scenes":[{{"nodes":[0]}}],"nodes":[{{"mesh":0,"scale":[2,2,2]}}],
        "meshes":[{{"primitives":[{{"attributes":{{"POSITION":0}}}}]}}],"bufferViews":[{{"buffer":0,"byteLength":432}}],
        "accessors":[{{"bufferView":0,"componentType":5126,"count":36,"type":"VEC3","min":[0,0,0],"max":[1,1,1]}}],
        "buffers":[{{{uri}"byteLength":432}}]}}"#
    )
}

fn frequencies(folder: &Folder, options: &str) -> Vec<f32> {
    let output = folder.attempt(&format!("modes {options}"));
    assert!(output.status.success(), "{options}: {}", String::from_utf8_lossy(&output.stderr));
    let table = String::from_utf8(output.stdout).unwrap();
    table
        .lines()
        .filter(|line| line.contains("Hz"))
        .map(|line| line.split_whitespace().nth(1).unwrap().parse().unwrap())
        .collect()
}

#[test]
fn a_bar_has_its_note_in_every_format_and_as_a_material() {
    let folder = Folder::new();
    let floats = |scale: f32, triangle: [[f32; 3]; 3]| {
        triangle.concat().into_iter().flat_map(move |at| (scale * at).to_le_bytes())
    };
    let points = Vec::from_iter(triangles().flat_map(|own| floats(1.0, own)));
    let facets =
        triangles().flat_map(|own| [0; 12].into_iter().chain(floats(1000.0, own)).chain([0; 2]));
    let binary = Vec::from_iter(
        format!("{:80}", "solid from CAD").bytes().chain(12u32.to_le_bytes()).chain(facets),
    );
    let facet = |own: [[f32; 3]; 3]| {
        format!(
            "facet normal 0 0 0\nouter loop\n{}endloop\nendfacet\n",
            own.map(|[x, y, z]| format!("vertex {x} {y} {z}\n")).concat()
        )
    };
    let json = format!("{:512}", gltf(""));
    let words = |words: &[u32]| Vec::from_iter(words.iter().flat_map(|word| word.to_le_bytes()));
    let glb = [
        b"glTF",
        &*words(&[2, 972, 512]),
        b"JSON",
        json.as_bytes(),
        &words(&[432]),
        b"BIN\0",
        &points,
    ]
    .concat();
    std::fs::write(folder.path("a b.bin"), &points).unwrap();
    for (name, contents, options, expected) in [
        ("bar.OBJ", obj().into(), " -o bar.toml", NOTE),
        ("cad.stl", binary, " --scale 0.001", NOTE),
        (
            "text.stl",
            format!("solid\n{}endsolid", String::from_iter(triangles().map(facet))).into(),
            " --size 0.2",
            2.0 * NOTE,
        ),
        ("bar.gltf", gltf(r#""uri":"a%20b.bin","#).into(), "", NOTE / 2.0),
        ("bar.glb", glb, "", NOTE / 2.0),
    ] {
        std::fs::write(folder.path(name), contents).unwrap();
        let found = frequencies(&folder, &format!("{name} --material metal{options}"))[0];
        assert!((found / expected - 1.0).abs() < 0.015, "{name}: {found} Hz");
    }
    let [knock]: [Sound; 1] = folder.render("impact --material bar.toml --shape bar");
    assert!(
        (knock.during(0.3..0.9).windowed_spectrum().strongest(200.0..600.0) / NOTE - 1.0).abs()
            < 0.015
    );
}

#[test]
fn a_bad_mesh_is_named_with_its_fault_and_nothing_is_written() {
    let folder = Folder::new();
    for (name, contents, fault) in [
        ("word.obj", "v 0 0 0\nv 1 x 0\nv 0 0 1\nf 1 2 3\n".into(), "line 2"),
        ("points.obj", "v 0 0 0\n".into(), "no faces"),
        ("line.obj", "v 0 0 0\nv 1 0 0\nv 2 0 0\nf 1 2 3\n".into(), "no triangle with any area"),
        ("huge.obj", "v 0 0 0\nv 900 0 0\nv 0 0 1\nf 1 2 3\n".into(), "--scale"),
        ("empty.stl", String::new(), "no STL file"),
        ("alone.gltf", gltf(r#""uri":"lost.bin","#), "lost.bin is missing"),
        ("short.gltf", gltf(r#""uri":"data:application/octet-stream;base64,AAAA","#), "cut short"),
        ("cup.fbx", obj(), ".glb"),
    ] {
        std::fs::write(folder.path(name), contents).unwrap();
        let output = folder.attempt(&format!("modes {name} --material glass -o out.tres"));
        let message = String::from_utf8_lossy(&output.stderr);
        assert!(
            !output.status.success() && message.contains(name) && message.contains(fault),
            "{message}"
        );
        assert!(!folder.path("out.tres").exists());
    }
    folder.refuse("modes word.obj --material glass", &[".tres"]);
}

#[test]
#[ignore = "needs the reference data; set CLANGOR_REFERENCE_DATA"]
fn each_reference_mesh_has_its_note() {
    let table =
        std::fs::read_to_string(clangor_measure::reference_data("meshes/modes.csv")).unwrap();
    for row in table.lines().skip(1) {
        let (folder, cells) = (Folder::new(), Vec::from_iter(row.split(',')));
        folder.copy_reference(&format!("meshes/{}", cells[0]), "mesh.obj");
        let wall = if cells[3].is_empty() { "0" } else { cells[3] };
        let found =
            frequencies(&folder, &format!("mesh.obj --material {} --wall {wall}", cells[1]));
        let note: f32 = cells[4].parse().unwrap();
        assert!(found.iter().any(|own| (own / note - 1.0).abs() < 0.02), "{row}: {found:?}");
    }
}
