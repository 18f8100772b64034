//! A linked list that grows without allocating, because each item arrives already boxed.

use super::garbage::GarbageQueue;

pub(crate) struct ListEntry<T> {
    pub item: T,
    next: Option<Box<Self>>,
}

impl<T> ListEntry<T> {
    pub fn new(item: T) -> Box<Self> {
        Box::new(Self { item, next: None })
    }
}

pub(crate) struct LinkedList<T>(Option<Box<ListEntry<T>>>);

impl<T> Default for LinkedList<T> {
    fn default() -> Self {
        Self(None)
    }
}

impl<T: Send + 'static> LinkedList<T> {
    pub fn is_empty(&self) -> bool {
        self.0.is_none()
    }

    pub fn first(&self) -> Option<&T> {
        self.0.as_ref().map(|entry| &entry.item)
    }

    pub fn first_mut(&mut self) -> Option<&mut T> {
        self.0.as_mut().map(|entry| &mut entry.item)
    }

    /// Takes the entry that was pushed first, if it `is_due`.
    pub fn pop_last_if(&mut self, is_due: impl FnOnce(&T) -> bool) -> Option<Box<ListEntry<T>>> {
        let mut place = &mut self.0;
        while place.as_ref()?.next.is_some() {
            place = &mut place.as_mut()?.next;
        }
        place.take_if(|entry| is_due(&entry.item))
    }

    /// Fetches the entry of the first item.
    pub fn prefetch(&self) {
        self.0.as_deref().inspect(|entry| clangor_dsp::prefetch(*entry));
    }

    pub fn push(&mut self, mut entry: Box<ListEntry<T>>) {
        entry.next = self.0.take();
        self.0 = Some(entry);
    }

    pub fn for_each(&mut self, mut visit: impl FnMut(&mut T)) {
        let mut next = &mut self.0;
        while let Some(entry) = next {
            visit(&mut entry.item);
            next = &mut entry.next;
        }
    }

    /// Sends the items that `keep` turns down to the garbage queue, as far as it has room.
    pub fn retain(&mut self, garbage: &mut GarbageQueue, mut keep: impl FnMut(&mut T) -> bool) {
        let mut place = &mut self.0;
        while let Some(mut entry) = place.take() {
            if keep(&mut entry.item) || !garbage.has_room() {
                place = &mut place.insert(entry).next;
            } else {
                *place = entry.next.take();
                garbage.discard(Some(entry));
            }
        }
    }
}

impl<T> Drop for LinkedList<T> {
    /// One entry at a time, since recursion could overflow the stack.
    fn drop(&mut self) {
        while let Some(mut entry) = self.0.take() {
            self.0 = entry.next.take();
        }
    }
}
