//! Draws a pieglass.

use std::f32::consts::TAU;

use clangor_interaction::pieglass::{RIM, SWEEP, Slot, WINDOW, polar};
use glam::Vec2;
use godot::classes::mesh::PrimitiveType;
use godot::classes::text_server::AutowrapMode;
use godot::classes::{Label3D, MeshInstance3D};
use godot::global::VerticalAlignment;
use godot::prelude::*;

use crate::parts::{self, Corners, HiddenChild, overlay};

const PANE: Color = Color::from_rgba(0.05, 0.08, 0.14, 0.74);
const LIT: Color = Color::from_rgba(0.1, 0.45, 0.75, 0.88);
const EDGE: Color = Color::from_rgba(0.55, 0.85, 1.0, 0.9);
const ACCENT: Color = Color::from_rgb(1.0, 0.75, 0.25);
const ON: Color = Color::from_rgb(0.35, 0.95, 0.55);
const REFUSED: Color = Color::from_rgb(1.0, 0.55, 0.5);
/// The size of a pixel of text, the gap between wedges, and that between rings, in m.
const PIXEL: f32 = 0.00042;
const GAP: f32 = 0.0012;
const RING: f32 = 0.007;

#[derive(Clone, PartialEq)]
pub struct WedgeContent {
    pub label: String,
    /// Whether it leads further.
    pub opens: bool,
    pub is_on: bool,
}

/// The text under the glass.
#[derive(Clone, PartialEq)]
pub struct Caption {
    pub text: String,
    pub is_refusal: bool,
}

#[derive(Clone, PartialEq)]
pub struct GlassContent {
    pub wedges: Vec<WedgeContent>,
    /// In place of wedges: a dial's share and value, if it has a target.
    pub dial: Option<Option<(f32, f32)>>,
    pub hovered: Option<Slot>,
    /// For each menu that is open above this one, which wedge of how many led here.
    pub above: Vec<(usize, usize)>,
    pub title: String,
    pub has_target: bool,
    pub caption: Caption,
}

#[derive(Default)]
pub struct GlassView {
    pane: HiddenChild<MeshInstance3D>,
    cursor: HiddenChild<MeshInstance3D>,
    labels: Vec<HiddenChild<Label3D>>,
    drawn: Option<GlassContent>,
}

/// A value with as many decimals as are worth reading.
pub fn figure(value: f32) -> String {
    format!("{value:.*}", if value.abs() < 10.0 { 1 } else { 0 })
}

/// Part of a ring, with a `gap` in m at each end.
pub(super) fn band(radii: [f32; 2], [from, to]: [f32; 2], gap: f32, colour: Color) -> Corners {
    let steps = ((to - from).abs() * 10.0).ceil().max(1.0);
    let corner = |radius: f32, step: f32| {
        let inset = gap / radius.max(1e-6);
        let place = polar(from + inset + (to - from - 2.0 * inset) * step / steps, radius);
        (Vector3::new(place.x, place.y, 0.0), colour)
    };
    let quad = [(0, 0.0), (1, 0.0), (1, 1.0), (0, 0.0), (1, 1.0), (0, 1.0)];
    (0..steps as usize)
        .flat_map(|step| quad.map(|(edge, next)| corner(radii[edge], step as f32 + next)))
        .collect()
}

fn span(index: usize, count: usize) -> [f32; 2] {
    [-0.5, 0.5].map(|edge| TAU * (index as f32 + edge) / count as f32)
}

fn pane(look: &GlassContent) -> Corners {
    let (mut corners, whole, ring) = (Corners::new(), [0.0, TAU], [WINDOW + 0.004, RIM]);
    for (index, wedge) in look.wedges.iter().enumerate() {
        let (span, is_lit) =
            (span(index, look.wedges.len()), look.hovered == Some(Slot::Wedge(index)));
        corners.extend(band(ring, span, GAP, if is_lit { LIT } else { PANE }));
        let edge = if wedge.is_on { ON } else { EDGE.with_alpha(if is_lit { 1.0 } else { 0.45 }) };
        corners.extend(band(
            [RIM - if wedge.is_on { 0.006 } else { 0.0015 }, RIM],
            span,
            GAP,
            edge,
        ));
        let middle = (span[0] + span[1]) / 2.0;
        let arrow = [(-0.03, 0.0105), (0.0, 0.0045), (0.03, 0.0105)]
            .map(|(side, inset)| polar(middle + side, RIM - inset));
        corners.extend(
            arrow
                .iter()
                .filter(|_| wedge.opens)
                .map(|corner| (Vector3::new(corner.x, corner.y, 0.0), EDGE)),
        );
    }
    if let Some(value) = look.dial {
        let (start, track) = (-SWEEP / 2.0, [RIM - 0.045, RIM - 0.015]);
        corners.extend(band(ring, whole, 0.0, PANE));
        corners.extend(band(track, [start, -start], 0.0, EDGE.with_alpha(0.16)));
        for at in (0..=10u8).map(|tick| start + SWEEP * f32::from(tick) / 10.0) {
            corners.extend(band([RIM - 0.011, RIM - 0.004], [at - 0.005, at + 0.005], 0.0, EDGE));
        }
        if let Some(at) = value.map(|dial| start + SWEEP * dial.0) {
            corners.extend(band(track, [start, at], 0.0, LIT));
            corners.extend(band(
                [track[0] - 0.004, track[1] + 0.004],
                [at - 0.02, at + 0.02],
                0.0,
                ACCENT,
            ));
        }
    }
    for (level, &(chosen, count)) in look.above.iter().rev().enumerate() {
        let inner = RIM + 0.003 + RING * level as f32;
        for index in 0..count {
            let colour = if index == chosen { ACCENT } else { PANE };
            corners.extend(band([inner, inner + RING - 0.003], span(index, count), GAP, colour));
        }
    }
    let sight = if look.has_target { ACCENT } else { EDGE };
    let window = LIT.with_alpha(if look.hovered == Some(Slot::Window) { 0.22 } else { 0.04 });
    corners.extend(band([0.0, WINDOW], whole, 0.0, window));
    corners.extend(band([WINDOW - 0.001, WINDOW + 0.001], whole, 0.0, sight));
    for arm in (0..4u8).map(|quarter| f32::from(quarter) * TAU / 4.0) {
        for (width, colour) in [(-0.0019, Color::BLACK.with_alpha(0.6)), (-0.001, Color::WHITE)] {
            corners.extend(band([0.01, 0.036], [arm, arm], width, colour));
        }
    }
    corners
}

