//! Reads the triangles of an OBJ, glTF or STL file.

use std::io::{Cursor, Read};
use std::path::Path;

use anyhow::{Context, Result, anyhow, bail, ensure};
use base64ct::{Base64Unpadded, Encoding};
use clangor_modes::Mesh;
use glam::{Mat4, Vec3};
use gltf::buffer::Source;
use gltf::mesh::Mode;

use super::text;
use crate::Error;

type Triangles = Vec<[Vec3; 3]>;

/// A glTF scene with more nodes than this refers to itself.
const MOST_NODES: usize = 100_000;
/// A binary STL file has a header and a count, and then this many bytes for each triangle.
const STL_HEADER: usize = 84;
const STL_TRIANGLE: usize = 50;

/// All of the file as one mesh, in the file's own units. The ending of its name tells its format.
///
/// # Errors
/// Names the file and what is wrong with it.
pub fn open(path: &Path) -> Result<Mesh, Error> {
    let ending = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
    let read = || {
        let bytes = || std::fs::read(path).context("cannot be read");
        let triangles = match ending.as_str() {
            "obj" => obj(&as_text(path)?)?,
            "stl" => stl(path, bytes()?)?,
            "glb" => gltf(path, &bytes()?)?,
            "gltf" => gltf(path, as_text(path)?.as_bytes())?,
            _ => bail!(
                "this reads .obj, .gltf, .glb and .stl files; export the mesh as one of those"
            ),
        };
        ensure!(!triangles.is_empty(), "it has no faces");
        Ok(Mesh { triangles })
    };
    // The readers trust some of a file's offsets.
    let caught = crate::panics::catch(read).unwrap_or_else(|_| Err(anyhow!("it is damaged")));
    caught.map_err(|cause| Error::file(path, format!("{cause:#}")))
}

/// With the line ends of Unix, however it was saved.
fn as_text(path: &Path) -> Result<String> {
    std::fs::File::open(path).context("cannot be read")?;
    let mut text = String::new();
    text::open(path)?.read_to_string(&mut text).context("cannot be read")?;
    Ok(text.replace("\r\n", "\n").replace('\r', "\n"))
}

fn corners(points: &[Vec3], indices: impl Iterator<Item = u32>) -> Result<Vec<Vec3>> {
    let corner = |index: u32| {
        points
            .get(index as usize)
            .copied()
            .with_context(|| format!("a face uses point {index}, and there are {}", points.len()))
    };
    indices.map(corner).collect()
}

fn obj(text: &str) -> Result<Triangles> {
    let options = tobj::LoadOptions {
        triangulate: true,
        ignore_points: true,
        ignore_lines: true,
        ..Default::default()
    };
    let text = text.replace("\\\n", " ");
    let load = |text: &str| {
        tobj::load_obj_buf(&mut Cursor::new(text), &options, |_| Ok(Default::default()))
    };
    let (models, _) = load(&text).map_err(|cause| {
        // The reader does not say where, so this finds the shortest start of the file that it refuses.
        let ends = Vec::from_iter(text.match_indices('\n').map(|(at, _)| at));
        anyhow!("line {}: {cause}", 1 + ends.partition_point(|&end| load(&text[..end]).is_ok()))
    })?;
    let mut triangles = Vec::new();
    for tobj::Model { mesh, .. } in models {
        let points = Vec::from_iter(mesh.positions.chunks_exact(3).map(Vec3::from_slice));
        triangles.extend(corners(&points, mesh.indices.into_iter())?.as_chunks::<3>().0);
    }
    Ok(triangles)
}

fn stl(path: &Path, mut bytes: Vec<u8>) -> Result<Triangles> {
    // Many binary files begin with "solid" too, so only the length tells the two kinds apart.
    let count = bytes
        .get(STL_HEADER - 4..)
        .and_then(<[u8]>::first_chunk)
        .map(|&count| u32::from_le_bytes(count) as usize);
    let is_binary = count
        .is_some_and(|count| bytes.len().checked_sub(STL_HEADER + STL_TRIANGLE * count).is_some());
    if is_binary {
        bytes[0] = 0;
    } else {
        let text = as_text(path)?.to_lowercase();
        let lines = text.lines().map(str::trim);
        let facets = Vec::from_iter(
            lines.filter(|line| !line.starts_with("solid") && !line.starts_with("endsolid")),
        );
        ensure!(
            text.trim_start().starts_with("solid") && text.contains("facet"),
            "it is no STL file, or it is cut short"
        );
        bytes = format!("solid all\n{}\nendsolid all\n", facets.join("\n")).into();
    }
    let mut source = Cursor::new(bytes);
    let triangles = stl_io::create_stl_reader(&mut source)?;
    triangles.map(|triangle| Ok(triangle?.vertices.map(|corner| Vec3::from(corner.0)))).collect()
}

