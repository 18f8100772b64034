//! Works out what a game's mixing desk does to the sound on each of its buses.

use clangor_dsp::decibels_to_gain;

/// One bus of a desk. The first of a desk's buses is its master.
#[derive(Clone, Copy, Debug, Default)]
pub struct Strip {
    pub volume_db: f32,
    pub is_muted: bool,
    pub is_soloed: bool,
    pub has_effects: bool,
    /// The bus that it sends to. Any but one that comes before it means the master.
    pub send: usize,
}

/// Where the engine's own output goes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Outlet {
    /// Into this bus of the desk.
    Bus(usize),
    /// Past the desk, which is running beside it.
    Beside,
    /// Past the desk, which cannot be reached.
    Apart,
}

/// What to do with the sound that is meant for a bus.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Route {
    /// Leave it in the engine's output, at this gain.
    Gain(f32),
    /// Hand it to the desk.
    Diverted,
}

/// `bus` and each one that it goes through, down to the master.
fn chain(desk: &[Strip], bus: usize) -> impl Iterator<Item = usize> + Clone {
    let next =
        |&bus: &usize| (bus > 0).then(|| if desk[bus].send < bus { desk[bus].send } else { 0 });
    std::iter::successors((bus < desk.len()).then_some(bus), next)
}

impl Route {
    /// The route for `bus`. While any bus is soloed, only it and those that it goes through are
    /// heard, and mutes do not count.
    pub fn of(desk: &[Strip], bus: usize, outlet: Outlet) -> Self {
        let soloed = (0..desk.len()).filter(|&bus| desk[bus].is_soloed);
        let is_heard = |bus: usize| match soloed.clone().next() {
            Some(_) => soloed.clone().any(|solo| chain(desk, solo).any(|on| on == bus)),
            None => !desk[bus].is_muted,
        };
        // The desk itself applies the buses from the outlet on.
        let own = chain(desk, bus).take_while(move |&on| outlet != Outlet::Bus(on));
        let is_bypassed =
            matches!(outlet, Outlet::Bus(end) if chain(desk, bus).all(|on| on != end));
        if is_bypassed || (outlet != Outlet::Apart && own.clone().any(|on| desk[on].has_effects)) {
            return Self::Diverted;
        }
        let gain = |on| if is_heard(on) { decibels_to_gain(desk[on].volume_db) } else { 0.0 };
        Self::Gain(own.map(gain).product())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Master at −20 dB, with SFX at −20 dB and Music; SFX has Steps at +20 dB.
    fn desk() -> [Strip; 4] {
        [(-20.0, 0), (-20.0, 0), (0.0, 0), (20.0, 1)].map(|(volume_db, send)| Strip {
            volume_db,
            send,
            ..Strip::default()
        })
    }

    fn gains(desk: &[Strip], outlet: Outlet) -> [Option<f32>; 4] {
        [0, 1, 2, 3].map(|bus| match Route::of(desk, bus, outlet) {
            Route::Gain(gain) => Some((gain * 1e3).round() / 1e3),
            Route::Diverted => None,
        })
    }

    #[test]
    fn volumes_multiply_down_to_where_the_desk_takes_over() {
        assert_eq!(gains(&desk(), Outlet::Beside), [0.1, 0.01, 0.1, 0.1].map(Some));
        assert_eq!(gains(&desk(), Outlet::Bus(0)), [1.0, 0.1, 1.0, 1.0].map(Some));
        assert_eq!(gains(&desk(), Outlet::Bus(1)), [None, Some(1.0), None, Some(10.0)]);
    }

    #[test]
    fn a_mute_silences_all_above_it_unless_a_solo_overrules_it() {
        let mut desk = desk();
        desk[1].is_muted = true;
        assert_eq!(gains(&desk, Outlet::Apart), [0.1, 0.0, 0.1, 0.0].map(Some));
        desk[3].is_soloed = true;
        assert_eq!(gains(&desk, Outlet::Apart), [0.1, 0.01, 0.0, 0.1].map(Some));
    }

    #[test]
    fn sound_goes_to_the_desk_for_its_effects_where_it_can() {
        let mut desk = desk();
        desk[1].has_effects = true;
        assert_eq!(gains(&desk, Outlet::Beside), [Some(0.1), None, Some(0.1), None]);
        assert_eq!(gains(&desk, Outlet::Bus(1))[3], Some(10.0));
        assert_eq!(gains(&desk, Outlet::Apart)[1], Some(0.01));
    }
}
