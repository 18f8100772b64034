//! The zip, as someone who has never seen Rust uses it.

use clangor_tests::{Process, Project, Pulse, wait_until};

#[test]
fn the_package_is_imported_run_exported_and_heard() {
    let (pulse, project, shelf) =
        (Pulse::start(), Project::bare("tests/new_project"), tempfile::tempdir().unwrap());
    xtask::package::unzip(&xtask::package::write(shelf.path()).unwrap(), project.folder()).unwrap();
    let notices = std::fs::read_to_string(project.path("addons/clangor/THIRD-PARTY.txt")).unwrap();
    assert!(
        ["Gardner", "rapier3d v", "godot v", "Apache License"]
            .iter()
            .all(|it| notices.contains(it))
    );
    assert!(
        !notices.lines().any(|it| it.contains(": GPL"))
            && project.path("addons/clangor/LICENSE-MIT").exists()
    );

    let edit = |arguments: &[&str]| {
        let mut godot = pulse.command("godot", &[project.folder(), shelf.path()]);
        let output = godot
            .args(["--headless", "--path"])
            .arg(project.folder())
            .args(arguments)
            .output()
            .unwrap();
        let log = String::from_utf8_lossy(&output.stderr).into_owned();
        let is_clean =
            log.lines().all(|it| !it.contains("ERROR") || it.contains("X509Certificate"));
        (output.status.success() && is_clean).then_some(()).ok_or(log)
    };
    // Godot itself aborts as it leaves the first headless import that finds any extension.
    edit(&["--import"]).or_else(|_| edit(&["--import"])).unwrap();
    let game = shelf.path().join("game.x86_64");
    edit(&["--export-release", "Linux", game.to_str().unwrap()]).unwrap();

    let mut exported = pulse.command(game.to_str().unwrap(), &[shelf.path()]);
    exported.arg("--headless");
    for mut command in [pulse.godot(&project), exported] {
        let _game =
            Process::start(command.args(["--audio-driver", "Dummy"]), &project.path("log.txt"));
        wait_until("the ball is heard on the left", || {
            let [left, right] = pulse.capture(1.0);
            left.peak_db() > -40.0 && left.rms_db() > right.rms_db() + 1.0
        });
        let log = std::fs::read_to_string(project.path("log.txt")).unwrap();
        assert!(
            log.lines().all(|it| !it.contains("ERROR") || it.contains("X509Certificate")),
            "{log}"
        );
    }
}
