//! Finds nodes in the scene tree.

use godot::prelude::*;

/// Whether `node` is alive and in the tree.
pub fn is_present<T: Inherits<Node>>(node: &Gd<T>) -> bool {
    node.is_instance_valid() && node.upcast_ref().is_inside_tree()
}

/// The nearest node above `node` that is a `T`.
pub fn ancestor<T: Inherits<Node>>(node: &Node) -> Option<Gd<T>> {
    std::iter::successors(node.get_parent(), |above| above.get_parent())
        .find_map(|above| above.try_cast().ok())
}

/// The children of `parent` that are a `T`.
pub fn children<T: Inherits<Node>>(parent: &Node) -> impl Iterator<Item = Gd<T>> + use<T> {
    let all: Vec<_> = parent.get_children().iter_shared().collect();
    all.into_iter().filter_map(|child| child.try_cast().ok())
}

/// The first other child of `node`'s parent that is a `T`.
pub fn sibling<T: Inherits<Node>>(node: &Node) -> Option<Gd<T>> {
    children(&*node.get_parent()?).next()
}

/// `node`, and then each node above it.
pub fn upwards(node: &Gd<Node>) -> impl Iterator<Item = Gd<Node>> + use<> {
    std::iter::successors(Some(node.clone()), |node| node.get_parent())
}
