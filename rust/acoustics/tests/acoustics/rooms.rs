//! Reverberation and echoes.

use super::*;

/// Eyring's time at 1 kHz, with the air of ISO 9613-1.
fn eyring(volume: f32, area: f32, absorption: f32) -> f32 {
    0.161 * volume / (-area * (1.0 - absorption).ln() + 4.0 * 0.0011 * volume)
}

fn of_box([x, y, z]: [f32; 3], absorption: f32) -> f32 {
    eyring(x * y * z, 2.0 * (x * y + y * z + z * x), absorption)
}

/// The tail that is loudest from all round.
fn own_tail(report: &Report) -> Tail {
    let tails = report.hearings[&0].tails.into_iter().flatten();
    tails.max_by(|a, b| a.around.y.total_cmp(&b.around.y)).expect("a room")
}

#[test]
fn boxes_of_any_size_and_lining_ring_for_eyrings_time() {
    let sizes =
        [[2.2, 2.4, 2.3], [4.0, 3.0, 5.0], [1.3, 2.6, 24.0], [20.0, 10.0, 30.0], [36.0, 3.2, 28.0]];
    for (variant, size) in variants().flat_map(|own| sizes.map(|size| (own, size))) {
        for absorption in [0.04, 0.4] {
            let lining = Substance { absorption: Vec3::splat(absorption), ..STONE };
            let mut stage = Plan::default().shell([0.0; 3], size, 0.3, lining).stage(variant);
            let time = own_tail(&stage.settle(Vec3::from(size) * 0.43, &[])).decay.y;
            let expected = of_box(size, absorption);
            assert!(
                (time / expected - 1.0).abs() < 0.15,
                "{variant:?} {size:?}: {time} s for {expected}"
            );
        }
    }
}

#[test]
fn a_hall_larger_than_the_known_air_rings_for_eyrings_time() {
    let (size, square) = ([130.0, 36.0, 50.0], (Build::Boxes, Affine3A::IDENTITY));
    let mut stage = Plan::default().shell([0.0; 3], size, 0.5, STONE).stage(square);
    let time = own_tail(&stage.settle(vec3(20.0, 1.6, 20.0), &[])).decay.y;
    assert!((time / of_box(size, 0.04) - 1.0).abs() < 0.12, "{time}");
}

#[test]
fn a_room_with_a_corner_and_a_corridor_with_one_ring_as_wholes() {
    for (variant, width) in variants().flat_map(|own| [(own, 5.0), (own, 1.6)]) {
        let block = Plan::default().add([-0.4; 3], [14.4, 3.4, 12.4], STONE);
        let plan = block.cut([0.0; 3], [14.0, 3.0, width]).cut([0.0; 3], [width, 3.0, 12.0]);
        let floor = width * (14.0 + 12.0 - width);
        let expected = eyring(3.0 * floor, 2.0 * floor + 3.0 * 52.0, 0.04);
        let time = own_tail(&plan.stage(variant).settle(vec3(9.0, 1.5, 0.8), &[])).decay.y;
        assert!(
            (time / expected - 1.0).abs() < 0.25,
            "{variant:?} {width}: {time} s for {expected}"
        );
    }
}

