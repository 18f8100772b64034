use clangor_engine::Job;
use clangor_link::osc::{Counts, Dispatcher, Sender, Server};
use clangor_macros::godot_properties;
use godot::classes::Engine;
use godot::prelude::*;

use crate::editing::file_job::FileJob;
use crate::editing::targets::stage;
use crate::links::osc::Level;
use crate::problem_log::{ProblemLog, guard};
use crate::{classes, files, services, streams};

/// A socket for an address and a port, which are the settings that it was last asked for.
struct Socket<T> {
    address: (GString, i64),
    opening: Option<Job<Result<T, String>>>,
    open: Option<T>,
    /// What `clangor-link` says is wrong.
    problem: Option<String>,
}

impl<T> Default for Socket<T> {
    fn default() -> Self {
        Self { address: Default::default(), opening: None, open: None, problem: None }
    }
}

impl<T> Socket<T> {
    /// Has `open` start a new one whenever the `address` changes. Port 0 is none.
    fn keep(&mut self, address: (GString, i64), open: fn(String, u16) -> Job<Result<T, String>>) {
        if self.address != address {
            *self = Self::default();
            let port = u16::try_from(address.1).ok().filter(|&port| port > 0);
            (self.opening, self.address) =
                (port.map(|port| open(address.0.to_string(), port)), address);
        }
        match Job::take_from(&mut self.opening) {
            Some(Ok(Ok(socket))) => self.open = Some(socket),
            Some(Ok(Err(problem))) => self.problem = Some(problem),
            Some(Err(error)) => self.problem = Some(error.to_string()),
            None => {}
        }
    }
}

/// Looking a host's name up can take seconds, so the worker does that.
fn open_sender(host: String, port: u16) -> Job<Result<Sender, String>> {
    match host.parse::<std::net::IpAddr>() {
        Ok(_) => Job::ready(Sender::to(&host, port)),
        Err(_) => services::worker().spawn(move || Sender::to(&host, port)),
    }
}

/// Lets other programs build, move and hear the scene over Open Sound Control.
/// `/clangor/<node name>/<property>` sets a property.
#[godot_properties]
#[derive(GodotClass)]
#[class(base = Node, init, tool)]
pub struct OscLink {
    server: Socket<Server>,
    sender: Socket<Sender>,
    /// The save or the load that is under way. Later messages wait for it.
    file_job: Option<FileJob>,
    counts: Counts,
    /// The share of the time to the next levels that has passed.
    phase: f32,
    problem_log: ProblemLog,
    base: Base<Node>,
}

impl OscLink {
    fn prepare(&mut self, duration: f32) -> Gd<Node> {
        let (node, stage) = (self.to_gd(), stage(&self.to_gd().upcast(), self.get_stage()));
        self.server.keep((self.bind_address.clone(), self.port), |host, port| {
            Job::ready(Server::bind(&host, port))
        });
        self.sender.keep((self.send_address.clone(), self.send_port), open_sender);
        let checked = self.check_properties().map_err(|error| error.to_string());
        let problems =
            [self.server.problem.as_ref(), self.sender.problem.as_ref(), checked.as_ref().err()];
        self.problem_log.set(&node, problems.into_iter().flatten().next());
        self.phase = self.phase.fract() + duration * checked.map_or(0.0, |()| self.level_rate);
        if let Some(sender) = &self.sender.open {
            Level { root: stage.clone(), file_job: &mut None }.report(sender, self.phase >= 1.0);
        }
        stage
    }

    fn tell(&self, address: &str, text: &str) {
        if let Some(sender) = &self.sender.open {
            sender.send(&[address], &[text], &[]);
        }
    }

    fn advance(mut this: Gd<Self>, duration: f32) {
        let root = this.bind_mut().prepare(duration);
        let folder = Some(this.bind().folder.clone()).filter(|folder| !folder.is_empty());
        let folder = folder.map(|folder| files::globalize(&folder));
        // A message can run a script, which may use this node.
        let Some(mut server) = this.bind_mut().server.open.take() else { return };
        let mut file_job = this.bind_mut().file_job.take();
        let mut level = Level { root, file_job: &mut file_job };
        if let Err(error) = level.finish_file_job() {
            server.refuse_later(&error.to_string());
        }
        let mut dispatcher = Dispatcher::new(level, folder.as_deref());
        let (problem, report) = (server.serve(&mut dispatcher), dispatcher.report);
        if !this.is_instance_valid() || !this.is_inside_tree() {
            return;
        }
        let mut own = this.bind_mut();
        (own.counts, own.server.open, own.file_job) = (server.counts(), Some(server), file_job);
        for line in &report {
            godot_print!("Clangor: {line}");
            own.tell("debug", line);
        }
        if let Some(problem) = problem {
            log_warning!("Clangor: OSC: {problem}.");
            own.tell("error", &problem);
        }
    }
}

#[godot_api]
impl INode for OscLink {
    fn enter_tree(&mut self) {
        streams::prepare_phrases();
    }

    #[func(gd_self)]
    fn physics_process(this: Gd<Self>, delta: f64) {
        if !Engine::singleton().is_editor_hint() {
            guard(this, |this| Self::advance(this, delta as f32));
        }
    }

    fn exit_tree(&mut self) {
        (self.server, self.sender, self.file_job) = Default::default();
    }

    fn get_configuration_warnings(&self) -> PackedStringArray {
        let is_open = self.port > 0
            && self
                .bind_address
                .to_string()
                .parse::<std::net::IpAddr>()
                .is_ok_and(|address| !address.is_loopback());
        let open = is_open.then(|| "anyone on the network can change the scene; to stop that, set bind_address to 127.0.0.1".into());
        classes::warnings(self.check_properties().err().map(|error| error.to_string()).or(open))
    }
}

#[godot_api]
impl OscLink {
    /// Returns the counts of messages `applied` and `refused`, and of packets `dropped` as malformed or too many.
    #[func]
    fn get_stats(&self) -> VarDictionary {
        let Counts { applied, refused, dropped } = self.counts;
        vdict! { "applied" => applied as i64, "refused" => refused as i64, "dropped" => dropped as i64 }
    }

    #[func]
    fn get_stage(&self) -> Option<Gd<Node>> {
        classes::alive(&self.stage)
    }
}
