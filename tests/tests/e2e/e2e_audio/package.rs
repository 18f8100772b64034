//! The zip, as someone who has never seen Rust uses it.

use clangor_tests::{Process, Project, Pulse, wait_until};

#[test]
fn the_package_is_imported_run_exported_and_heard() {
    let (pulse, project, downloads) =
        (Pulse::start(), Project::bare("tests/new_project"), tempfile::tempdir().unwrap());
    xtask::package::unzip(&xtask::package::write(downloads.path()).unwrap(), project.folder())
        .unwrap();
    let notices = std::fs::read_to_string(project.path("addons/clangor/THIRD-PARTY.txt")).unwrap();
    assert!(
        ["Gardner", "rapier3d v", "godot v", "Apache License"]
            .iter()
            .all(|credit| notices.contains(credit))
    );
    assert!(
        !notices.lines().any(|line| line.contains(": GPL"))
            && project.path("addons/clangor/LICENSE-MIT").exists()
    );

    let edit = |arguments: &[&str]| {
        let mut godot = pulse.command("godot", &[project.folder(), downloads.path()]);
        let output = godot
            .args(["--headless", "--path"])
            .arg(project.folder())
            .args(arguments)
            .output()
            .unwrap();
        let log = String::from_utf8_lossy(&output.stderr).into_owned();
        let is_clean =
            log.lines().all(|line| !line.contains("ERROR") || line.contains("X509Certificate"));
        (output.status.success() && is_clean, log)
    };
    // Godot itself aborts as it leaves the first headless import that finds any extension.
    if let (false, _) = edit(&["--import"]) {
        let (is_imported, log) = edit(&["--import"]);
        assert!(is_imported, "{log}");
    }
    let game = downloads.path().join("game.x86_64");
    let (is_exported, log) = edit(&["--export-release", "Linux", game.to_str().unwrap()]);
    assert!(is_exported, "{log}");

    // The export has solved the cup, and the game in the editor finds that in the project's cache.
    let solved = || std::fs::read_dir(project.path(".godot/clangor/modes")).unwrap().count();
    assert_eq!(solved(), 1);

    let mut exported = pulse.command(game.to_str().unwrap(), &[downloads.path()]);
    exported.arg("--headless").env("XDG_DATA_HOME", downloads.path().join("data"));
    for mut command in [pulse.godot(&project), exported] {
        // With neither a display nor sound of its own, Godot is a server unless it is told otherwise.
        command.env("CLANGOR_OUTPUT", "device");
        let _game =
            Process::start(command.args(["--audio-driver", "Dummy"]), &project.path("log.txt"));
        wait_until("the ball is heard on the left", || {
            let [left, right] = pulse.capture(1.0);
            left.peak_db() > -40.0 && left.rms_db() > right.rms_db() + 1.0
        });
        let log = std::fs::read_to_string(project.path("log.txt")).unwrap();
        assert!(
            log.lines().all(|line| !line.contains("ERROR") || line.contains("X509Certificate")),
            "{log}"
        );
        // Long enough for a solve, which neither should need.
        pulse.capture(2.0);
    }
    let mut files = std::process::Command::new("find");
    let found = files.arg(downloads.path().join("data")).output().unwrap().stdout;
    let found = String::from_utf8_lossy(&found);
    assert!(
        solved() == 1 && found.contains("app_userdata") && !found.contains(".modes"),
        "{found}"
    );
}
