//! What the level's geometry does to the sound, as it is rendered.

use clangor_engine::acoustics::{DEFAULT_BUDGET, Edit, Solid, Substance};
use glam::{Affine3A, Quat, vec3};

use super::*;

const DRY: Propagation =
    Propagation { distance_decay: 50.0, doppler: 100.0, absorption: 100.0, ..Propagation::COPY };

fn stone() -> Substance {
    Material::preset("stone").unwrap().substance()
}

impl Rig {
    /// With stone boxes between opposite corners, numbered from 1.
    fn within(mut self, boxes: &[[[f32; 3]; 2]]) -> Self {
        self.engine.set_acoustics(Some(DEFAULT_BUDGET)).unwrap();
        for (number, [from, to]) in (1..).zip(boxes) {
            self.engine.edit_solid(
                0,
                number,
                Edit::Set(Solid::between((*from).into(), (*to).into(), stone())),
            );
        }
        self
    }
}

/// The inside of a box from `low` to `high`.
fn shell(low: [f32; 3], high: [f32; 3]) -> Vec<[[f32; 3]; 2]> {
    let slabs = (0..3).flat_map(|axis| {
        let (from, to) = (Vec3::from(low) - 0.3, Vec3::from(high) + 0.3);
        let (mut under, mut over) = (to, from);
        (under[axis], over[axis]) = (low[axis], high[axis]);
        [[from.into(), under.into()], [over.into(), to.into()]]
    });
    slabs.collect()
}

/// A wall in the plane z = −3, with doorways from x = −4.5 to −3.5 and from 3.5 to 4.5.
const WALL: [[[f32; 3]; 2]; 3] = [
    [[-60.0, -60.0, -3.1], [-4.5, 60.0, -2.9]],
    [[-3.5, -60.0, -3.1], [3.5, 60.0, -2.9]],
    [[4.5, -60.0, -3.1], [60.0, 60.0, -2.9]],
];

fn click() -> Sound {
    Sound::noise(0.5, 0.002, RATE)
}

/// How far the first sound in `span` has come since `sent`, in m.
fn distance(rig: &Rig, sent: f32) -> f32 {
    let heard = rig.left().during(sent..sent + 0.2);
    343.0 * (heard.onset(heard.peak_db() - 10.0).unwrap() - LATENCY as f32 / RATE)
}

#[test]
fn a_screen_takes_kurze_and_andersons_loss_from_a_tones_first_cycle() {
    for (hertz, expected) in [(250.0, 12.2), (1000.0, 18.0), (4000.0, 24.0)] {
        let [open, screened] = [-9.0, 1.5].map(|top| {
            let mut rig = Rig::mono().within(&[[[-40.0, -40.0, -4.02], [40.0, top, -3.98]]]);
            rig.wait(0.3);
            rig.add_source(&Sound::tone(hertz, 0.3, 0.5, RATE), 8.0 * Vec3::NEG_Z, DRY);
            rig.wait(0.3);
            [0.35..0.37, 0.5..0.6].map(|span| rig.left().during(span).rms_db())
        });
        for at in 0..2 {
            assert!(
                (open[at] - screened[at] - expected).abs() < 1.5,
                "{hertz} Hz: {open:?} {screened:?}"
            );
        }
    }
}

/// From the times between a tone's rising zeros. A crossfade to another delay upsets only a few of them.
fn median_pitch(sound: &Sound) -> f32 {
    let rising =
        sound.samples.windows(2).enumerate().filter(|(_, pair)| pair[0] < 0.0 && pair[1] >= 0.0);
    let zeros = Vec::from_iter(rising.map(|(at, pair)| at as f32 + pair[0] / (pair[0] - pair[1])));
    let mut periods = Vec::from_iter(zeros.windows(2).map(|pair| pair[1] - pair[0]));
    periods.sort_by(f32::total_cmp);
    RATE / periods[periods.len() / 2]
}

