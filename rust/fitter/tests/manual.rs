//! The manual's likeness figures are what the presets measure.

use std::path::Path;
use std::process::Command;

#[test]
#[ignore = "needs the reference data; set CLANGOR_REFERENCE_DATA"]
fn no_preset_is_further_from_its_recordings_than_the_manual_says() {
    let workspace = Path::new(env!("CARGO_MANIFEST_DIR")).join("../..");
    let mut fitter = Command::new(env!("CARGO_BIN_EXE_clangor-fitter"));
    fitter.arg(workspace.join("rust/engine/presets")).arg(clangor_measure::reference_data("."));
    let output =
        fitter.args(["--effort=0", "materials", "crumples", "surfaces", "shoes"]).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    let manual = std::fs::read_to_string(workspace.join("docs/models.md")).unwrap();
    let rows = String::from_utf8(output.stdout).unwrap();
    assert!(rows.lines().count() > 30);
    for row in rows.lines() {
        let own = Vec::from_iter(row.split('|'));
        let stated = manual.lines().find(|line| line.split('|').nth(1) == Some(own[1])).expect(row);
        for (own, stated) in own.iter().zip(stated.split('|')).skip(2).take(2) {
            let [own, stated] = [*own, stated].map(|cell| cell.trim().parse().unwrap_or(0.0));
            // Another processor rounds differently, and a prop then tumbles differently.
            assert!(own < 1.1 * stated + 0.01, "{row}");
        }
    }
}
