//! Adopts `AudioStreamPlayer3D`s: each plays on for its scripts, and is heard through Clangor.
//!
//! A recording is played a second time, in step, while the player's own sound is turned down. A stream
//! that a script steers cannot be played twice, so its sound is captured from a bus of its own.

mod capture;
mod imposed;
mod shadow;

use clangor_engine::driver::{Feeder, NodeDriver, NodeState, Surroundings};
use clangor_engine::scene::NodeSpec;
use clangor_engine::{AttenuationModel, NodeId};
use godot::classes::AudioStreamPlayer3D;
use godot::prelude::*;

use self::capture::Capture;
use self::imposed::Imposed;
use self::shadow::Shadow;
use crate::convert::vec3;
use crate::files::ProjectFiles;
use crate::problem_log::or_report;
use crate::registry::{Entry, Registry};
use crate::rules::{Judge, Verdict};
use crate::runtime::frames::Smoother;
use crate::runtime::tick::Tick;
use crate::tree::is_present;
use crate::{streams, worlds};

/// Godot's panner gives each ear half of the power, and an HRTF about all of it.
const PANNED_DB: f32 = -3.0;

type Player = Gd<AudioStreamPlayer3D>;

enum Method {
    Shadow(Shadow),
    Capture(Capture),
}

/// The engine's side of a player, from its first sound on.
struct Voice {
    driver: NodeDriver,
    spec: NodeSpec,
    position: glam::Vec3,
}

struct Adoption {
    verdict: Verdict,
    /// The stream that `method` was chosen for. There is no method for one that is left to Godot.
    stream: Option<Option<InstanceId>>,
    method: Option<Method>,
    imposed: Imposed,
    state: NodeState,
    voice: Option<Voice>,
    smoother: Smoother,
}

#[derive(Default)]
pub struct Players {
    /// Every player in the tree, and those that the rules have yet to be asked about.
    all: Registry<AudioStreamPlayer3D, ()>,
    new: Vec<InstanceId>,
    adopted: Registry<AudioStreamPlayer3D, Adoption>,
    /// Those whose player has finished and gone, and whose own playback is a moment behind.
    ending: Vec<(Voice, NodeState)>,
}

impl Players {
    pub fn register(&mut self, node: &Gd<Node>) {
        self.new.extend(self.all.register(node, |_| Some(())).map(|_| node.instance_id()));
    }

    /// Has the rules asked about every player again.
    pub fn reconsider(&mut self) {
        self.new = self.all.iter().map(|entry| entry.node.instance_id_unchecked()).collect();
    }

    pub fn nodes(&self) -> impl Iterator<Item = (NodeId, InstanceId)> {
        self.adopted.iter().filter_map(|entry| {
            Some((entry.state.voice.as_ref()?.driver.id(), entry.node.instance_id_unchecked()))
        })
    }

    pub fn update(&mut self, judge: &mut Judge, feeder: &Feeder, tick: &mut Tick) {
        self.all.prune(|_, _| {});
        let mut released =
            Vec::from_iter(self.adopted.take_departed().into_iter().map(|(_, entry)| entry));
        for id in std::mem::take(&mut self.new) {
            let Some(node) = self.all.get(id).map(|entry| entry.node.clone().upcast::<Node>())
            else {
                continue;
            };
            if self.adopted.get(id).is_none() {
                Imposed::lift_from_copy(&mut node.clone().cast());
            }
            let Some(verdict) = judge.rule_on_player(&node) else {
                released.extend(self.adopted.remove(id));
                continue;
            };
            if let Some(entry) =
                self.adopted.register(&node, |_| Some(Adoption::new(verdict.clone())))
            {
                entry
                    .state
                    .stream
                    .take_if(|_| entry.state.verdict.is_silenced != verdict.is_silenced);
                entry.state.verdict = verdict;
            }
        }
        for Entry { mut node, mut state, .. } in released {
            let has_finished =
                matches!(&state.method, Some(Method::Shadow(shadow)) if shadow.has_finished());
            state.restore(&mut node, tick);
            match state.voice {
                Some(voice) if has_finished && !is_present(&node) => {
                    self.ending.push((voice, state.state))
                }
                Some(mut voice) => voice.driver.remove(tick.engine),
                None => {}
            }
        }
        self.ending.retain_mut(|(voice, state)| {
            voice.drive(state, false, feeder, tick);
            if !state.is_busy {
                voice.driver.remove(tick.engine);
            }
            state.is_busy
        });
        self.adopted.update_each("its adoption", |Entry { node, state, .. }| {
            state.update(node, feeder, tick)
        });
    }
}

impl Voice {
    fn drive(&mut self, state: &mut NodeState, is_paused: bool, feeder: &Feeder, tick: &mut Tick) {
        let surroundings = Surroundings {
            position: self.position,
            is_paused,
            has_stream: true,
            ..Surroundings::new(tick.engine, &ProjectFiles, feeder)
        };
        // The player's numbers are brought into range as they are read.
        let _ = self.driver.update(tick.engine, &self.spec, &surroundings, state);
    }
}

