//! Ways round and through.

use super::*;

/// Kurze and Anderson's loss, in dB.
fn barrier_loss(detour: f32) -> Bands {
    vec3(250.0, 1000.0, 4000.0).map(|hertz| {
        let x = (std::f32::consts::TAU * 2.0 * detour * hertz / 343.0).sqrt();
        5.0 + 20.0 * (x / x.tanh()).log10()
    })
}

#[test]
fn a_screen_takes_what_kurze_and_andersons_formula_says() {
    for (variant, height) in
        variants().flat_map(|own| [0.1, 0.5, 1.5, 2.2].map(|height| (own, height)))
    {
        let screen = Plan::default().add([-20.0, -12.0, 0.0], [20.0, height, 0.05], STONE);
        let ends = [vec3(-1.0, 0.0, 3.0), vec3(2.0, 0.0, -5.0)];
        let found = screen.stage(variant).way(ends[0].into(), ends[1].into());
        // Unfolded about the edge, the way is straight.
        let (around, straight) =
            ((3f32.hypot(height) + 5f32.hypot(height)).hypot(3.0), ends[0].distance(ends[1]));
        let whole =
            loss(found.way.gains) + 20.0 * ((1.0 + length(&found)) / (1.0 + straight)).log10();
        let miss = (whole - barrier_loss(around - straight)).abs().max_element();
        assert!(
            miss < 2.0 && (length(&found) - around).abs() < 0.08,
            "{variant:?} {height}: {miss} dB, {found:?}"
        );
    }
}

#[test]
fn an_edge_on_the_line_takes_five_decibels_and_a_floor_beside_it_none() {
    for variant in variants() {
        let plan = Plan::default().ground().add([-20.0, 0.0, 0.0], [20.0, 1.5, 0.1], STONE);
        let mut stage = plan.stage(variant);
        let over = |stage: &mut Stage, height| {
            loss(stage.way([0.0, height, 4.0], [0.0, height, -4.0]).way.gains)
        };
        let [grazing, clear] = [1.53, 2.3].map(|height| over(&mut stage, height));
        let low = loss(stage.way([0.0, 0.3, 12.0], [0.0, 0.0, 3.0]).way.gains);
        assert!((grazing - 5.0).abs().max_element() < 1.5, "{variant:?}: {grazing}");
        assert!(clear.max(low).max_element() < 0.3, "{variant:?}: {clear}, {low}");
    }
}

#[test]
fn a_voice_in_a_hut_comes_from_its_door() {
    for variant in variants() {
        let mut stage = Plan::hut().stage(variant);
        let found = stage.way([0.0, 1.5, 0.0], [0.0, 1.5, -6.0]);
        let around = 3.5f32.hypot(3.0) + 0.3 + 3.5f32.hypot(2.7);
        let jamb = stage.local(found.way.bends.expect("a way round").last);
        assert!(jamb.distance(vec3(-3.5, 1.5, -3.0)) < 0.15, "{variant:?}: {jamb}");
        assert!((length(&found) - around).abs() < 0.15, "{variant:?}: {found:?}");
    }
}

#[test]
fn walking_past_a_door_the_level_never_jumps() {
    for variant in variants() {
        let (mut stage, source) = (Plan::hut().stage(variant), [vec3(-4.0, 1.5, -6.0)]);
        stage.settle(vec3(-9.0, 1.5, -1.5), &source);
        let losses = Vec::from_iter((0..280).map(|step| {
            loss(
                stage.round(vec3(-9.0 + 0.035 * step as f32, 1.5, -1.5), &source).findings[&0]
                    .way
                    .gains,
            )
            .y
        }));
        let jump = losses.windows(2).map(|pair| (pair[1] - pair[0]).abs()).fold(0.0, f32::max);
        assert!(
            jump < 2.0 && losses[0] > 15.0 && losses[143] < 1.0,
            "{variant:?}: {jump} in {losses:.0?}"
        );
    }
}

#[test]
fn sound_follows_a_corridor_round_two_corners_and_up_to_the_next_storey() {
    let block = Plan::default().add([-1.0, -0.5, -1.0], [13.0, 6.5, 11.0], STONE);
    let corridors = block
        .cut([0.0, 0.0, 0.0], [12.0, 2.7, 1.5])
        .cut([10.5, 0.0, 0.0], [12.0, 2.7, 10.0])
        .cut([0.0, 0.0, 8.5], [12.0, 2.7, 10.0])
        .cut([0.0, 2.6, 8.5], [1.5, 3.1, 10.0])
        .cut([0.0, 3.0, 0.0], [6.0, 6.0, 10.0]);
    for variant in variants() {
        let mut stage = corridors.stage(variant);
        let sources = [vec3(11.2, 1.5, 5.0), vec3(5.0, 1.5, 9.2), vec3(1.0, 4.5, 1.0)];
        let found = stage.settle(vec3(1.0, 1.5, 0.8), &sources).findings;
        let first = 9.5f32.hypot(0.7);
        let lengths =
            [first + 0.7f32.hypot(3.5), first + 7.0 + 5.5f32.hypot(0.7), first + 7.0 + 9.0 + 7.9];
        for (at, expected) in (0..).zip(lengths) {
            assert!(
                (length(&found[&at]) / expected - 1.0).abs() < 0.03,
                "{variant:?}: {:?}",
                found[&at]
            );
            let corner = stage.local(found[&at].way.bends.unwrap().last);
            assert!(
                corner.with_y(0.0).distance(vec3(10.5, 0.0, 1.5)) < 0.15,
                "{variant:?}: {corner}"
            );
        }
        assert!(found[&0].way.gains.y > 2.0 * found[&1].way.gains.y, "{variant:?}: {found:?}");
    }
}

