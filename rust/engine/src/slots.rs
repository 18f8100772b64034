//! A table whose places are shared with the renderer.

use std::marker::PhantomData;

/// A place in a [`Slots`], and which of its occupants is meant.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Key {
    pub slot: usize,
    generation: u64,
}

impl Key {
    /// Sorts before every key, and finds nothing.
    pub const FIRST: Self = Self { slot: 0, generation: 0 };
    /// That of the first entry which a table is given.
    pub const EARLIEST: Self = Self { slot: 0, generation: 1 };
}

/// A removed entry's place stays taken until [`Slots::release`], because the renderer is still
/// fading out what is there. Keys of removed entries find nothing.
#[derive(Debug)]
pub(crate) struct Slots<Id, T> {
    entries: Vec<Option<(Key, T)>>,
    free: Vec<usize>,
    generation: u64,
    limit: usize,
    id: PhantomData<Id>,
}

impl<Id: From<Key> + Into<Key>, T> Slots<Id, T> {
    pub fn new(limit: usize) -> Self {
        Self { entries: Vec::new(), free: Vec::new(), generation: 0, limit, id: PhantomData }
    }

    pub fn insert(&mut self, value: T) -> Option<Id> {
        if self.free.is_empty() && self.entries.len() < self.limit {
            self.free.push(self.entries.len());
            self.entries.push(None);
        }
        self.generation += 1;
        let key = Key { slot: self.free.pop()?, generation: self.generation };
        self.entries[key.slot] = Some((key, value));
        Some(key.into())
    }

    pub fn remove(&mut self, id: Id) -> Option<T> {
        let key: Key = id.into();
        let entry = self.entries.get_mut(key.slot)?.take_if(|(found, _)| *found == key);
        entry.map(|(_, value)| value)
    }

    /// Gives an entry a new key in the same place. The old one finds nothing from then on.
    pub fn rename(&mut self, id: Id) -> Option<(Id, &mut T)> {
        let key: Key = id.into();
        let (found, value) = self.entries.get_mut(key.slot)?.as_mut().filter(|own| own.0 == key)?;
        self.generation += 1;
        found.generation = self.generation;
        Some(((*found).into(), value))
    }

    pub fn release(&mut self, slot: usize) {
        self.free.push(slot);
    }

    pub fn get(&self, id: Id) -> Option<&T> {
        let key: Key = id.into();
        let (found, value) = self.entries.get(key.slot)?.as_ref()?;
        (*found == key).then_some(value)
    }

    pub fn get_mut(&mut self, id: Id) -> Option<&mut T> {
        let key: Key = id.into();
        let (found, value) = self.entries.get_mut(key.slot)?.as_mut()?;
        (*found == key).then_some(value)
    }

    pub fn iter(&self) -> impl Iterator<Item = (Id, &T)> {
        self.entries.iter().flatten().map(|(key, value)| ((*key).into(), value))
    }

    pub fn iter_mut(&mut self) -> impl Iterator<Item = (Id, &mut T)> {
        self.entries.iter_mut().flatten().map(|(key, value)| ((*key).into(), value))
    }
}
