//! Godot's XR server, which an export template for a flat game may lack.

use std::sync::LazyLock;

use godot::classes::{XrInterface, XrServer};
use godot::prelude::*;

use crate::loading::has_class;

pub fn server() -> Option<Gd<XrServer>> {
    static IS_PRESENT: LazyLock<bool> = LazyLock::new(|| has_class("XRServer"));
    IS_PRESENT.then(XrServer::singleton)
}

/// The headset's interface, while there is a headset.
pub fn interface() -> Option<Gd<XrInterface>> {
    server()?.get_primary_interface()
}

/// How many of the world's units make a metre.
pub fn world_scale() -> f64 {
    server().map_or(1.0, |server| server.get_world_scale())
}

pub fn reference_frame() -> Transform3D {
    server().map_or(Transform3D::IDENTITY, |server| server.get_reference_frame())
}
