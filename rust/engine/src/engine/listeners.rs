//! The engine's side of listeners.

use std::sync::atomic::Ordering::Relaxed;

use clangor_dsp::panning::MAX_CHANNELS;
use glam::{Quat, Vec3};

use super::Engine;
use super::backlog::Recipient;
use super::motion::MotionTracker;
use super::polar_pattern::directivity_commands;
use crate::limits::MAX_LISTENERS;
use crate::renderer::{Command, Decoder, Listener, ListenerCommand, ListenerMix};
use crate::{Directivity, Error, Layout, ListenerId};

pub(super) struct ListenerEntry {
    pub motion: MotionTracker,
    rotation: Option<Quat>,
    pub layout: Layout,
    /// The first of the output's channels that it plays on.
    first: Option<usize>,
    pub world: u64,
    /// When it has jumped in this tick, in s.
    pub jumped: Option<f64>,
    /// The number of the shift that it has been part of in this tick, or 0.
    pub shift: u64,
    sensitivity: Directivity,
}

impl Engine {
    /// Adds a binaural listener on the first two channels. It hears every node that connects
    /// automatically.
    pub fn add_listener(&mut self, position: Vec3) -> Result<ListenerId, Error> {
        let motion = MotionTracker::new(position);
        let listener = Listener::new(motion.position());
        let entry = ListenerEntry {
            motion,
            rotation: None,
            layout: Layout::Binaural(None),
            first: Some(0),
            world: 0,
            jumped: None,
            shift: 0,
            sensitivity: Directivity::default(),
        };
        let too_many = Error::TooMany { kind: "listeners", limit: MAX_LISTENERS };
        let id = self.listeners.insert(entry).ok_or(too_many)?;
        self.outbox.send(Command::AddListener(id.0.slot, listener));
        self.buses.mixed.clone().into_iter().for_each(|bus| self.add_mix(id, bus));
        self.routing.changed = true;
        Ok(id)
    }

    /// Lets the listener hear the bus in the slot `bus`.
    pub(super) fn add_mix(&mut self, id: ListenerId, bus: usize) {
        let Some(listener) = self.listeners.get(id) else { return };
        let mix = ListenerMix::new(Decoder::new(&listener.layout, &self.hrtf), listener.first);
        self.send_to_listener(id, ListenerCommand::AddMix(bus, mix));
    }

    /// The worker completes its recording. What goes wrong there comes from
    /// [`Self::take_recording_error`].
    pub fn remove_listener(&mut self, id: ListenerId) {
        self.finish_recording_on_worker(id);
        if self.listeners.remove(id).is_some() {
            self.routing.changed = true;
            self.update_routes();
            if self.outbox.cancel(Recipient::Listener(id.0.slot)) {
                self.listeners.release(id.0.slot);
            } else {
                self.outbox.send(Command::Listener(id.0.slot, ListenerCommand::Remove));
            }
        }
    }

    pub(super) fn send_to_listener(&mut self, id: ListenerId, command: ListenerCommand) {
        if self.listeners.get(id).is_some() {
            self.outbox.send(Command::Listener(id.0.slot, command));
        }
    }

    pub fn move_listener(&mut self, id: ListenerId, position: Vec3) {
        if let Some(listener) = self.listeners.get_mut(id) {
            listener.motion.move_to(position);
        }
    }

    /// Takes effect at once, so call it for every frame that is drawn.
    pub fn turn_listener(&mut self, id: ListenerId, rotation: Quat) {
        if let Some(listener) = self.listeners.get_mut(id)
            && rotation.length().is_normal()
            && listener.rotation != Some(rotation)
        {
            listener.rotation = Some(rotation);
            self.send_to_listener(id, ListenerCommand::Turn(rotation.normalize()));
        }
    }

    /// Crossfades to `layout`, on the output's channels from `first` on, as far as there are any.
    /// With `None` it is heard in its own recording alone.
    pub fn set_layout(
        &mut self,
        id: ListenerId,
        layout: Layout,
        first: Option<usize>,
    ) -> Result<(), Error> {
        let most = if matches!(layout, Layout::Ambisonic(_)) { 16 } else { MAX_CHANNELS };
        Error::check("the number of a listener's channels", layout.channels(), 1..=most)?;
        for bus in self.buses.mixed.clone() {
            let decoder = Decoder::new(&layout, &self.hrtf);
            self.send_to_listener(id, ListenerCommand::SetOutput(bus, decoder, first));
        }
        if let Some(listener) = self.listeners.get_mut(id) {
            (listener.layout, listener.first) = (layout, first);
        }
        Ok(())
    }

    /// Makes the listener favour a direction in its own frame.
    pub fn set_listener_sensitivity(&mut self, id: ListenerId, new: &Directivity) {
        let Some(listener) = self.listeners.get_mut(id) else { return };
        for command in directivity_commands(&mut listener.sensitivity, new) {
            self.send_to_listener(id, ListenerCommand::Sensitivity(command));
        }
    }

    /// Which loudspeakers the output's channels are for, if a listener's layout fills them all.
    pub fn channel_mask(&self) -> u32 {
        let mut layouts = self.listeners.iter().map(|(_, listener)| &listener.layout);
        let whole = layouts.find(|layout| layout.channels() == self.channels());
        whole.map_or(0, Layout::channel_mask)
    }

    /// Sends each listener's move, and tells the device which loudspeakers its channels are for.
    pub(super) fn update_listeners(&mut self) {
        let leading = self.listeners.iter().filter(|(_, listener)| listener.first == Some(0));
        let speakers = leading.map(|(_, listener)| listener.layout.channel_mask()).max();
        self.shared.speakers.store(speakers.unwrap_or(0), Relaxed);
        for (id, listener) in self.listeners.iter_mut() {
            (listener.jumped, listener.shift) = (None, 0);
            if let Some(segment) = listener.motion.segment(self.tick, &self.outbox) {
                self.outbox.send(Command::Listener(id.0.slot, ListenerCommand::Move(segment)));
            }
        }
    }
}
