//! Keeps an engine room in step with a [`Room`].

use glam::{Quat, Vec3};

use crate::{Engine, Error, ImpulseResponse, Job, Room, RoomId};

type Response = Result<Option<ImpulseResponse>, Error>;

pub struct RoomDriver {
    id: Option<RoomId>,
    world: u64,
    preparing: Option<Job<Response>>,
    response: Response,
}

impl Default for RoomDriver {
    fn default() -> Self {
        Self { id: None, world: 0, preparing: None, response: Ok(None) }
    }
}

impl RoomDriver {
    /// Gives the room an impulse response, or none. It sounds as it did until the job has finished.
    pub fn set_response(&mut self, job: Job<Response>) {
        self.preparing = Some(job);
    }

    /// Puts the room in another world from the next update on.
    pub fn set_world(&mut self, world: u64) {
        self.world = world;
    }

    /// Tells the engine what has changed.
    ///
    /// # Errors
    /// Says what is wrong, for as long as it is. The room stays as it was.
    pub fn update(
        &mut self,
        engine: &mut Engine,
        room: &Room,
        position: Vec3,
        rotation: Quat,
    ) -> Result<(), Error> {
        if let Some(response) = Job::take_from(&mut self.preparing) {
            self.response = response.flatten();
        }
        let (response, acoustics) = (self.response.clone()?, room.acoustics(position, rotation)?);
        match self.id {
            Some(id) => engine.set_room(id, acoustics, response),
            None => self.id = Some(engine.add_room(acoustics, response)),
        }
        self.id.inspect(|&id| engine.set_room_world(id, self.world));
        Ok(())
    }

    pub fn remove(&mut self, engine: &mut Engine) {
        if let Some(id) = self.id.take() {
            engine.remove_room(id);
        }
    }
}
