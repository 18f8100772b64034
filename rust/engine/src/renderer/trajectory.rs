//! A position that arrives once a tick and is read once a block.

use glam::Vec3;

const SEGMENTS: usize = 8;
/// The time constant of each of two smoothing stages, in s. They round the corners between segments.
pub(super) const SMOOTHING: f32 = 0.008;

/// A straight move to `position` between two of the engine's times. With no time it is a jump.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct PathSegment {
    pub start: f64,
    pub end: f64,
    pub position: Vec3,
}

pub(super) struct Trajectory {
    /// Where the first segment starts.
    from: Vec3,
    segments: [PathSegment; SEGMENTS],
    /// The segments are a ring.
    first: usize,
    count: usize,
    smoothed: [Vec3; 2],
    jumped: bool,
}

impl Trajectory {
    pub fn new(position: Vec3) -> Self {
        let segments = [PathSegment::default(); SEGMENTS];
        Self { from: position, segments, first: 0, count: 0, smoothed: [position; 2], jumped: true }
    }

    pub fn push(&mut self, segment: PathSegment) {
        if self.count == SEGMENTS {
            self.finish_segment();
        }
        self.segments[(self.first + self.count) % SEGMENTS] = segment;
        self.count += 1;
    }

    fn finish_segment(&mut self) {
        let segment = &self.segments[self.first % SEGMENTS];
        (self.from, self.jumped) = (segment.position, self.jumped || segment.start >= segment.end);
        self.first = (self.first + 1) % SEGMENTS;
        self.count -= 1;
    }

    /// Makes the next [`Self::advance`] a jump, for a track that nobody has been following.
    pub fn mark_jump(&mut self) {
        self.jumped = true;
    }

    /// Moves the whole track, with no jump.
    pub fn shift(&mut self, by: Vec3) {
        let ends = self.segments.iter_mut().map(|segment| &mut segment.position);
        ends.chain(&mut self.smoothed).chain([&mut self.from]).for_each(|place| *place += by);
    }

    /// Goes to the end of every segment that is over by `time`.
    pub fn finish_until(&mut self, time: f64) {
        while self.count > 0 && self.segments[self.first % SEGMENTS].end <= time {
            self.finish_segment();
        }
    }

    /// Moves on to `time`, smoothing by `share`. Returns whether it jumped.
    pub fn advance(&mut self, time: f64, share: f32) -> bool {
        self.finish_until(time);
        let target = match &self.segments[self.first % SEGMENTS] {
            segment if self.count > 0 && time > segment.start => self.from.lerp(
                segment.position,
                (time - segment.start) as f32 / (segment.end - segment.start) as f32,
            ),
            _ => self.from,
        };
        let [first, second] = &mut self.smoothed;
        // Arriving exactly lets a connection that stands still be an exact copy.
        if self.jumped || (first.abs_diff_eq(target, 1e-6) && second.abs_diff_eq(target, 1e-6)) {
            (*first, *second) = (target, target);
        } else {
            *first += share * (target - *first);
            *second += share * (*first - *second);
        }
        std::mem::take(&mut self.jumped)
    }

    pub fn position(&self) -> Vec3 {
        self.smoothed[1]
    }
}
