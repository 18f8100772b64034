//! What contacts do to bodies, and which bodies get a voice.

use clangor_dsp::BLOCK;
use clangor_dsp::random::Random;
use clangor_dsp::resonator::Resonator;
use proptest::prelude::*;

use super::*;

fn bar(material: Material) -> Body {
    Body::new(material, Shape::Box { size: Vec3::new(0.4, 0.015, 0.07) }).unwrap()
}

fn preset(name: &str) -> Material {
    Material::preset(name).unwrap()
}

fn contact(finishes: [Finish; 2], mass: f32, motion: Motion) -> Contact {
    let point = Vec3::new(0.17, 0.0075, 0.01);
    let sides =
        finishes.map(|finish| Side { node: None, finish, point, normal: Vec3::Y, radius: 0.06 });
    Contact { time: 0.0, position: Vec3::ZERO, mass, sides, motion }
}

fn blow(speed: f32) -> Motion {
    Motion::Impact { speed, rebound: None }
}

fn slide(load: f32, slip: f32, roll: f32) -> Motion {
    Motion::Sustained { load, slip, roll, duration: 1.0 }
}

/// Plays `contact` on `body`, and shows the resonator to `watch` after each block.
fn play(body: &Body, contact: &Contact, seconds: f32, mut watch: impl FnMut(&Resonator)) -> Sound {
    let mut resonator = body.resonator(RATE, Random::new(1));
    assert!(resonator.excite(0, body.excitation(contact, &contact.sides[0])));
    let mut blocks = vec![[0.0; BLOCK]; (seconds * RATE) as usize / BLOCK];
    for block in &mut blocks {
        resonator.render(block);
        watch(&resonator);
    }
    Sound::new(blocks.into_flattened(), RATE)
}

#[test]
fn there_are_sixteen_materials_and_each_sounds() {
    let names: Vec<_> = Material::preset_names().collect();
    assert_eq!(
        names.join(" "),
        "aluminium brass cardboard carpet ceramic cloth curtain flesh foam glass ice metal plastic rubber stone wood"
    );
    for material in names.into_iter().map(preset) {
        let touch = contact([material.finish(), Finish::PLAIN], 0.2, blow(1.5));
        let peak = play(&bar(material.clone()), &touch, 0.2, |_| {}).peak_db();
        assert!((-50.0..0.0).contains(&peak), "{peak} dB for {material:?}");
    }
}

/// The levels and the bar are those of the demo of Avanzini and Crosato's experiment.
#[test]
fn over_seven_stiffnesses_the_contact_shortens_by_the_power_law_and_the_attack_brightens() {
    let between = Material {
        density: 1300.0,
        youngs_modulus: 28.0,
        damping: 0.004,
        support_decay: 10.0,
        roughness: 0.0,
        ..preset("wood")
    };
    let wall = Body::new(preset("metal"), Shape::Sphere { radius: 1.0 }).unwrap();
    let (mut first, mut last) = (None, (f32::MAX, 0.0));
    for level in 0..7 {
        let material = Material { contact_stiffness: 4e6 * 3f32.powi(level), ..between.clone() };
        let touch = contact([material.finish(), Finish::HAND], 0.4, blow(0.3));
        let [mut on_wall, mut on_bar] = [0.0; 2];
        play(&wall, &touch, 0.1, |resonator| {
            on_wall = resonator.last_contact().map_or(0.0, |report| report.duration)
        });
        let attack = play(&bar(material), &touch, 0.3, |resonator| {
            on_bar = resonator.last_contact().map_or(0.0, |report| report.duration)
        });
        let (law, centroid) = (
            *first.get_or_insert(on_wall) * 3f32.powf(-level as f32 / 2.5),
            attack.spectrum().centroid(),
        );
        println!(
            "level {}: {:.3} ms on a wall, {:.3} ms on the bar, {centroid:.0} Hz",
            level + 1,
            on_wall * 1e3,
            on_bar * 1e3
        );
        assert!((on_wall / law - 1.0).abs() < 0.02, "{on_wall} s for {law} s");
        assert!(on_bar < last.0 && centroid > last.1);
        last = (on_bar, centroid);
    }
}

