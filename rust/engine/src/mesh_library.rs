//! Solves each mesh once, away from the game's tick, and keeps the result by its content.

use std::collections::{HashMap, VecDeque};
use std::sync::{Arc, Mutex, OnceLock, Weak};

use clangor_modes::{Mesh, MeshModes, VERSION, Walls};
use glam::{Affine3A, Vec3};
use sha2::{Digest, Sha256};

use crate::sync::lock;
use crate::{Worker, panics};

/// Sizes that are within this many octaves ring alike.
const SAME_SIZE: f32 = 1.0 / 32.0;
/// Transforms are rounded to this, so that the noise in them does not make another mesh.
const ROUNDING: f32 = 1.0 / 8192.0;
/// A stored result begins with so many bytes of the digest of the rest.
const CHECK: usize = 8;

/// Where results outlast a run. It is called from the worker.
pub trait Store: Send + Sync {
    fn read(&self, name: &str) -> Option<Vec<u8>>;

    /// A failure only costs the next run a solve.
    fn write(&self, name: &str, bytes: &[u8]);
}

/// Triangles as an engine keeps them.
#[derive(Debug, Default)]
pub struct Triangles {
    pub corners: Vec<Vec3>,
    pub indices: Vec<[u32; 3]>,
}

/// The meshes of one body, each with its transform into the body's frame.
#[derive(Clone, Debug)]
pub struct MeshRequest {
    pub parts: Vec<(Arc<Triangles>, Affine3A)>,
    pub walls: Walls,
}

/// Why a mesh has no modes.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("{0}")]
pub struct Unsolved(String);

/// A request's result, once it is ready.
pub type Answer = Arc<OnceLock<Result<Arc<MeshModes>, Unsolved>>>;

impl MeshRequest {
    /// The same at the size at which it is solved, and how many octaves larger the real one is. So
    /// copies of a prop at many sizes take one solve, unless their walls have a thickness of their own.
    fn standard(&self) -> (Self, f32) {
        let scale =
            self.parts.first().map_or(1.0, |(_, place)| place.matrix3.determinant().abs().cbrt());
        let exact = if scale.is_normal() { scale.log2() } else { 0.0 };
        let octaves = (exact / SAME_SIZE).round() * SAME_SIZE;
        let solved =
            if matches!(self.walls, Walls::Thickness(_)) { octaves } else { octaves.round() };
        let step = ROUNDING * solved.min(0.0).round().exp2();
        let resized = |place: &Affine3A| {
            let figures = place.to_cols_array().map(|figure| figure * (solved - exact).exp2());
            // Adding zero turns −0 into 0.
            Affine3A::from_cols_array(&figures.map(|figure| (figure / step).round() * step + 0.0))
        };
        let parts = self.parts.iter().map(|(triangles, place)| (triangles.clone(), resized(place)));
        (Self { parts: parts.collect(), walls: self.walls }, octaves - solved)
    }

    /// What its result is stored under.
    pub fn name(&self) -> String {
        let (standard, mut digest) = (self.standard().0, Sha256::new());
        digest.update(format!("{VERSION} {:?}", self.walls));
        for (triangles, place) in &standard.parts {
            let corners = triangles.corners.iter().flat_map(Vec3::to_array);
            let figures = place.to_cols_array().into_iter().chain(corners).map(f32::to_bits);
            let words = figures.chain(triangles.indices.as_flattened().iter().copied());
            digest.update(Vec::from_iter(words.flat_map(u32::to_le_bytes)));
        }
        String::from_iter(digest.finalize()[..12].iter().map(|byte| format!("{byte:02x}")))
            + ".modes"
    }

