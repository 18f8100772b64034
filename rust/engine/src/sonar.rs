//! Ranges around the head, heard as sounds that circle it (Xiang, Camargo and Puckette, section 3).

use std::f32::consts::TAU;

use clangor_dsp::Block;
use clangor_dsp::random::Random;
use clangor_dsp::sonar::{Grains, Timbre};
use clangor_macros::description;
use clangor_properties::Description;
use glam::{Quat, Vec3};

use crate::{ConnectionId, Engine, Error, ListenerId, NodeId, Propagation, Sink, Voice};

/// The rays of one scan, and the voices.
pub const RAYS: usize = 16;
/// The track is raised in front and lowered behind by this many degrees.
const TILT: f32 = 30.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Scan {
    /// The voices keep their spacing and turn together. Narrow things pulse, and wide ones do not.
    RotatingPlane,
    /// Each voice wanders to a new place every so often.
    Random,
}

#[description(SONAR_DISPLAY)]
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct SonarSettings {}

impl SonarSettings {
    /// Names the first setting that is out of range. Any volume will do, since the engine limits it.
    pub fn check(&self) -> Result<(), Error> {
        Ok(Self { volume_db: 0.0, ..*self }.check_ranges()?)
    }
}

impl Voice for Grains {
    fn render(&mut self, output: &mut Block) -> bool {
        Grains::render(self, output);
        true
    }

    fn is_momentary(&self) -> bool {
        false
    }
}

struct Scanner {
    node: NodeId,
    connection: Option<ConnectionId>,
    /// In turns to the left.
    angle: f32,
    /// In a random scan: turns a second, and the seconds until it chooses again.
    speed: f32,
    left: f32,
}

/// It sounds until [`Sonar::remove`].
pub struct Sonar {
    scanners: Vec<Scanner>,
    listener: Option<ListenerId>,
    turned: f32,
    random: Random,
}

impl Sonar {
    pub fn new(engine: &mut Engine, timbre: Timbre) -> Result<Self, Error> {
        let mut sonar =
            Self { scanners: Vec::new(), listener: None, turned: 0.0, random: engine.random() };
        for index in 0..RAYS {
            let node = engine.add_node(Vec3::ZERO).inspect_err(|_| sonar.remove(engine))?;
            let grains = Grains::new(timbre, engine.rate() as f32, engine.random());
            engine.set_auto_connect(node, false);
            engine.play(node, engine.tick_start(), Box::new(grains));
            let angle = index as f32 / RAYS as f32;
            sonar.scanners.push(Scanner { node, connection: None, angle, speed: 0.0, left: 0.0 });
        }
        Ok(sonar)
    }

    /// The nodes that it sounds through.
    pub fn nodes(&self) -> impl Iterator<Item = NodeId> {
        self.scanners.iter().map(|scanner| scanner.node)
    }

    /// Ray 0 points ahead of a head that is turned by `heading`, and the rest follow to the left.
    pub fn ray(heading: Quat, index: usize) -> Vec3 {
        heading * Quat::from_rotation_y(TAU * index as f32 / RAYS as f32) * Vec3::NEG_Z
    }

    /// The range for ray `index`, from any number of evenly spaced ones: the least around it that is
    /// above zero and within `reach`.
    pub fn nearest(ranges: &[f32], index: usize, reach: f32) -> f32 {
        let [from, to] =
            [-0.5, 0.5].map(|side| (index as f32 + side) * ranges.len() as f32 / RAYS as f32);
        let middle = ((from + to) / 2.0).round() as isize;
        let around = (from.ceil() as isize..to.ceil() as isize).chain([middle]);
        let found = around.map(|at| ranges[at.rem_euclid(ranges.len() as isize) as usize]);
        found.filter(|range| *range > 0.0 && *range <= reach).fold(f32::INFINITY, f32::min)
    }

    /// Call this in every tick, with the distance along each ray in m, or infinity for nothing.
    pub fn update(
        &mut self,
        engine: &mut Engine,
        (listener, head, heading): (ListenerId, Vec3, Quat),
        ranges: &[f32; RAYS],
        settings: &SonarSettings,
    ) {
        let duration = (engine.time() - engine.tick_start()) as f32;
        let is_new = self.listener.replace(listener) != Some(listener);
        let nearness =
            ranges.map(
                |range| if range >= 0.0 { (settings.full_distance / range).min(1.0) } else { 0.0 },
            );
        self.turned = (self.turned + settings.rotation_speed / 360.0 * duration).rem_euclid(1.0);
        for (index, scanner) in self.scanners.iter_mut().enumerate() {
            if is_new {
                scanner.connection.inspect(|&old| engine.disconnect(old));
                scanner.connection =
                    Some(engine.connect(scanner.node, Sink::Listener(listener), Propagation::COPY));
            }
            scanner.left -= duration;
            if scanner.left <= 0.0 {
                // Any place is at most half a turn away, by the shorter path.
                scanner.left = 0.4 + 0.6 * self.random.unit();
                scanner.speed = 0.5 * self.random.signed() / scanner.left;
            }
            scanner.angle = match settings.scan {
                Scan::RotatingPlane => self.turned + index as f32 / RAYS as f32,
                Scan::Random => scanner.angle + scanner.speed * duration,
            }
            .rem_euclid(1.0);
            let at = scanner.angle * RAYS as f32;
            let [before, after] = [0, 1].map(|step| nearness[(at as usize + step) % RAYS]);
            let near = before + (after - before) * at.fract();
            let level =
                if near > 0.0 { 20.0 * settings.distance_power * near.log10() } else { -200.0 };
            engine.set_volume(scanner.node, settings.volume_db + level.max(-200.0));
            let track = Quat::from_rotation_x(TILT.to_radians())
                * Quat::from_rotation_y(TAU * scanner.angle);
            engine.move_node(scanner.node, head + heading * track * Vec3::NEG_Z * 1.2);
        }
    }

    /// Puts its voices in `world`, which has to be its listener's.
    pub fn set_world(&self, engine: &mut Engine, world: u64) {
        self.scanners.iter().for_each(|scanner| engine.set_node_world(scanner.node, world));
    }

    /// Fades it out for good.
    pub fn remove(&mut self, engine: &mut Engine) {
        self.scanners.drain(..).for_each(|scanner| engine.remove_node(scanner.node));
    }
}