#[test]
fn the_softer_body_sets_the_stiffness() {
    let stiffness = |a: &str, b: &str| {
        contact([preset(a).finish(), preset(b).finish()], 1.0, blow(1.0)).stiffness()
    };
    // Hertz: two spheres of 0.06 m, one of them rigid and the other of 10 MPa.
    let hertz = 4.0 / 3.0 * 1e7 / 0.91 * 0.03f32.sqrt();
    assert!(
        [("rubber", "metal"), ("glass", "rubber")]
            .iter()
            .all(|(a, b)| (stiffness(a, b) / hertz - 1.0).abs() < 0.01)
    );
    let brightness = |name| {
        let touch = contact([preset("glass").finish(), preset(name).finish()], 0.05, blow(1.0));
        play(&bar(preset("glass")), &touch, 0.3, |_| {}).spectrum().centroid()
    };
    assert!(brightness("metal") > 2.0 * brightness("rubber"));
}

#[test]
fn friction_sticks_and_slips_when_slow_and_loaded_and_slides_when_fast() {
    let smooth = Material { roughness: 0.0, ..preset("wood") };
    let slips = |speed: f32| {
        let (touch, mut slips) =
            (contact([smooth.finish(); 2], 1.0, slide(20.0, speed, 0.0)), Vec::new());
        let sound = play(&bar(smooth.clone()), &touch, 1.0, |resonator| {
            slips.push(resonator.slip() / speed)
        });
        (slips.split_off(100), sound.during(0.5..0.9).rms_db())
    };
    let (slow, creak) = slips(0.02);
    let share = |slips: &[f32], test: fn(&f32) -> bool| {
        slips.iter().filter(|slip| test(slip)).count() as f32 / slips.len() as f32
    };
    let (stuck, rushing) =
        (share(&slow, |slip| slip.abs() < 0.2), share(&slow, |slip| *slip > 1.5));
    println!("stuck {stuck}, rushing {rushing}, {creak} dB");
    assert!(stuck > 0.6 && rushing > 0.05);
    let (fast, glide) = slips(1.0);
    assert!(fast.iter().all(|slip| (slip - 1.0).abs() < 0.01));
    assert!(creak > -60.0 && creak > glide + 30.0, "{creak} dB against {glide} dB");
}

#[test]
fn scraping_and_rolling_grow_with_speed_load_and_roughness() {
    let hear = |roughness, motion| {
        let material = Material { roughness, ..preset("wood") };
        let sound = play(
            &bar(material.clone()),
            &contact([material.finish(); 2], 0.3, motion),
            1.0,
            |_| {},
        );
        (sound.during(0.3..0.9).rms_db(), sound.during(0.3..0.9).windowed_spectrum().centroid())
    };
    for moving in [|load, speed| slide(load, speed, 0.0), |load, speed| slide(load, 0.0, speed)] {
        let (level, centroid) = hear(0.4, moving(3.0, 0.3));
        let faster = hear(0.4, moving(3.0, 1.5));
        println!("{level} dB at {centroid} Hz, then {faster:?}");
        assert!(level > -70.0 && faster.0 > level + 3.0 && faster.1 > centroid);
        assert!(
            hear(0.4, moving(6.0, 0.3)).0 > level + 2.0
                && hear(0.1, moving(3.0, 0.3)).0 < level - 6.0
        );
    }
    assert!(hear(0.4, slide(3.0, 0.0, 1.0)).1 < hear(0.4, slide(3.0, 1.0, 0.0)).1);
}

/// A value between the ends of a range of the inspector, with the ends themselves likely.
fn slider(lowest: f32, highest: f32) -> impl Strategy<Value = f32> {
    let within = move |share: f32| {
        if lowest > 0.0 { lowest * (highest / lowest).powf(share) } else { highest * share }
    };
    (-0.2f32..1.2).prop_map(move |share| within(share).clamp(lowest, highest))
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: prop::test_runner::RngSeed::Fixed(1),
        failure_persistence: None,
        cases: 400,
        ..ProptestConfig::default()
    })]

    #[test]
    fn friction_stays_bounded_for_any_setting(
        (density, youngs_modulus, damping, support_decay) in (slider(1.0, 3e4), slider(1e-4, 1500.0), slider(0.0, 1.0), slider(0.1, 1e3)),
        (roughness, friction, stickiness, wall_thickness) in (slider(0.0, 1.0), slider(0.0, 2.0), slider(0.0, 2.0), slider(0.0, 0.003)),
        (mass, load, slip, roll) in (slider(1e-3, 1e3), slider(1e-3, 1e5), slider(1e-4, 50.0), slider(0.0, 50.0)),
    ) {
        let material = Material {
            density, youngs_modulus, damping, support_decay, roughness, friction, stickiness, wall_thickness, ..Material::default()
        };
        let touch = contact([material.finish(); 2], mass, slide(load, slip, roll));
        let sound = play(&bar(material), &touch, 1.0, |_| {});
        // The renderer resets a body at 80 dB. Even one with no losses builds up no faster than its drive.
        prop_assert!(sound.peak_db() < 80.0, "{} dB", sound.peak_db());
        prop_assert!(sound.during(0.75..1.0).peak_db() < sound.during(0.0..0.5).peak_db() + 15.0);
    }
}