    /// Where a ray first meets it, and the normal there.
    pub fn hit(&self, origin: Vec3, direction: Vec3) -> Option<(Vec3, Vec3)> {
        let meet = |[a, b, c]: [Vec3; 3]| {
            let normal = (b - a).cross(c - a).try_normalize()?;
            let distance = (a - origin).dot(normal) / direction.dot(normal);
            let point = origin + distance * direction;
            let is_within = [(a, b), (b, c), (c, a)]
                .iter()
                .all(|(p, q)| (q - p).cross(point - p).dot(normal) >= 0.0);
            (is_within && distance > 0.0).then_some((distance, (point, normal)))
        };
        let hits = self.mesh().triangles.into_iter().filter_map(meet);
        hits.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, hit)| hit)
    }

    fn mesh(&self) -> Mesh {
        let mut triangles = Vec::new();
        for (part, place) in &self.parts {
            let corner =
                |index: u32| Some(place.transform_point3(*part.corners.get(index as usize)?));
            let is_mirrored = place.matrix3.determinant() < 0.0;
            let triangle = |&[a, b, c]: &[u32; 3]| {
                let (b, c) = if is_mirrored { (c, b) } else { (b, c) };
                Some([corner(a)?, corner(b)?, corner(c)?])
            };
            triangles.extend(part.indices.iter().filter_map(triangle));
        }
        Mesh { triangles }
    }
}

fn encode(modes: &MeshModes) -> Vec<u8> {
    let bytes = postcard::to_stdvec(modes).unwrap_or_default();
    [&Sha256::digest(&bytes)[..CHECK], &bytes].concat()
}

fn decode(stored: &[u8]) -> Option<MeshModes> {
    let (check, bytes) = stored.split_at_checked(CHECK)?;
    (*check == Sha256::digest(bytes)[..CHECK]).then(|| postcard::from_bytes(bytes).ok())?
}

/// By name, and by the bits of how many octaves larger each is than what was solved.
type Known = HashMap<(String, u32), Weak<MeshModes>>;

#[derive(Default)]
struct Queue {
    waiting: VecDeque<(MeshRequest, Answer)>,
    is_served: bool,
}

/// The solved meshes of a game. Clones share them.
#[derive(Clone, Default)]
pub struct MeshLibrary {
    store: Option<Arc<dyn Store>>,
    queue: Arc<Mutex<Queue>>,
    known: Arc<Mutex<Known>>,
}

impl MeshLibrary {
    pub fn with_store(store: impl Store + 'static) -> Self {
        Self { store: Some(Arc::new(store)), ..Self::default() }
    }

    /// Has `worker` find the modes. It solves one mesh at a time, which leaves a thread for other work.
    pub fn request(&self, worker: &Worker, request: MeshRequest) -> Answer {
        let (answer, mut queue) = (Answer::default(), lock(&self.queue));
        queue.waiting.push_back((request, answer.clone()));
        if !std::mem::replace(&mut queue.is_served, true) {
            drop(queue);
            let library = self.clone();
            worker.spawn(move || library.serve());
        }
        answer
    }

    fn serve(&self) {
        let next = || {
            let mut queue = lock(&self.queue);
            queue.is_served = !queue.waiting.is_empty();
            queue.waiting.pop_front()
        };
        // Nobody waits for the answer to a body that has gone, or to any once the game is quitting.
        for (request, answer) in
            std::iter::from_fn(next).filter(|job| Arc::strong_count(&job.1) > 1)
        {
            answer.get_or_init(|| self.find(&request));
        }
    }

    /// Finds the modes on the caller's own thread.
    ///
    /// # Errors
    /// Says why the mesh cannot be solved.
    pub fn find(&self, request: &MeshRequest) -> Result<Arc<MeshModes>, Unsolved> {
        let (name, (standard, octaves)) = (request.name(), request.standard());
        let known =
            |octaves: f32| lock(&self.known).get(&(name.clone(), octaves.to_bits()))?.upgrade();
        if let Some(modes) = known(octaves) {
            return Ok(modes);
        }
        let sizes = Vec::from_iter(
            lock(&self.known).keys().filter(|key| key.0 == name).map(|key| f32::from_bits(key.1)),
        );
        let modes = match sizes.into_iter().find_map(|size| Some((known(size)?, size))) {
            Some((other, size)) => other.scaled((octaves - size).exp2()),
            None => self.solve(&name, &standard)?.scaled(octaves.exp2()),
        };
        let (modes, mut known) = (Arc::new(modes), lock(&self.known));
        known.retain(|_, modes| modes.strong_count() > 0);
        known.insert((name, octaves.to_bits()), Arc::downgrade(&modes));
        Ok(modes)
    }