#[test]
fn passing_two_doors_neither_clicks_nor_bends_the_pitch_beyond_the_doppler_shift() {
    let mut rig = Rig::mono().within(&WALL);
    rig.add_source(&Sound::tone(200.0, 0.3, 11.0, RATE), vec3(0.0, 0.0, -6.0), DRY);
    let listener = rig.listener;
    rig.run(10.0, |engine, time| engine.move_listener(listener, vec3(1.4 * time - 7.0, 0.0, -1.0)));
    let heard = rig.left();
    for start in (5..95).map(|tenth| 0.1 * tenth as f32) {
        let part = heard.during(start..start + 0.4);
        let shift = median_pitch(&part) / 200.0 - 1.0;
        assert!(
            splatter(&part) < -70.0 && shift.abs() < 1.2 * 1.4 / 343.0,
            "at {start} s: {} dB, {shift}",
            splatter(&part)
        );
    }
}

#[test]
fn a_connection_between_two_nodes_goes_by_the_door_unless_it_has_no_absorption() {
    for (absorption, expected) in [(100.0, 2.0 * 2.5f32.hypot(2.9) + 0.2), (0.0, 6.0)] {
        let mut rig = Rig::mono().within(&WALL);
        let [source, relay] = [-6.0, 0.0].map(|z| rig.engine.add_node(vec3(-1.0, 0.0, z)).unwrap());
        rig.engine.set_auto_connect(source, false);
        rig.engine.connect(source, Sink::Node(relay), Propagation { absorption, ..DRY });
        rig.engine.connect(relay, Sink::Listener(rig.listener), Propagation::COPY);
        rig.wait(0.5);
        let (_clip, voice) = Clip::new(click().samples.into(), Repeat::Once);
        rig.engine.play(source, rig.engine.time(), voice);
        rig.wait(0.3);
        assert!(
            (distance(&rig, 0.5) - expected).abs() < 0.3,
            "{absorption}: {}",
            distance(&rig, 0.5)
        );
    }
}

#[test]
fn a_sound_that_is_teleported_behind_a_wall_takes_its_new_way_at_once() {
    let mut rig = Rig::mono().within(&WALL);
    let node = rig.add_source(&Sound::tone(4000.0, 0.3, 2.0, RATE), vec3(0.0, 0.0, 6.0), DRY);
    rig.wait(0.51);
    rig.run(0.5, |engine, _| engine.move_node(node, vec3(0.0, 0.0, -6.0)));
    let [before, at_once, later] =
        [0.4..0.5, 0.57..0.59, 0.9..1.0].map(|span| rig.left().during(span).rms_db());
    assert!(later < before - 20.0 && (at_once - later).abs() < 1.0, "{before} {at_once} {later}");
}

#[test]
fn in_a_train_a_way_round_a_partition_keeps_its_pitch() {
    let mut rig = Rig::mono().within(&[]);
    let partition = Solid::between(vec3(-9.0, -9.0, -2.1), vec3(1.0, 9.0, -2.0), stone());
    let (start, listener) = (partition.transform, rig.listener);
    rig.engine.edit_solid(0, 0, Edit::Set(partition));
    let node = rig.add_source(&Sound::tone(1000.0, 0.3, 4.0, RATE), 4.0 * Vec3::NEG_Z, DRY);
    rig.run(3.0, |engine, time| {
        let by = 18.0 * time * Vec3::NEG_Z;
        engine.edit_solid(0, 0, Edit::Move(Affine3A::from_translation(by) * start));
        engine.move_listener(listener, by);
        engine.move_node(node, by + 4.0 * Vec3::NEG_Z);
    });
    let spectrum = rig.left().during(1.0..3.0).windowed_spectrum();
    assert!(spectrum.outside_db(990.0..1010.0) < -25.0, "{}", spectrum.outside_db(990.0..1010.0));
}