#[test]
fn of_two_doors_the_nearer_is_heard() {
    let plan = Plan::hut().cut([-0.5, 0.0, -3.4], [0.5, 2.1, -2.9]);
    for (variant, (x, jamb)) in
        variants().flat_map(|own| [(-2.4, -3.5), (-1.6, -0.5)].map(|x| (own, x)))
    {
        let mut stage = plan.stage(variant);
        let bends = stage.way([x, 1.5, -1.0], [x, 1.5, -6.0]).way.bends.unwrap();
        assert!(
            (stage.local(bends.last).x - jamb).abs() < 0.1,
            "{variant:?} {x}: {}",
            stage.local(bends.last)
        );
    }
}

#[test]
fn a_wall_passes_sound_by_the_mass_law() {
    for variant in variants() {
        let through = |thickness: f32, substance| {
            let booth =
                Plan::default().shell([-1.0, -1.0, -5.0], [1.0, 1.0, -3.0], thickness, substance);
            let way = booth.stage(variant).way([0.2, 0.3, 0.0], [0.2, 0.3, -4.0]).way;
            loss(way.through.map_or(way.gains, |through| {
                (through * through + way.gains * way.gains).map(f32::sqrt)
            }))
        };
        let law =
            vec3(250.0, 1000.0, 4000.0).map(|hertz| 20.0 * (2500.0 * 0.006 * hertz).log10() - 47.0);
        let (glass, stone) = (through(0.006, GLASS), through(0.5, STONE));
        assert!((glass - law).abs().max_element() < 1.0, "{variant:?}: {glass} for {law}");
        assert!(stone.min_element() > 54.0, "{variant:?}: {stone}");
    }
}

#[test]
fn a_post_hardly_stops_the_bass() {
    for variant in variants() {
        let post = Plan::default().ground().add([-0.05, 0.0, 0.0], [0.05, 4.0, 0.1], STONE);
        let loss = loss(post.stage(variant).way([0.0, 1.5, 4.0], [0.0, 1.5, -4.0]).way.gains);
        assert!(loss.x < 1.5 && (2.0..8.0).contains(&loss.z), "{variant:?}: {loss}");
    }
}

#[test]
fn a_source_inside_a_collider_is_heard_from_its_surface() {
    let cabinet = Plan::default().add([2.0, 0.0, 2.0], [2.8, 0.9, 2.6], GLASS);
    let plan = Plan([Plan::hut().0, cabinet.0].concat());
    for variant in variants() {
        let sources = [
            vec3(2.4, 0.45, 2.3),
            vec3(1.0, -0.05, 1.0),
            vec3(3.0, 0.0, -1.0),
            vec3(0.3, -0.03, -6.2),
        ];
        let found = plan.stage(variant).settle(vec3(-1.0, 1.5, 1.0), &sources).findings;
        let losses = Vec::from_iter(found.values().map(|own| loss(own.way.gains).y));
        assert!(losses[..3].iter().all(|&loss| loss < 6.0), "{variant:?}: {losses:?}");
        assert!(
            found[&3].way.bends.is_some() && (15.0..35.0).contains(&losses[3]),
            "{variant:?}: {losses:?}"
        );
    }
}

#[test]
fn a_sound_beyond_the_known_air_comes_over_what_is_in_its_way() {
    let plan = Plan::default().add([-40.0, -9.0, -100.0], [40.0, 4.0, -101.0], STONE);
    let found =
        plan.stage((Build::Boxes, Affine3A::IDENTITY)).way([0.0, 1.5, 0.0], [0.0, 1.5, -150.0]);
    assert!((found.way.bends.unwrap().last.y - 4.0).abs() < 0.1, "{found:?}");
}

#[test]
fn a_sound_that_starts_gets_its_way_from_the_last_report() {
    for variant in variants() {
        let mut stage = Plan::hut().stage(variant);
        let report = stage.settle(vec3(0.0, 1.5, 0.0), &[vec3(0.0, 1.5, -6.0)]);
        let settled = report.findings[&0];
        for (is_rough, bound) in [(false, 1.0), (true, 4.0)] {
            let (found, _) = report.hearings[&0].find(settled.ends, is_rough).unwrap();
            let miss = (loss(found.way.gains) - loss(settled.way.gains)).abs().max_element();
            assert!(
                miss < bound && found.sends == settled.sends,
                "{variant:?}: {found:?} for {settled:?}"
            );
        }
    }
}