    /// What a [`Store`] holds for `request`, under [`MeshRequest::name`].
    ///
    /// # Errors
    /// Says why the mesh cannot be solved.
    pub fn bake(&self, request: &MeshRequest) -> Result<Vec<u8>, Unsolved> {
        self.solve(&request.name(), &request.standard().0).map(|modes| encode(&modes))
    }

    fn solve(&self, name: &str, standard: &MeshRequest) -> Result<MeshModes, Unsolved> {
        if let Some(stored) = self.store.as_ref().and_then(|store| decode(&store.read(name)?)) {
            return Ok(stored);
        }
        let modes = panics::catch(|| standard.mesh().solve(standard.walls))
            .map_err(|panic| Unsolved(panic.to_string()))?
            .map_err(|cause| Unsolved(cause.to_string()))?;
        self.store.iter().for_each(|store| store.write(name, &encode(&modes)));
        Ok(modes)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Its files, and how many have been written.
    #[derive(Clone, Default)]
    struct Memory(Arc<Mutex<(Files, usize)>>);
    type Files = HashMap<String, Vec<u8>>;

    impl Store for Memory {
        fn read(&self, name: &str) -> Option<Vec<u8>> {
            lock(&self.0).0.get(name).cloned()
        }

        fn write(&self, name: &str, bytes: &[u8]) {
            let (files, count) = &mut *lock(&self.0);
            files.insert(name.into(), bytes.into());
            *count += 1;
        }
    }

    fn sheet(scale: f32) -> MeshRequest {
        let triangles = Triangles {
            corners: vec![Vec3::ZERO, Vec3::X, Vec3::Z],
            indices: vec![[0, 1, 2], [0, 1, 9]],
        };
        MeshRequest {
            parts: vec![(Arc::new(triangles), Affine3A::from_scale(Vec3::splat(scale)))],
            walls: Walls::Guessed,
        }
    }

    #[test]
    fn a_mesh_is_solved_once_for_all_its_copies_sizes_and_runs_unless_its_file_is_damaged() {
        let store = Memory::default();
        let (library, solves) = (MeshLibrary::with_store(store.clone()), || lock(&store.0).1);
        let [first, copy, larger] =
            [0.25, 0.2501, 0.3].map(|scale| library.find(&sheet(scale)).unwrap());
        let pitch = |modes: &MeshModes| modes.modes[0].frequency(1e9, 1e3);
        assert!(Arc::ptr_eq(&first, &copy) && (pitch(&first) / pitch(&larger) - 1.2).abs() < 0.02);
        let next_run = || MeshLibrary::with_store(store.clone()).find(&sheet(0.25)).unwrap();
        assert!(next_run() == first && solves() == 1);
        lock(&store.0).0.values_mut().for_each(|bytes| bytes[100] ^= 1);
        assert!(next_run() == first && solves() == 2);
    }

    #[test]
    fn a_request_is_pending_until_it_has_its_answer() {
        let worker = Worker::new(true);
        let answers =
            [0.25, 0.0].map(|scale| MeshLibrary::default().request(&worker, sheet(scale)));
        assert!(worker.pending() > 0 && answers[0].get().is_none());
        worker.close();
        assert!(answers[0].get().unwrap().is_ok() && worker.pending() == 0);
        assert!(
            answers[1].get().unwrap().as_ref().unwrap_err().to_string().contains("no triangle")
        );
    }
}