/// Each text with its place, size, width in m and colour.
fn texts(look: &GlassContent) -> Vec<(String, Vec2, i32, f32, Color)> {
    let count = look.wedges.len();
    let (radius, size) = if count > 8 { (0.113, 33) } else { (0.106, 39) };
    let width = (TAU * radius / count.max(1) as f32).min(0.09);
    let place = |index: usize| polar(TAU * index as f32 / count as f32, radius);
    let mut all = Vec::from_iter(
        look.wedges
            .iter()
            .enumerate()
            .map(|(at, wedge)| (wedge.label.clone(), place(at), size, width, Color::WHITE)),
    );
    let edge = RIM + RING * look.above.len() as f32;
    let (caption, colour) =
        (look.caption.text.clone(), if look.caption.is_refusal { REFUSED } else { ACCENT });
    all.push((caption, Vec2::new(0.0, -edge - 0.028), 44, 0.4, colour));
    all.push((look.title.clone(), Vec2::new(0.0, edge + 0.018), 44, 0.6, Color::WHITE));
    all.extend(look.dial.map(|dial| {
        (dial.map_or("–".into(), |dial| figure(dial.1)), Vec2::new(0.0, -0.11), 72, 0.2, ACCENT)
    }));
    all
}

impl GlassView {
    pub fn show(
        &mut self,
        parent: &Gd<Node3D>,
        at: Transform3D,
        look: GlassContent,
        cursor: Option<Vec2>,
    ) {
        let Some(glass) = self.pane.keep(parent, true, || overlay(100)) else { return };
        glass.set_transform(at);
        if self.drawn.as_ref() != Some(&look) {
            glass.set_mesh(&parts::mesh(PrimitiveType::TRIANGLES, pane(&look)));
            let texts = texts(&look);
            self.labels.resize_with(texts.len(), HiddenChild::default);
            for (index, (part, (text, place, size, width, colour))) in
                self.labels.iter_mut().zip(texts).enumerate()
            {
                let Some(label) = part.keep(glass, true, make_label) else { continue };
                label.set_text(&text);
                label.set_position(Vector3::new(place.x, place.y, 0.0));
                label.set_font_size(size);
                label.set_width(width / PIXEL);
                label.set_modulate(colour);
                let is_caption = index == look.wedges.len();
                label.set_vertical_alignment(if is_caption {
                    VerticalAlignment::TOP
                } else {
                    VerticalAlignment::CENTER
                });
            }
            self.drawn = Some(look);
        }
        if let Some((dot, place)) =
            self.cursor.keep(glass, true, make_cursor).map(|dot| (dot, cursor))
        {
            dot.set_visible(place.is_some());
            let place = place.unwrap_or_default().clamp_length_max(RIM);
            dot.set_position(Vector3::new(place.x, place.y, 0.0));
        }
    }

    pub fn place(&mut self, at: Transform3D) {
        self.pane.get().into_iter().for_each(|pane| pane.set_transform(at));
    }
}

fn make_cursor() -> Gd<MeshInstance3D> {
    let mut dot = overlay(101);
    let rings = [(0.0052, Color::BLACK.with_alpha(0.6)), (0.004, ACCENT)];
    let corners =
        rings.into_iter().flat_map(|(radius, colour)| band([0.0, radius], [0.0, TAU], 0.0, colour));
    dot.set_mesh(&parts::mesh(PrimitiveType::TRIANGLES, corners));
    dot.set_as_top_level(false);
    dot
}

fn make_label() -> Gd<Label3D> {
    let mut label = parts::label(PIXEL);
    label.set_draw_flag(godot::classes::label_3d::DrawFlags::DISABLE_DEPTH_TEST, true);
    label.set_autowrap_mode(AutowrapMode::WORD);
    label.set_line_spacing(-8.0);
    label.set_outline_size(8);
    label.set_outline_modulate(Color::BLACK.with_alpha(0.8));
    label.set_outline_render_priority(102);
    label.set_render_priority(103);
    label
}
