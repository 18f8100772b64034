//! Steps found in real people's walking, against force plates and against hindsight.

use clangor_measure::Sound;

use crate::Folder;

/// A table of numbers whose first column is the time.
#[derive(Clone)]
struct Recording {
    names: Vec<String>,
    rows: Vec<Vec<f64>>,
}

/// A time, and whether it is the left foot's.
type Steps = Vec<(f64, bool)>;

fn read_steps(text: &str) -> Steps {
    let rows = text.lines().skip(1).map(|line| line.split(',').collect::<Vec<_>>());
    rows.map(|row| (row[0].parse().unwrap(), row[1] == "left")).collect()
}

fn reference(name: &str) -> String {
    std::fs::read_to_string(clangor_measure::reference_data(&format!("gait/{name}.csv"))).unwrap()
}

impl Recording {
    fn open(name: &str) -> Self {
        let text = reference(name);
        let mut lines = text.lines().map(|line| line.split(','));
        let names = lines.next().unwrap().map(str::to_owned).collect();
        Self {
            names,
            rows: lines.map(|cells| cells.map(|cell| cell.parse().unwrap()).collect()).collect(),
        }
    }

    fn column(&self, name: &str) -> usize {
        self.names.iter().position(|own| own == name).unwrap()
    }

    /// At `rate`, with positions that are off by `jitter` metres RMS.
    fn resampled(&self, rate: f64, jitter: f64) -> Self {
        let mut noise =
            Sound::noise(1.0, 100.0, 48e3).samples.into_iter().skip(rate as usize).map(f64::from);
        let times = (0..)
            .map(|index| f64::from(index) / rate)
            .take_while(|&time| time <= self.rows[self.rows.len() - 1][0]);
        let row = |time: f64| {
            let next = self.rows.partition_point(|row| row[0] < time).max(1);
            let (a, b) = (&self.rows[next - 1], &self.rows[next]);
            let mut row: Vec<_> =
                a.iter().zip(b).map(|(x, y)| x + (y - x) * (time - a[0]) / (b[0] - a[0])).collect();
            for (value, _) in row
                .iter_mut()
                .zip(&self.names)
                .filter(|(_, name)| ["_x", "_y", "_z"].iter().any(|ending| name.ends_with(ending)))
            {
                // Three uniform values make a bell curve of unit variance.
                *value += jitter * noise.by_ref().take(3).sum::<f64>();
            }
            row
        };
        Self { rows: times.map(row).collect(), ..self.clone() }
    }

    /// Each of the rates from 30 to 150 Hz, with and without jitter.
    fn variants(&self) -> Vec<(String, Self)> {
        let rates = [30.0, 45.0, 60.0, 72.0, 90.0, 120.0, 150.0].into_iter();
        let pairs = rates.flat_map(|rate| [(rate, 0.0), (rate, 0.001)]);
        pairs
            .map(|(rate, jitter)| {
                (format!("{rate} Hz, jitter {jitter}"), self.resampled(rate, jitter))
            })
            .collect()
    }

    /// The same walk on a treadmill, seen by trackers that are mounted higher, over a tilted floor.
    fn on_a_treadmill(&self) -> Self {
        let (mut moved, first, last) =
            (self.clone(), &self.rows[0], &self.rows[self.rows.len() - 1]);
        for axis in ["x", "z"] {
            let feet = ["left", "right"].map(|foot| self.column(&format!("{foot}_{axis}")));
            let belt = feet.iter().map(|&column| last[column] - first[column]).sum::<f64>()
                / (2.0 * last[0]);
            moved
                .rows
                .iter_mut()
                .for_each(|row| feet.iter().for_each(|&column| row[column] -= belt * row[0]));
        }
        moved.tilted()
    }

    fn tilted(mut self) -> Self {
        for (foot, mount) in [("left", 0.12), ("right", -1.0)] {
            let [x, y] = ["x", "y"].map(|axis| self.column(&format!("{foot}_{axis}")));
            self.rows.iter_mut().for_each(|row| row[y] += mount + 0.02 * row[x]);
        }
        self
    }

    fn head_alone(&self) -> Self {
        Self {
            names: self.names[..4].to_vec(),
            rows: self.rows.iter().map(|row| row[..4].to_vec()).collect(),
        }
    }

