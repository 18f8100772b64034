//! Decides which of a game's cameras listen, where it has no listener of ours.

use std::cmp::Reverse;

/// A view of a game that has a camera or the host's own listener, as a viewport does in Godot.
#[derive(Clone, Copy, Debug, Default)]
pub struct Viewpoint {
    pub world: u64,
    /// Whether the game has turned listening on for it.
    pub is_enabled: bool,
    /// Whether it is what the player sees in a headset.
    pub is_headset: bool,
    /// Whether the game has put the host's own listener in it.
    pub has_listener: bool,
    /// Whether it is the main window.
    pub is_root: bool,
    /// How many pixels it has.
    pub area: u64,
}

impl Viewpoint {
    /// The indices of those of `all` that listen. The worlds in `served` have a listener already.
    ///
    /// Each that is enabled listens, as on a split screen, but a world with a headset has one player.
    /// If nothing else would be heard, the one that is most likely to be the game listens.
    pub fn choose(all: &[Self], served: &[u64]) -> Vec<usize> {
        let willing = || {
            let views = all.iter().enumerate();
            views.filter(|(_, view)| view.is_enabled || view.is_headset)
        };
        let listens = |&(index, view): &(usize, &Self)| {
            let rivals = || willing().filter(|(_, other)| other.world == view.world);
            let player = rivals().min_by_key(|(_, other)| Reverse(other.rank()));
            !served.contains(&view.world)
                && (rivals().all(|(_, other)| !other.is_headset)
                    || player.is_some_and(|(best, _)| best == index))
        };
        let mut chosen = Vec::from_iter(willing().filter(listens).map(|(index, _)| index));
        if chosen.is_empty() && served.is_empty() {
            chosen.extend((0..all.len()).min_by_key(|&index| Reverse(all[index].rank())));
        }
        chosen
    }

    fn rank(&self) -> impl Ord + use<> {
        (self.has_listener, self.is_headset, self.is_root, self.area)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_player_listens_in_each_world() {
        let minimap = Viewpoint { area: 100, ..Viewpoint::default() };
        let window = Viewpoint { is_enabled: true, is_root: true, area: 900, ..minimap };
        let half = Viewpoint { is_enabled: true, ..minimap };
        let headset = Viewpoint { is_headset: true, ..minimap };
        let placed = Viewpoint { has_listener: true, ..window };
        let game = Viewpoint { world: 7, area: 900, ..minimap };
        let portal = Viewpoint { is_enabled: true, ..game };
        let cases: [(&[Viewpoint], &[u64], &[usize]); 9] = [
            (&[minimap, window], &[], &[1]),
            (&[window, half, headset], &[], &[2]),
            (&[headset, placed], &[], &[1]),
            (&[half, minimap, half], &[], &[0, 2]),
            (&[window, game], &[], &[0]),
            (&[window, portal], &[], &[0, 1]),
            (&[window, portal], &[0], &[1]),
            (&[minimap, game], &[], &[1]),
            (&[game], &[0], &[]),
        ];
        for (all, served, chosen) in cases {
            assert_eq!(Viewpoint::choose(all, served), chosen, "{all:?} beside {served:?}");
        }
    }
}
