//! A Godot that runs in real time, and does as it is asked.

use std::process::Command;

use serde_json::{Value, json};

use crate::{Outcome, Project, Running, wait_until};

pub struct Puppet(pub Running);

impl Puppet {
    /// `godot` has to be for `project`.
    pub fn start(project: Project, godot: Command, output: &str) -> Self {
        let mut running = project.start_case(godot, output, "puppet", json!({}));
        running.wait_for("ready");
        Self(running)
    }

    /// With no sound device, and with this machine's loopback network.
    pub fn offline() -> Self {
        Self::on_loopback("offline")
    }

    pub fn on_loopback(output: &str) -> Self {
        let project = Project::cases();
        let mut godot = crate::sandbox().command("godot", &[project.folder()], false);
        godot.args(["--headless", "--xr-mode", "off", "--path"]).arg(project.folder());
        Self::start(project, godot, output)
    }

    /// Starts to run `code`, the body of a function.
    pub fn tell(&self, code: &str) {
        let project = &self.0.project;
        let _ = std::fs::remove_file(project.path("answer"));
        std::fs::write(project.path("asking"), code).unwrap();
        std::fs::rename(project.path("asking"), project.path("question")).unwrap();
    }

    pub fn answer(&mut self) -> Value {
        self.0.wait_for("answer");
        serde_json::from_slice(&std::fs::read(self.0.project.path("answer")).unwrap()).unwrap()
    }

    pub fn ask(&mut self, code: &str) -> Value {
        self.tell(code);
        self.answer()
    }

    /// Waits until the GDScript expression `condition` holds.
    pub fn wait_until(&mut self, condition: &str) {
        wait_until(condition, || self.ask(&format!("return {condition}")) == true);
    }

    pub fn finish(self) -> Outcome {
        std::fs::write(self.0.project.path("stop"), "").unwrap();
        self.0.finish()
    }
}