#[test]
fn the_hall_next_door_is_heard_from_its_door_with_its_own_tail() {
    let soft = Substance { absorption: Vec3::splat(0.35), ..STONE };
    let plan = Plan::default()
        .shell([0.0, 0.0, -20.15], [16.0, 8.0, -0.15], 0.15, STONE)
        .shell([6.0, 0.0, 0.15], [10.0, 2.8, 5.15], 0.15, soft)
        .cut([7.5, 0.0, -0.2], [8.5, 2.1, 0.2]);
    for variant in variants() {
        let mut stage = plan.stage(variant);
        let report =
            stage.settle(vec3(9.0, 1.5, 3.0), &[vec3(3.0, 1.5, -12.0), vec3(7.0, 1.5, 4.0)]);
        let mut tails = Vec::from_iter(
            (0..).zip(report.hearings[&0].tails).filter_map(|(at, own)| Some((at, own?))),
        );
        tails.sort_by(|a, b| a.1.decay.y.total_cmp(&b.1.decay.y));
        let [(near, room), (far, hall)] = tails[..] else { panic!("{variant:?}: {tails:?}") };
        for (time, expected) in [
            (room.decay.y, of_box([4.0, 2.8, 5.0], 0.35)),
            (hall.decay.y, of_box([16.0, 8.0, 20.0], 0.04)),
        ] {
            assert!((time / expected - 1.0).abs() < 0.2, "{variant:?}: {time} s for {expected}");
        }
        assert!(
            stage.local(hall.opening).distance(vec3(8.0, 1.05, 0.0)) < 0.6,
            "{variant:?}: {hall:?}"
        );
        // By Sabine's balance, the room has S / (A + S) of the hall's energy: 2.1 m² in 40. It returns 0.65 of that.
        let share = (hall.around.y.powi(2) / hall.beam.y.powi(2))
            / ((0.65 * 2.1 / 40.0) / (2.1 * 0.93 / (12.57 * 10.2)));
        assert!((0.6..1.6).contains(&share), "{variant:?}: {share}");
        let [in_hall, in_room] = [0, 1].map(|source| report.findings[&source].sends.tails);
        assert!(in_hall[far] > 0.9 && in_hall[near] < 0.05, "{variant:?}: {in_hall:?}");
        assert!(
            in_room[near] > 0.95 && (0.12..0.35).contains(&in_room[far]),
            "{variant:?}: {in_room:?}"
        );
    }
}

#[test]
fn open_ground_and_a_yard_are_dry_and_a_far_cliff_reflects() {
    let yard = Plan::default()
        .shell([-5.0, 0.0, -5.0], [5.0, 2.0, 5.0], 0.3, STONE)
        .cut([-6.0, 1.2, -6.0], [6.0, 3.0, 6.0]);
    let plan = yard.ground().add([-40.0, 0.0, -70.0], [40.0, 40.0, -74.0], STONE);
    for variant in variants() {
        let mut stage = plan.stage(variant);
        let report = stage.settle(vec3(0.0, 1.6, 0.0), &[]);
        let hearing = &report.hearings[&0];
        assert!(
            hearing.tails.iter().flatten().all(|tail| tail.around.y < 1e-3),
            "{variant:?}: {:?}",
            hearing.tails
        );
        let echoes = hearing
            .reflectors
            .iter()
            .filter_map(|face| face.reflect(hearing.position, hearing.position));
        let far = Vec::from_iter(
            echoes.map(|(at, gain)| (stage.local(at), gain)).filter(|(at, _)| at.z < -40.0),
        );
        assert!(
            matches!(far[..], [(at, 0.5..1.0)] if (at.z + 70.0).abs() < 0.1),
            "{variant:?}: {far:?}"
        );
    }
}

#[test]
fn a_box_that_is_set_by_hand_gives_its_room_its_decay() {
    let mut stage = Plan::hut().stage((Build::Boxes, Affine3A::IDENTITY));
    let cube = Affine3A::from_scale_rotation_translation(
        vec3(3.5, 1.5, 2.5),
        Quat::IDENTITY,
        vec3(-2.5, 1.5, -5.8),
    );
    stage.request.overrides = vec![Override { into_cube: cube.inverse(), decay: Vec3::splat(0.4) }];
    let report = stage.settle(vec3(-4.0, 1.5, 0.0), &[]);
    let tail = report.hearings[&0].tails.into_iter().flatten().next().unwrap();
    assert!((tail.decay.y - 0.4).abs() < 0.03, "{tail:?}");
}

