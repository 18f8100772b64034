//! Levels that change while they are heard, and levels that make no sense.

use super::*;

const LISTENER: Vec3 = vec3(0.0, 1.5, 0.0);
const SOURCE: [Vec3; 1] = [vec3(0.0, 1.5, -6.0)];

/// The door of the hut, slid aside by `gap`.
fn door(stage: &Stage, gap: f32) -> Solid {
    let door = Solid::between(
        vec3(-4.7 - gap, 0.0, -3.17),
        vec3(-3.5 - gap, 2.2, -3.12),
        Substance::PLAIN,
    );
    Solid { transform: stage.place * door.transform, ..door }
}

fn bass_loss(report: &Report) -> f32 {
    loss(report.findings[&0].way.gains).x
}

#[test]
fn a_door_that_shuts_and_opens_is_followed_in_three_rounds_and_still_heard_through() {
    for variant in variants() {
        let mut stage = Plan::hut().stage(variant);
        stage.request.edits.insert(0, Edit::Set(door(&stage, 1.1)));
        let open = bass_loss(&stage.settle(LISTENER, &SOURCE));
        let mut after = |gap| {
            stage.request.edits.insert(0, Edit::Move(door(&stage, gap).transform));
            let [.., report] = [(); 3].map(|()| stage.round(LISTENER, &SOURCE));
            let from = report.findings[&0].way.bends.map(|bends| stage.local(bends.last).x);
            let beam = report.hearings[&0]
                .tails
                .iter()
                .flatten()
                .map(|tail| tail.beam.x)
                .fold(0.0, f32::max);
            (bass_loss(&report) - open, from, 20.0 * beam.log10())
        };
        let (shut, again) = (after(0.0), after(1.1));
        // The mass law gives 29 dB for 25 kg/m² at 250 Hz.
        assert!(
            (23.0..35.0).contains(&shut.0) && matches!(shut.1, Some(-4.6..-3.4)),
            "{variant:?}: {shut:?}"
        );
        assert!(
            again.0.abs() < 1.0 && (20.0..35.0).contains(&(again.2 - shut.2)),
            "{variant:?}: {again:?} {shut:?}"
        );
    }
}

#[test]
fn a_door_ajar_is_between_open_and_shut() {
    for variant in variants() {
        let [open, ajar, shut] = [1.1, 0.16, 0.0].map(|gap| {
            let mut stage = Plan::hut().stage(variant);
            stage.request.edits.insert(0, Edit::Set(door(&stage, gap)));
            bass_loss(&stage.settle(LISTENER, &SOURCE))
        });
        assert!(ajar > open + 2.0 && ajar < shut - 10.0, "{variant:?}: {open} {ajar} {shut}");
    }
}

#[test]
fn a_wall_that_is_destroyed_opens_its_room_in_three_rounds() {
    let plan = Plan::default().shell([-3.0, 0.0, -3.0], [3.0, 3.0, 3.0], 0.3, STONE);
    let mut stage = plan.stage((Build::Boxes, Affine3A::IDENTITY));
    let decay = |report: &Report| {
        report.hearings[&0].tails.iter().flatten().map(|tail| tail.decay.y).sum::<f32>()
    };
    let whole = stage.settle(LISTENER, &SOURCE);
    stage.request.edits.insert(104, Edit::Remove);
    let [.., broken] = [(); 3].map(|()| stage.round(LISTENER, &SOURCE));
    assert!(bass_loss(&whole) > 50.0 && decay(&whole) > 2.0);
    assert!(bass_loss(&broken) < 1.0 && decay(&broken) < 1.0, "{}", decay(&broken));
}

#[test]
fn short_of_time_the_loudest_sources_are_found_first() {
    let mut stage = Plan::hut().stage((Build::Mesh, Affine3A::IDENTITY));
    stage.request.budget = 0.01;
    stage.settle(LISTENER, &[]);
    let mut request = stage.take(LISTENER, &[SOURCE[0]; 400]);
    request
        .sources
        .iter_mut()
        .for_each(|(&id, source)| source.level = 0.98f32.powi(400 - id as i32));
    let report = stage.solver.round(request);
    let count = report.findings.len() as u64;
    assert!((4..200).contains(&count) && !report.is_ready, "{count}");
    assert!(report.findings.keys().copied().eq(400 - count..400));
}