#[test]
fn both_bodies_of_a_contact_sound() {
    let mut rig = Rig::new();
    let nodes = [rig.add_bar("metal", Vec3::NEG_X), rig.add_bar("wood", Vec3::X)];
    let mut touch = contact([Finish::PLAIN; 2], 0.1, blow(1.0));
    touch.sides = [0, 1].map(|side| Side { node: Some(nodes[side]), ..touch.sides[side] });
    rig.run(1.0 / 60.0, |engine, _| engine.contact(&touch));
    rig.wait(0.05);
    assert_eq!(rig.engine.stats().voices, 2);
}

#[test]
fn over_the_budget_the_least_audible_are_stolen_without_a_click() {
    let mut rig = Rig::with(Settings { max_voices: 2, ..Settings::offline(48_000) });
    let bells = [(300.0, 2.0), (400.0, 30.0), (500.0, 4.0)].map(|(frequency, distance)| {
        let modes = vec![clangor_dsp::modal::Mode { frequency, decay: 0.5, gain: 1.0 }];
        let node = rig.engine.add_node(Vec3::NEG_Z * distance).unwrap();
        rig.engine.set_body(node, Some(bar(Material { modes, ..preset("metal") })));
        node
    });
    for bell in [bells[1], bells[0], bells[2]] {
        rig.run(1.0 / 60.0, |engine, _| knock(engine, bell, 1.0));
        rig.wait(0.5);
    }
    let level = |span: std::ops::Range<f32>, at: f32| {
        rig.left().during(span).windowed_spectrum().band_db(at - 20.0..at + 20.0)
    };
    let kept = |at| level(1.25..1.55, at) - level(0.7..1.0, at);
    assert!(kept(300.0) > -4.0 && kept(400.0) < -60.0 && kept(500.0) > 40.0);
    assert_eq!(rig.engine.stats().dropped, 1);

    // Alone, so that the fade can be seen: the blow that takes its voice is too far off to hear yet.
    let mut rig = Rig::with(Settings { max_voices: 1, ..Settings::offline(48_000) });
    let [quiet, loud] = [Vec3::NEG_Z, Vec3::NEG_Z * 100.0].map(|at| rig.add_bar("metal", at));
    rig.run(1.0 / 60.0, |engine, _| knock(engine, quiet, 0.002));
    rig.wait(0.6);
    rig.run(1.0 / 60.0, |engine, _| knock(engine, loud, 3.0));
    rig.wait(0.2);
    let treble = |span| rig.left().during(span).windowed_spectrum().band_db(6000.0..24_000.0);
    assert!(rig.left().during(0.7..0.8).peak_db() < rig.left().during(0.5..0.6).peak_db() - 50.0);
    assert!(
        treble(0.55..0.7)
            < rig.left().during(0.45..0.6).windowed_spectrum().band_db(0.0..6000.0) - 50.0
    );
}

#[test]
fn silent_bodies_take_no_voice() {
    let mut rig = Rig::new();
    let bars: Vec<_> = (0..2000).map(|_| rig.add_bar("wood", Vec3::X)).collect();
    rig.wait(0.1);
    assert_eq!(rig.engine.stats().voices, 0);
    rig.run(1.0 / 60.0, |engine, _| knock(engine, bars[7], 1.0));
    rig.wait(0.05);
    assert_eq!(rig.engine.stats().voices, 1);
    rig.wait(1.5);
    assert_eq!(rig.engine.stats().voices, 0);
}
