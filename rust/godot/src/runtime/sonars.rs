//! Scans for each `SonarDisplay`, and plays it to the nearest listener in its world.

use clangor_dsp::sonar::Timbre;
use clangor_engine::sonar::Sonar;
use glam::{EulerRot, Quat};
use godot::prelude::*;

use super::listeners::Listeners;
use super::tick::Tick;
use crate::classes::SonarDisplay;
use crate::convert::{pose, vec3, vector3};
use crate::rays::Rays;
use crate::registry::{Entry, Registry};
use crate::worlds::world_of;

#[derive(Default)]
pub struct Sonars(Registry<SonarDisplay, Option<(Sonar, Timbre)>>);

impl Sonars {
    pub fn register(&mut self, node: &Gd<Node>) {
        self.0.register(node, |_| Some(None));
    }

    pub fn update(&mut self, listeners: &Listeners, tick: &mut Tick) {
        self.0.prune(|_, entry| {
            entry.state.iter_mut().for_each(|playing| playing.0.remove(tick.engine))
        });
        self.0.update_each("this sonar", |Entry { node, state, problem_log }| {
            let described = node.bind().settings();
            let wanted = described
                .as_ref()
                .ok()
                .copied()
                .filter(|_| node.bind().enabled && node.can_process());
            let (place, world) = (node.get_global_position(), world_of(node));
            let listener = listeners.nearest(place, world);
            let audible = wanted.filter(|_| listener.is_some());
            if let Some((mut old, _)) =
                state.take_if(|playing| audible.is_none_or(|audible| audible.1 != playing.1))
            {
                old.remove(tick.engine);
            }
            let mut problem = described.err();
            if let Some((_, timbre)) = audible.filter(|_| state.is_none()) {
                *state = Sonar::new(tick.engine, timbre)
                    .map_err(|error| problem = Some(error))
                    .ok()
                    .map(|sonar| (sonar, timbre));
            }
            problem_log.set(node, problem);
            let Some((settings, _)) = wanted else { return };
            let Some(mut rays) = Rays::new(node.get_world_3d(), node.bind().collision_mask) else {
                return;
            };
            let heading = Quat::from_rotation_y(
                pose(node.get_global_transform()).rotation.to_euler(EulerRot::YXZ).0,
            );
            let reach = node.bind().max_distance;
            let given = node
                .bind_mut()
                .given
                .take()
                .map(|given| (given.0, given.1 - tick.duration))
                .filter(|given| given.1 > 0.0);
            let ranges = std::array::from_fn(|index| {
                if let Some((given, _)) = &given {
                    return Sonar::nearest(given, index, reach);
                }
                let end = place + vector3(Sonar::ray(heading, index)) * reach;
                let hit = rays.cast(place, end, |collider| !collider.is_ancestor_of(&*node));
                hit.map_or(f32::INFINITY, |(point, _)| point.distance_to(place))
            });
            if let (Some((sonar, _)), Some((listener, head))) = (state, listener) {
                sonar.set_world(tick.engine, world);
                let bus = &node.bind().bus;
                sonar.nodes().for_each(|own| tick.buses.send(tick.engine, own, bus));
                sonar.update(tick.engine, (listener, vec3(head), heading), &ranges, &settings);
            }
            let mut own = node.bind_mut();
            (own.ranges, own.given) = (ranges.into(), given);
        });
    }
}