    fn steps(&self, option: &str) -> Steps {
        let folder = Folder::new();
        let line = |row: &Vec<f64>| {
            row.iter().map(|value| format!("{value:.5}")).collect::<Vec<_>>().join(",")
        };
        let lines: Vec<_> =
            [self.names.join(",")].into_iter().chain(self.rows.iter().map(line)).collect();
        std::fs::write(folder.path("in.csv"), lines.join("\n")).unwrap();
        folder.run(&format!(
            "footsteps --surface carpet --rate 16000 {option} in.csv --events e.csv -o out.wav"
        ));
        read_steps(&std::fs::read_to_string(folder.path("e.csv")).unwrap())
    }

    /// With hindsight: the ends of the stretches in which a foot goes faster than 0.8 m/s.
    fn swings(&self) -> Steps {
        let mut ends = Vec::new();
        for foot in ["left", "right"] {
            let [x, z] = ["x", "z"].map(|axis| self.column(&format!("{foot}_{axis}")));
            let fast = |pair: &[Vec<f64>]| {
                (pair[1][x] - pair[0][x]).hypot(pair[1][z] - pair[0][z])
                    > 0.8 * (pair[1][0] - pair[0][0])
            };
            let slows = self.rows.windows(5).filter(|rows| {
                fast(&rows[..2]) && fast(&rows[1..3]) && !fast(&rows[2..4]) && !fast(&rows[3..])
            });
            ends.extend(slows.map(|rows| (rows[2][0], foot == "left")));
        }
        ends
    }
}

/// Asserts that each of `expected` is found once, and returns the worst error.
fn assert_found_once(found: &Steps, expected: &Steps, tolerance: f64, case: &str) -> f64 {
    let errors = expected.iter().map(|&(time, left)| {
        let near: Vec<_> =
            found.iter().filter(|step| step.1 == left && (step.0 - time).abs() < 0.35).collect();
        assert!(
            near.len() == 1 && (near[0].0 - time).abs() <= tolerance,
            "{case}: {near:?} for {time} in {found:?}"
        );
        (near[0].0 - time).abs()
    });
    errors.fold(0.0, f64::max)
}

#[test]
#[ignore = "needs the reference data; set CLANGOR_REFERENCE_DATA"]
fn shoes_give_every_heel_strike_within_23_milliseconds() {
    let mut strikes = 0;
    for (name, footfalls) in [("shoes_walk1", 5), ("shoes_walk2", 4)] {
        let walk = Recording::open(name);
        let (expected, mut worst) = (read_steps(&reference(&format!("{name}.steps"))), 0f64);
        for (case, variant) in
            walk.variants().into_iter().chain([("tilted".into(), walk.clone().tilted())])
        {
            let found = variant.steps("--from-motion");
            worst =
                worst.max(assert_found_once(&found, &expected, 0.023, &format!("{name}, {case}")));
            assert!(found.len() <= footfalls, "{name}, {case}: {found:?}");
        }
        println!("{name}: {:.1} ms at worst", 1e3 * worst);
        strikes += expected.len();
    }
    assert_eq!(strikes, 7);
}

#[test]
#[ignore = "needs the reference data; set CLANGOR_REFERENCE_DATA"]
fn a_treadmill_gives_the_same_steps() {
    for name in ["shoes_walk1", "body_walk", "body_backwards"] {
        let walk = Recording::open(name);
        // The first steps teach it the belt's speed, and resampling may cut off the last.
        let span = 0.5..walk.rows[walk.rows.len() - 1][0] - 0.1;
        let later = |steps: Steps| {
            steps.into_iter().filter(|step| span.contains(&step.0)).collect::<Vec<_>>()
        };
        let expected = later(walk.steps("--from-motion"));
        for (case, variant) in walk.on_a_treadmill().variants() {
            let found = later(variant.steps("--from-motion"));
            assert_found_once(&found, &expected, 0.04, &format!("{name}, {case}"));
            assert!(found.len() <= expected.len() + 1, "{name}, {case}: {found:?}");
        }
    }
}