#[test]
fn shapes_that_make_no_sense_are_left_out() {
    let mut stage = Plan::hut().stage((Build::Boxes, Affine3A::IDENTITY));
    let expected = stage.way(LISTENER.into(), SOURCE[0].into());
    let wild = [f32::NAN, f32::INFINITY, 1e30, -1e30];
    let mesh = |corners| Shape::Mesh { faces: Box::new(vec![corners]), two_sided: true };
    let shapes = wild.into_iter().flat_map(|x| {
        [
            Shape::Box(Vec3::splat(x)),
            Shape::Hull(vec![Vec3::splat(x); 5]),
            mesh([Vec3::X, Vec3::Y, Vec3::splat(x)]),
        ]
    });
    let pieces = (shapes.chain([Shape::Hull(Vec::new()), mesh([Vec3::ONE; 3])])).map(|shape| {
        Piece { shape: Arc::new(shape), transform: Affine3A::IDENTITY, substance: STONE }
    });
    let mut solids = vec![Solid { transform: Affine3A::IDENTITY, pieces: pieces.collect() }];
    let cube = Solid::between(Vec3::ZERO, Vec3::ONE, STONE);
    solids.extend(
        wild.map(|x| Solid {
            transform: Affine3A::from_translation(Vec3::splat(x)),
            ..cube.clone()
        }),
    );
    solids.push(Solid { transform: Affine3A::ZERO, ..cube });
    stage.request.edits.extend((0..).zip(solids.into_iter().map(Edit::Set)));
    let sources = Vec::from_iter(SOURCE.into_iter().chain([LISTENER]).chain(wild.map(Vec3::splat)));
    let found = stage.settle(LISTENER, &sources).findings;
    assert!(
        found[&0].way.gains.abs_diff_eq(expected.way.gains, 1e-3) && found[&1].way == Way::CLEAR,
        "{found:?}"
    );
    assert_eq!(found.len(), 2);
}

#[test]
fn with_the_least_budget_and_a_fan_that_never_stops_a_level_still_gets_ready() {
    let mut stage = Plan::hut().stage((Build::Mesh, Affine3A::IDENTITY));
    let fan = Solid::between(vec3(-1.0, 2.0, -0.1), vec3(1.0, 2.2, 0.1), STONE);
    (stage.request.budget, _) =
        (*BUDGETS.start(), stage.request.edits.insert(0, Edit::Set(fan.clone())));
    let sources = [SOURCE[0], vec3(0.0, 1.5, -8.7), vec3(15.0, 1.5, 15.0)];
    let mut turn = |round: u16| {
        let turned = fan.transform * Affine3A::from_rotation_y(f32::from(round));
        stage.request.edits.entry(0).or_insert(Edit::Move(turned));
        let report = stage.round(vec3(0.0, 1.5, -f32::from(round.min(1))), &sources);
        report.is_ready && report.findings.len() == 3
    };
    assert!((0..3000).any(&mut turn));
}

#[test]
fn a_door_that_slides_open_lets_the_reverb_out_by_the_width_of_its_gap() {
    for variant in variants() {
        let mut stage = Plan::hut().stage(variant);
        let [open, gaps @ ..] = [1.1, 0.1, 0.17, 0.25, 0.4, 0.6, 0.8].map(|gap| {
            stage.request.edits.insert(0, Edit::Set(door(&stage, gap)));
            let tails = stage.settle(vec3(-4.0, 1.5, 2.0), &[]).hearings[&0].tails;
            (gap, 20.0 * tails.iter().flatten().map(|tail| tail.beam.y).fold(0.0, f32::max).log10())
        });
        let is_right =
            |&(gap, level): &(f32, f32)| (level - open.1 - 10.0 * gap.log10()).abs() < 4.0;
        assert!(gaps.iter().all(is_right), "{variant:?}: {open:?} {gaps:?}");
    }
}
