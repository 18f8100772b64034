//! A list that grows without allocating, because each item brings its own link.

use crate::message::Bin;

pub(crate) struct Link<T> {
    pub item: T,
    next: Option<Box<Self>>,
}

impl<T> Link<T> {
    pub fn new(item: T) -> Box<Self> {
        Box::new(Self { item, next: None })
    }
}

pub(crate) struct Chain<T>(Option<Box<Link<T>>>);

impl<T> Default for Chain<T> {
    fn default() -> Self {
        Self(None)
    }
}

impl<T: Send + 'static> Chain<T> {
    pub fn is_empty(&self) -> bool {
        self.0.is_none()
    }

    pub fn first(&self) -> Option<&T> {
        self.0.as_ref().map(|link| &link.item)
    }

    /// Fetches the first item, and its link.
    pub fn prefetch(&self) {
        self.0.as_deref().inspect(|link| clangor_dsp::prefetch(*link));
    }

    pub fn push(&mut self, mut link: Box<Link<T>>) {
        link.next = self.0.take();
        self.0 = Some(link);
    }

    pub fn for_each(&mut self, mut visit: impl FnMut(&mut T)) {
        let mut next = &mut self.0;
        while let Some(link) = next {
            visit(&mut link.item);
            next = &mut link.next;
        }
    }

    /// Sends the items that `keep` turns down to the bin, as far as it has room.
    pub fn retain(&mut self, bin: &mut Bin, mut keep: impl FnMut(&mut T) -> bool) {
        let mut place = &mut self.0;
        while let Some(mut link) = place.take() {
            if keep(&mut link.item) || !bin.has_room() {
                place = &mut place.insert(link).next;
            } else {
                *place = link.next.take();
                bin.discard(Some(link));
            }
        }
    }
}

impl<T> Drop for Chain<T> {
    /// One link at a time, since recursion could overflow the stack.
    fn drop(&mut self) {
        while let Some(mut link) = self.0.take() {
            self.0 = link.next.take();
        }
    }
}