/// The reverberant energy of a diffuse field is `16π(1 − α)/A` of the direct sound's at 1 m (Sabine).
#[test]
fn a_room_rings_as_long_and_about_as_loud_as_a_sound_room_of_its_size_which_overrides_it() {
    let brick = || "brick".to_owned();
    let room = Room {
        size: [8.0, 4.0, 10.0],
        walls: brick(),
        floor: brick(),
        ceiling: brick(),
        furnishing: 0.0,
        ..Room::default()
    };
    let short = Room { decay_time: 0.6, ..room.clone() };
    let walls = shell([-3.0, -1.5, -6.0], [5.0, 2.5, 4.0]);
    let [own, by_hand, both] =
        [(&walls[..], None), (&[], Some(room)), (&walls, Some(short))].map(|(walls, room)| {
            let mut rig = Rig::new().within(walls);
            room.map(|room| {
                rig.engine
                    .add_room(room.acoustics(vec3(1.0, 0.5, -1.0), Quat::IDENTITY).unwrap(), None)
            });
            rig.add_player(&click(), vec3(2.0, 0.3, -4.0));
            rig.wait(4.0);
            (
                rig.left().decay_time(1000.0),
                rig.left().during(0.15..0.6).windowed_spectrum().band_db(700.0..1400.0),
            )
        });
    assert!(
        (own.0 / by_hand.0 - 1.0).abs() < 0.1 && (own.1 - by_hand.1).abs() < 2.0,
        "{own:?} {by_hand:?}"
    );
    assert!((both.0 / 0.6 - 1.0).abs() < 0.15, "{both:?}");
}

#[test]
fn a_cliff_echoes_and_bare_ground_does_not_ring() {
    let mut rig = Rig::mono().within(&[
        [[-99.0, -2.5, -99.0], [99.0, -1.5, 99.0]],
        [[-40.0, -2.0, -34.0], [40.0, 40.0, -30.0]],
    ]);
    rig.add_player(&Sound::tone(1000.0, 0.5, 0.004, RATE), Vec3::NEG_Z);
    rig.wait(1.0);
    let [direct, between, echo, after] = [0.0..0.03, 0.06..0.18, 0.18..0.22, 0.25..1.0]
        .map(|span| rig.left().during(span).peak_db());
    // The image is 59 m away, and stone returns nearly all of it.
    assert!((direct - echo - 20.0 * (60f32 / 2.0).log10() - 1.5).abs() < 1.5, "{direct} {echo}");
    assert!(
        (distance(&rig, 0.15) + 0.15 * 343.0 - 59.0).abs() < 0.3
            && between.max(after) < echo - 60.0
    );
}

#[test]
fn in_real_time_a_level_is_pending_and_left_to_the_wall_rays_until_it_is_ready() {
    let mut rig = Rig::with(Settings::real_time(RATE as u32)).within(&WALL);
    rig.add_player(&Sound::noise(0.1, 60.0, RATE), vec3(0.0, 0.0, -6.0));
    rig.engine.set_loading_solids(true);
    rig.run(0.02, |engine, _| {
        assert!(engine.stats().pending > 0 && engine.urgent_sightlines().len() == 1)
    });
    rig.engine.set_loading_solids(false);
    while rig.engine.stats().pending > 0 {
        std::thread::sleep(std::time::Duration::from_millis(5));
        rig.wait(0.02);
    }
    rig.run(0.2, |engine, _| assert!(engine.sightlines().is_empty()));
    rig.engine.set_acoustics(None).unwrap();
    rig.run(0.02, |engine, _| assert_eq!(engine.sightlines().len(), 1));
}

#[test]
fn a_sound_that_goes_to_another_world_with_its_listener_leaves_the_walls_behind() {
    let mut rig = Rig::mono().within(&WALL);
    let (node, listener) = (
        rig.add_source(&Sound::tone(1000.0, 0.3, 2.0, RATE), 6.0 * Vec3::NEG_Z, DRY),
        rig.listener,
    );
    rig.wait(0.5);
    rig.engine.set_node_world(node, 1);
    rig.engine.set_listener_world(listener, 1);
    rig.wait(0.5);
    let [walled, free] = [0.3..0.5, 0.8..1.0].map(|span| rig.left().during(span).peak_db());
    assert!(
        (free - 20.0 * (0.3f32 / 7.0).log10()).abs() < 0.5 && walled < free - 15.0,
        "{walled} {free}"
    );
}