#[test]
fn a_tunnel_and_a_deep_yard_ring_with_their_mouths_as_absorbers() {
    let tunnel = Plan::default()
        .add([-3.0, 0.0, -25.0], [3.0, 4.5, 25.0], STONE)
        .cut([-2.5, 0.0, -26.0], [2.5, 4.0, 26.0]);
    let yard = Plan::default()
        .add([-4.5, 0.0, -4.5], [4.5, 12.0, 4.5], STONE)
        .cut([-4.0, 0.0, -4.0], [4.0, 13.0, 4.0]);
    for (plan, volume, area, mouths) in [(tunnel, 1000.0, 940.0, 40.0), (yard, 768.0, 512.0, 64.0)]
    {
        for variant in variants() {
            let time =
                own_tail(&plan.clone().ground().stage(variant).settle(vec3(0.5, 1.5, 1.0), &[]))
                    .decay
                    .y;
            let expected = eyring(volume, area, (0.04 * (area - mouths) + mouths) / area);
            assert!((time / expected - 1.0).abs() < 0.25, "{variant:?}: {time} s for {expected}");
        }
    }
}

#[test]
fn down_a_corridor_the_reverb_falls_smoothly_and_on_beyond_the_known_air() {
    let plan = Plan::default().shell([0.0; 3], [2.0, 3.0, 90.0], 0.3, STONE);
    let sources = Vec::from_iter((2..44).map(|step| vec3(1.0, 1.5, 2.0 * step as f32)));
    let report =
        plan.stage((Build::Boxes, Affine3A::IDENTITY)).settle(vec3(1.0, 1.5, 1.0), &sources);
    let levels =
        Vec::from_iter(report.findings.values().map(|own| 20.0 * own.sends.tails[0].log10()));
    let fall = 60.0 * 2.0 / 343.0 / own_tail(&report).decay.y;
    assert!(
        levels.windows(2).all(|pair| (0.0..1.2 * fall).contains(&(pair[0] - pair[1]))),
        "{levels:?}"
    );
    assert!(levels[15] < -10.0 * fall, "{levels:?}");
}

/// The cells fall differently each time, and so do the boxes that the rooms are put together from.
#[test]
fn two_rooms_and_their_door_are_found_however_the_level_is_turned_and_placed() {
    let soft = Substance { absorption: Vec3::splat(0.35), ..STONE };
    let plan = Plan::default()
        .shell([0.0, 0.0, -9.1], [8.0, 4.0, -0.1], 0.1, STONE)
        .shell([3.0, 0.0, 0.1], [6.5, 2.6, 4.1], 0.1, soft)
        .cut([4.0, 0.0, -0.2], [4.9, 2.05, 0.2]);
    let expected = [
        eyring(36.4, 67.0, (51.2 * 0.35 + 14.0 * 0.35 + 1.85) / 67.0),
        eyring(288.0, 280.0, 0.04 + 1.85 / 280.0),
    ];
    let misses = Vec::from_iter((0..250u8).map(f32::from).filter_map(|turn| {
        let by = vec3(1.37, 0.59, 2.11) * turn;
        let mut stage = plan.stage((
            Build::Boxes,
            Affine3A::from_rotation_translation(Quat::from_rotation_y(0.31 * turn), by),
        ));
        stage.request.budget = 0.05;
        let times = [vec3(5.5, 1.5, 2.5), vec3(3.0, 1.5, -5.0)]
            .map(|ear| own_tail(&stage.settle(ear, &[])).decay.y);
        (0..2).any(|at| (times[at] / expected[at] - 1.0).abs() > 0.25).then_some((turn, times))
    }));
    assert!(misses.is_empty(), "{misses:?} for {expected:?}");
}

#[test]
fn the_inside_of_a_thick_wooden_mesh_is_no_room() {
    let wood = Substance { density: 650.0, sheet_thickness: 0.04, ..STONE };
    let mut stage = Plan::default()
        .add([2.0, -2.0, -2.0], [6.0, 2.0, 2.0], wood)
        .stage((Build::Mesh, Affine3A::IDENTITY));
    assert_eq!(stage.settle(Vec3::ZERO, &[Vec3::Z]).hearings[&0].tails, [None; TAILS]);
}