#[test]
#[ignore = "needs the reference data; set CLANGOR_REFERENCE_DATA"]
fn insoles_give_every_heel_strike_within_22_milliseconds() {
    let walk = Recording::open("insole_walk");
    let (expected, mut worst) = (read_steps(&reference("insole_walk.steps")), 0f64);
    let rescaled = |scale: f64, offset: f64| {
        let mut copy = walk.clone();
        copy.rows
            .iter_mut()
            .flat_map(|row| &mut row[1..])
            .for_each(|value| *value = scale * *value + offset);
        copy
    };
    for (case, variant) in
        walk.variants().into_iter().step_by(2).chain([("volts".into(), rescaled(0.001, 0.0))])
    {
        let found = variant.steps("--from-force");
        worst = worst.max(assert_found_once(&found, &expected, 0.022, &case));
        assert_eq!(found.len(), expected.len(), "{case}");
    }
    println!("insoles: {:.1} ms at worst", 1e3 * worst);
    assert_eq!(expected.len(), 61);
    assert_found_once(
        &rescaled(0.4, 200.0).steps("--from-force"),
        &expected[2..].to_vec(),
        0.03,
        "an offset",
    );
}

#[test]
#[ignore = "needs the reference data; set CLANGOR_REFERENCE_DATA"]
fn every_kind_of_walk_gives_one_step_for_each_footfall_and_swaying_none() {
    for name in ["sway", "walk", "start", "backwards", "sidestep", "turn", "walk_to_run"] {
        let walk = Recording::open(&format!("body_{name}"));
        let expected = walk.swings();
        // A foot pivots slowly in the turn, and some files end just as one lands.
        let uncounted = usize::from(["turn", "walk", "backwards"].contains(&name));
        for (case, variant) in walk.variants() {
            let (found, case) = (variant.steps("--from-motion"), format!("{name}, {case}"));
            assert_found_once(&found, &expected, 0.12, &case);
            assert!(
                found.len() <= expected.len() + uncounted,
                "{case}: {found:?} for {expected:?}"
            );
        }
        assert_eq!(expected.is_empty(), name == "sway");
    }
}

#[test]
#[ignore = "needs the reference data; set CLANGOR_REFERENCE_DATA"]
fn the_head_alone_counts_the_steps_within_one() {
    for name in ["sway", "walk", "start", "backwards", "turn"] {
        let walk = Recording::open(&format!("body_{name}"));
        let expected = walk.swings().len();
        let counts: Vec<_> = walk
            .head_alone()
            .variants()
            .iter()
            .map(|variant| variant.1.steps("--from-motion").len())
            .collect();
        println!("head, {name}: {counts:?} for {expected}");
        assert!(
            counts.iter().all(|count| count.abs_diff(expected) <= expected.min(1)),
            "{name}: {counts:?} for {expected}"
        );
    }
}

#[test]
#[ignore = "needs the reference data; set CLANGOR_REFERENCE_DATA"]
fn cutting_a_file_short_changes_no_earlier_step() {
    for (name, option) in [("body_turn", "--from-motion"), ("insole_walk", "--from-force")] {
        let mut walk = Recording::open(name);
        let whole = walk.steps(option);
        walk.rows.truncate(walk.rows.len() / 2);
        let half = walk.steps(option);
        assert!(half.len() > 5 && whole.starts_with(&half));
    }
}

#[test]
#[ignore = "needs the reference data; set CLANGOR_REFERENCE_DATA"]
fn a_walk_on_concrete_becomes_one_on_snow_with_the_same_rhythm() {
    let folder = Folder::new();
    folder.copy_reference("walks/336598__inspectorj__footsteps-concrete-a.ogg", "walk.ogg");
    let [snow] =
        folder.render("footsteps --surface deep_snow --from-audio walk.ogg --events e.csv");
    let [concrete, _] = folder.render("spatialize walk.ogg");
    let steps = read_steps(&std::fs::read_to_string(folder.path("e.csv")).unwrap());
    // The recording's own period, from its loudness alone.
    let period = concrete.rhythm().period(0.4..1.2);
    let (likeness, lag) = snow.rhythm().likeness(&concrete.rhythm(), 0.3);
    println!(
        "{} steps, {period} s apart in the recording; correlation {likeness:.2} at {lag} s",
        steps.len()
    );
    assert!((snow.rhythm().period(0.4..1.2) / period - 1.0).abs() < 0.03);
    assert!((steps.len() as f32 * period / concrete.duration() - 1.0).abs() < 0.1, "{steps:?}");
    assert!(steps.len() == 51 && (period - 0.77).abs() < 0.005);
    assert!(likeness > 0.6 && (0.0..0.08).contains(&lag) && snow.peak_db() > -30.0);
}