fn buffer(path: &Path, source: Source, blob: Option<&[u8]>) -> Result<Vec<u8>> {
    let Source::Uri(uri) = source else {
        return Ok(blob.context("its binary part is missing")?.to_vec());
    };
    if let Some((_, encoded)) =
        uri.strip_prefix("data:").and_then(|data| data.split_once(";base64,"))
    {
        return Base64Unpadded::decode_vec(encoded.trim_end_matches('='))
            .map_err(|_| anyhow!("a buffer in it is damaged"));
    }
    let beside =
        path.with_file_name(&*percent_encoding::percent_decode_str(uri).decode_utf8_lossy());
    ensure!(beside.is_file(), "its buffer {} is missing", beside.display());
    std::fs::read(&beside)
        .with_context(|| format!("its buffer {} cannot be read", beside.display()))
}

fn gltf(path: &Path, bytes: &[u8]) -> Result<Triangles> {
    let mut file = gltf::Gltf::from_slice_without_validation(bytes)?;
    let is_packing =
        |name: &&str| ["draco", "meshopt", "quantization"].iter().any(|word| name.contains(word));
    if let Some(name) = file.extensions_required().find(is_packing) {
        bail!("its meshes are compressed with {name}; export it without compression");
    }
    // Any other extension is about how it looks.
    let mut description = file.document.into_json();
    description.extensions_required.clear();
    (description.textures, description.materials) = Default::default();
    description
        .meshes
        .iter_mut()
        .flat_map(|mesh| &mut mesh.primitives)
        .for_each(|own| own.material = None);
    file.document = gltf::Document::from_json(description)?;
    let buffers = file.buffers().map(|own| buffer(path, own.source(), file.blob.as_deref()));
    let buffers = buffers.collect::<Result<Vec<_>>>()?;

    let scene = file.default_scene().or_else(|| file.scenes().next());
    let mut waiting = Vec::from_iter(
        scene.iter().flat_map(|scene| scene.nodes()).map(|node| (node, Mat4::IDENTITY)),
    );
    let mut placed = Vec::from_iter(
        file.meshes().filter(|_| scene.is_none()).map(|mesh| (mesh, Mat4::IDENTITY)),
    );
    for visited in 0.. {
        let Some((node, above)) = waiting.pop() else { break };
        ensure!(visited < MOST_NODES, "one of its nodes is its own child");
        let transform = above * Mat4::from_cols_array_2d(&node.transform().matrix());
        placed.extend(node.mesh().map(|mesh| (mesh, transform)));
        waiting.extend(node.children().map(|child| (child, transform)));
    }
    let mut triangles = Vec::new();
    for (primitive, transform) in placed
        .iter()
        .flat_map(|(mesh, transform)| mesh.primitives().map(move |own| (own, transform)))
    {
        let reader = primitive.reader(|own| buffers.get(own.index()).map(Vec::as_slice));
        let points = reader
            .read_positions()
            .context("a mesh's points are missing, or its buffer is cut short")?;
        let points = Vec::from_iter(points.map(|point| transform.transform_point3(point.into())));
        let listed = match primitive.indices() {
            Some(_) => corners(
                &points,
                reader.read_indices().context("a mesh's buffer is cut short")?.into_u32(),
            )?,
            None => points,
        };
        let mut own = assemble(primitive.mode(), &listed);
        own.iter_mut()
            .filter(|_| transform.determinant() < 0.0)
            .for_each(|triangle| triangle.swap(1, 2));
        triangles.extend(own);
    }
    Ok(triangles)
}

fn assemble(mode: Mode, corners: &[Vec3]) -> Triangles {
    let runs = corners.windows(3);
    match mode {
        Mode::Triangles => corners.as_chunks().0.to_vec(),
        Mode::TriangleStrip => runs
            .enumerate()
            .map(|(index, run)| [run[index % 2], run[1 - index % 2], run[2]])
            .collect(),
        Mode::TriangleFan => runs.map(|run| [corners[0], run[1], run[2]]).collect(),
        _ => Vec::new(),
    }
}
