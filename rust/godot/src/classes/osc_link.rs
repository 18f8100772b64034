use clangor_engine::Error;
use clangor_link::osc::{Counts, Dispatcher, Sender, Server};
use godot::classes::Engine;
use godot::prelude::*;

use crate::editing::targets::stage;
use crate::files;
use crate::links::osc::Level;
use crate::runtime::roster::Complaint;

/// A setting, and what was opened for it.
type Opened<T> = Option<((GString, u16), Result<T, String>)>;

/// Lets other programs build, move and hear the scene over Open Sound Control.
/// `/clangor/<node name>/<property>` sets a property.
#[derive(GodotClass)]
#[class(base = Node, init, tool)]
pub struct OscLink {
    /// The UDP port that it listens on. With 0 it only sends.
    #[export(range = (0.0, 65535.0, 1.0))]
    #[init(val = 9000)]
    port: u16,
    /// With 0.0.0.0, anyone on the network can change the scene.
    #[export]
    #[init(val = "127.0.0.1".into())]
    bind_address: GString,
    /// What it reaches, and where new nodes go. With none, the current scene.
    #[export]
    #[var(get)]
    stage: Option<Gd<Node>>,
    /// The one folder in which scenes are saved and loaded. With none they are not.
    #[export]
    #[init(val = "user://clangor_scenes".into())]
    folder: GString,
    #[export_group(name = "Sending")]
    /// The host that news goes to.
    #[export]
    #[init(val = "127.0.0.1".into())]
    send_address: GString,
    /// Where impacts, steps, levels and errors go. With 0 they are not sent.
    #[export(range = (0.0, 65535.0, 1.0))]
    send_port: u16,
    /// How often every node's level is sent.
    #[export(range = (0.0, 60.0, 1.0, suffix = "Hz"))]
    #[init(val = 10.0)]
    level_rate: f32,
    server: Opened<Server>,
    sender: Opened<Sender>,
    counts: Counts,
    /// The share of the time to the next levels that has passed.
    phase: f32,
    complaint: Complaint,
    base: Base<Node>,
}

/// Opens anew when `wanted` has changed.
fn keep<T>(
    opened: &mut Opened<T>,
    wanted: (GString, u16),
    open: fn(&str, u16) -> Result<T, String>,
) -> Option<String> {
    opened.take_if(|it| it.0 != wanted);
    if opened.is_none() && wanted.1 > 0 {
        *opened = Some((wanted.clone(), open(&wanted.0.to_string(), wanted.1)));
    }
    opened.as_ref()?.1.as_ref().err().cloned()
}

impl OscLink {
    fn check(&self) -> Result<f32, Error> {
        Error::check("level_rate", self.level_rate, 0.0..=1000.0)
    }

    fn prepare(&mut self, duration: f32) -> Gd<Node> {
        let (node, stage) = (self.to_gd(), stage(&self.to_gd().upcast(), self.get_stage()));
        let listening =
            keep(&mut self.server, (self.bind_address.clone(), self.port), Server::bind);
        let sending =
            keep(&mut self.sender, (self.send_address.clone(), self.send_port), Sender::to);
        let problem = listening.or(sending).or(self.check().err().map(|it| it.to_string()));
        self.complaint.set(&node, problem);
        self.phase = self.phase.fract() + duration * self.check().unwrap_or(0.0);
        if let Some((_, Ok(sender))) = &self.sender {
            Level(stage.clone()).report(sender, self.phase >= 1.0);
        }
        stage
    }

    fn tell(&self, address: &str, text: &str) {
        if let Some((_, Ok(sender))) = &self.sender {
            sender.send(&[address], &[text], &[]);
        }
    }
}

#[godot_api]
impl INode for OscLink {
    #[func(gd_self)]
    fn physics_process(mut this: Gd<Self>, delta: f64) {
        if Engine::singleton().is_editor_hint() {
            return;
        }
        let stage = this.bind_mut().prepare(delta as f32);
        let folder = Some(this.bind().folder.clone())
            .filter(|it| !it.is_empty())
            .map(|it| files::globalize(&it));
        // A message can run a script, which may use this node.
        let Some((wanted, Ok(mut server))) = this.bind_mut().server.take_if(|it| it.1.is_ok())
        else {
            return;
        };
        let mut dispatcher = Dispatcher::new(Level(stage), folder.as_deref());
        let complaint = server.serve(&mut dispatcher);
        if !this.is_instance_valid() || !this.is_inside_tree() {
            return;
        }
        let mut own = this.bind_mut();
        (own.counts, own.server) = (server.counts(), Some((wanted, Ok(server))));
        for line in &dispatcher.report {
            godot_print!("Clangor: {line}");
            own.tell("debug", line);
        }
        if let Some(complaint) = complaint {
            godot_warn!("Clangor: OSC: {complaint}.");
            own.tell("error", &complaint);
        }
    }

    fn exit_tree(&mut self) {
        (self.server, self.sender) = (None, None);
    }

    fn get_configuration_warnings(&self) -> PackedStringArray {
        let is_open = self.port > 0
            && self
                .bind_address
                .to_string()
                .parse::<std::net::IpAddr>()
                .is_ok_and(|it| !it.is_loopback());
        let open = is_open.then(|| "anyone on the network can change the scene; to stop that, set bind_address to 127.0.0.1".into());
        super::warnings(self.check().err().map(|it| it.to_string()).or(open))
    }
}

#[godot_api]
impl OscLink {
    /// The counts of messages `applied` and `refused`, and of packets `dropped` as malformed or too many.
    #[func]
    fn get_stats(&self) -> VarDictionary {
        let Counts { applied, refused, dropped } = self.counts;
        vdict! { "applied" => applied as i64, "refused" => refused as i64, "dropped" => dropped as i64 }
    }

    #[func]
    fn get_stage(&self) -> Option<Gd<Node>> {
        super::alive(&self.stage)
    }
}