impl Adoption {
    fn new(verdict: Verdict) -> Self {
        let (stream, method, imposed, state, voice, smoother) = Default::default();
        Self { verdict, stream, method, imposed, state, voice, smoother }
    }

    /// Gives the player, if it is alive, its own settings back.
    fn restore(&mut self, player: &mut Player, tick: &mut Tick) {
        self.imposed.lift(player);
        match self.method.take() {
            Some(Method::Shadow(shadow)) => shadow.end(player),
            Some(Method::Capture(capture)) => capture.end(tick),
            None => {}
        }
    }

    fn choose_method(&mut self, player: &mut Player, tick: &mut Tick) {
        let stream = player.get_stream();
        let id = Some(stream.as_ref().map(Gd::instance_id));
        if std::mem::replace(&mut self.stream, id) == id {
            return;
        }
        let is_steered =
            stream.as_ref().is_some_and(streams::is_steered) && !self.verdict.is_silenced;
        if !matches!(
            (&self.method, is_steered),
            (Some(Method::Shadow(_)), false) | (Some(Method::Capture(_)), true)
        ) {
            self.restore(player, tick);
            self.state.stop();
            self.method = match is_steered {
                true => Capture::begin(player, tick).map(Method::Capture),
                false => Some(Method::Shadow(Shadow::begin(player))),
            };
        }
    }

    fn update(&mut self, player: &mut Player, feeder: &Feeder, tick: &mut Tick) {
        let is_playing = player.has_stream_playback();
        if is_playing || self.stream.is_none() {
            self.choose_method(player, tick);
        }
        let is_sounding = match &mut self.method {
            Some(Method::Shadow(shadow)) => {
                self.imposed.silence(player);
                shadow.follow(player, is_playing, tick.duration, &mut self.state);
                self.state.is_busy || !self.state.requests.is_empty()
            }
            Some(Method::Capture(capture)) => {
                // Until its bus is there, the player would be heard on Master.
                if capture.has_bus() {
                    self.imposed.divert(player, capture.bus());
                } else {
                    self.imposed.lift(player);
                    self.imposed.silence(player);
                    capture.keep_bus(tick);
                }
                capture.is_sounding(is_playing, tick) || !self.state.requests.is_empty()
            }
            None => !self.state.requests.is_empty(),
        };
        if !is_sounding {
            return;
        }
        let (position, spec) =
            (self.smoother.place(player, vec3(player.get_global_position())), self.spec(player));
        let driver = self.voice.take().map(|voice| voice.driver);
        let Some(driver) =
            driver.or_else(|| or_report(player, NodeDriver::new(tick.engine, position)))
        else {
            return;
        };
        let (id, voice) = (driver.id(), self.voice.insert(Voice { driver, spec, position }));
        let own_bus = || self.imposed.own(player, "bus").try_to_relaxed().unwrap_or_default();
        let bus =
            Some(self.verdict.bus.clone()).filter(|bus| !bus.is_empty()).unwrap_or_else(own_bus);
        tick.engine.set_node_world(id, worlds::world_of(player));
        tick.buses.send(tick.engine, id, &bus);
        voice.drive(
            &mut self.state,
            player.get_stream_paused() || !player.can_process(),
            feeder,
            tick,
        );
        if let Some(Method::Capture(capture)) = &mut self.method {
            capture.pump(id, tick);
        }
    }

    /// A `SoundNode` that would sound as the player does.
    fn spec(&self, player: &Player) -> NodeSpec {
        use AttenuationModel::*;
        let own = |name, low: f32, high| {
            self.imposed.own(player, name).try_to_relaxed::<f32>().unwrap_or(low).max(low).min(high)
        };
        let (volume_db, max_db) = (own("volume_db", -200.0, 48.0), own("max_db", -120.0, 120.0));
        let level = if self.verdict.is_silenced { -200.0 } else { self.verdict.volume_db };
        let spec = NodeSpec {
            volume_db,
            max_db,
            stream_volume_db: (PANNED_DB + level).clamp(-120.0, 24.0),
            auto_connect: !self.verdict.is_silenced,
            attenuation_model: [InverseDistance, InverseSquareDistance, Logarithmic, Disabled]
                [own("attenuation_model", 0.0, 3.0) as usize],
            unit_size: own("unit_size", 0.001, 1e6),
            max_distance: own("max_distance", 0.0, 1e9),
            attenuation_filter_cutoff_hz: own("attenuation_filter_cutoff_hz", 1.0, 20_500.0),
            attenuation_filter_db: own("attenuation_filter_db", -80.0, 0.0),
            pitch_scale: own("pitch_scale", 0.01, 16.0),
            max_polyphony: own("max_polyphony", 1.0, 1024.0) as usize,
            ..NodeSpec::default()
        };
        match self.method {
            // Godot has applied the player's volume already, and its panner.
            Some(Method::Capture(_)) => NodeSpec {
                volume_db: level,
                max_db: (max_db - volume_db + level).clamp(-120.0, 120.0),
                ..spec
            },
            _ => spec,
        }
    }
}
