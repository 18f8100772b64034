//! Worlds share coordinates, and no sound.

use super::*;

fn hall(rig: &mut Rig) -> RoomId {
    let hall = Room { size: [12.0; 3], ..Room::default() };
    rig.engine.add_room(hall.acoustics(Vec3::ZERO, Default::default()).unwrap(), None)
}

#[test]
fn a_listener_hears_the_nodes_and_the_rooms_of_its_own_world() {
    let play = |worlds: [u64; 3]| {
        let mut rig = Rig::new();
        let (node, room) = (rig.add_player(&Sound::noise(0.3, 0.1, RATE), Vec3::X), hall(&mut rig));
        rig.engine.set_node_world(node, worlds[0]);
        rig.engine.set_listener_world(rig.listener, worlds[1]);
        rig.engine.set_room_world(room, worlds[2]);
        assert_eq!(rig.engine.node_world(node), worlds[0]);
        rig.wait(0.3);
        rig.left()
    };
    let (together, dry) = (play([7, 7, 7]), play([7, 7, 0]));
    assert_eq!(together.samples, play([0, 0, 0]).samples);
    assert!(together.during(0.2..0.3).rms_db() > -60.0);
    assert!(dry.rms_db() > -40.0 && dry.during(0.2..0.3).peak_db() < -200.0);
    assert!(play([7, 0, 0]).peak_db() < -200.0);
}

#[test]
fn a_connection_crosses_with_no_walls() {
    let (mut rig, tone) = (Rig::mono(), Sound::tone(200.0, 0.1, 2.0, RATE));
    let node = rig.add_source(&tone, Vec3::X, Propagation::default());
    let lines = rig.engine.sightlines();
    rig.engine.set_blocking(&lines[0], 1.0);
    rig.wait(0.2);
    rig.engine.set_node_world(node, 1);
    hall(&mut rig);
    rig.run(1.0, |engine, _| {
        assert!(engine.sightlines().is_empty() && engine.urgent_sightlines().is_empty());
        engine.set_blocking(&lines[0], 1.0);
    });
    let level = |span| rig.left().during(span).rms_db() - tone.rms_db();
    assert!(level(0.1..0.2) < -21.0 && (level(1.0..1.2) + 6.02).abs() < 0.05);
}
