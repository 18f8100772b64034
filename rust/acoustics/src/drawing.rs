//! What has been found, as shapes to draw.

use std::collections::BTreeSet;
use std::sync::Arc;

use glam::Vec3;

use crate::Bounds;
use crate::hearer::Hearer;
use crate::rooms::{Balance, OUTDOORS};

/// The nearest so many rooms are drawn, if they have this volume, in m³.
const MOST_ROOMS: usize = 12;
const LEAST_VOLUME: f32 = 4.0;

#[derive(Clone, Debug, Default)]
pub struct Drawing {
    pub paths: Vec<DrawnPath>,
    pub openings: Vec<DrawnOpening>,
    pub rooms: Vec<DrawnRoom>,
}

#[derive(Clone, Debug)]
pub struct DrawnPath {
    /// From the sink to the source.
    pub points: Vec<Vec3>,
    /// What edges and walls take at 1 kHz, in dB.
    pub loss: f32,
}

#[derive(Clone, Debug)]
pub struct DrawnOpening {
    pub corners: [Vec3; 4],
    /// If not, it is a shut door, a pane or a light wall.
    pub is_open: bool,
}

#[derive(Clone, Debug)]
pub struct DrawnRoom {
    pub bounds: Bounds,
    /// In m³.
    pub volume: f32,
    /// The time in which it falls by 60 dB at 1 kHz, in s.
    pub decay: f32,
}

impl Drawing {
    pub(crate) fn of<'a>(hearers: impl Iterator<Item = &'a Hearer>) -> Self {
        let (mut drawing, mut has_rooms) = (Self::default(), false);
        for (hearer, hearing) in
            hearers.filter_map(|hearer| Some((hearer, Arc::as_ref(hearer.hearing.as_ref()?))))
        {
            let sink = hearer.position();
            drawing.paths.extend(hearer.trails.values().filter_map(|trail| {
                let way = trail.way(sink)?;
                let corners = way.bends.map(|_| trail.tracker.corners()).unwrap_or_default();
                let points =
                    [sink].into_iter().chain(corners).chain([trail.source.position]).collect();
                Some(DrawnPath { points, loss: -20.0 * way.gains.y.max(1e-6).log10() })
            }));
            let Some(flood) = hearing.flood.as_ref().filter(|_| !has_rooms) else { continue };
            let (rooms, mut openings) = (&*hearing.rooms, BTreeSet::new());

            let reached =
                (0..).zip(&rooms.of_space).filter(|(space, _)| flood.reach(*space, sink).is_some());
            let reached = BTreeSet::from_iter(
                reached.map(|(_, &room)| room).filter(|&room| room != OUTDOORS),
            );
            let mut near = Vec::from_iter(
                reached.into_iter().map(|number| (number, &rooms.all[number as usize])),
            );
            near.retain(|(_, room)| room.volume >= LEAST_VOLUME);
            near.sort_by_key(|(_, room)| room.bounds.nearest(sink).distance(sink).to_bits());
            for (number, room) in near.into_iter().take(MOST_ROOMS) {
                let decay = Balance::new(rooms, number).decay.y;
                drawing.rooms.push(DrawnRoom { bounds: room.bounds, volume: room.volume, decay });
                openings.extend(&room.openings);
            }
            drawing.openings.extend(openings.into_iter().map(|number: u32| {
                let opening = &rooms.openings[number as usize];
                let [level, up] = opening.halves;
                let corners =
                    [-level - up, level - up, level + up, up - level].map(|by| opening.centre + by);
                DrawnOpening { corners, is_open: opening.is_open }
            }));
            has_rooms = true;
        }
        drawing
    }
}
