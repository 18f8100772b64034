//! Reads a scene file, and keeps the line of every key for messages.

use std::fmt::Display;
use std::ops::Range;
use std::path::Path;

use serde::Deserialize;
use serde::de::DeserializeOwned;
use toml::Spanned;
use toml::de::{DeTable, DeValue, ValueDeserializer};

use super::{Anchor, Entry, Lines, NodePlace, RoomPlace, Scene, Shown, VERSION};
use crate::Error;
use crate::files::text;

pub(super) const PLACE: &[&str] = &["name", "parent", "position", "rotation_degrees"];

impl Scene {
    pub fn open(path: &Path) -> Result<Self, Error> {
        Self::parse(path, &text::decode(path, text::open(path)?)?)
    }

    /// From the `contents` of the file that messages call `path`. It reads no other file.
    ///
    /// # Errors
    /// Gives the line and the cause.
    pub fn parse(path: &Path, contents: &str) -> Result<Self, Error> {
        let contents = text::tidy(contents);
        let reader =
            Reader { path, breaks: contents.match_indices('\n').map(|found| found.0).collect() };
        let mut top = DeTable::parse(&contents)
            .map_err(|error| reader.toml_fault(&error, 0..0))?
            .into_inner();
        let version = top.remove("version");
        let version = version.ok_or_else(|| {
            reader.fault(0..0, format!("it has no version; begin it with version = {VERSION}"))
        })?;
        match (version.span(), reader.value::<i64>(version)?) {
            (_, 1..=VERSION) => {}
            (span, ..=0) => return Err(reader.fault(span, "versions begin at 1")),
            (span, newer) => {
                let cause = format!(
                    "version {newer} is newer than this Clangor reads, which is {VERSION}; update Clangor"
                );
                return Err(reader.fault(span, cause));
            }
        }
        let mut scene = Self { path: path.into(), ..Self::default() };
        for (key, value) in top {
            let kind: &str = key.get_ref();
            if !["node", "listener", "room", "wall", "connection", "mapping", "anchor"]
                .contains(&kind)
            {
                let cause = format!(
                    "unknown key `{kind}`, expected one of node, listener, room, wall, connection, mapping, anchor"
                );
                return Err(reader.fault(key.span(), cause));
            }
            let not_tables =
                || reader.fault(key.span(), format!("begin each {kind} with [[{kind}]]"));
            let DeValue::Array(tables) = value.into_inner() else { return Err(not_tables()) };
            for table in tables {
                let (span, mut lines) = (table.span(), Lines::default());
                reader.note_lines("", &table, &mut lines);
                let DeValue::Table(mut table) = table.into_inner() else {
                    return Err(not_tables());
                };
                match kind {
                    "node" => {
                        let shown = reader.take(&mut table, &span, &Shown::keys())?;
                        let Entry { head: place, body, lines } =
                            reader.entry(table, span, PLACE, lines)?;
                        scene.nodes.push(Entry { head: NodePlace { place, shown }, body, lines });
                    }
                    "anchor" => {
                        let anchor: Anchor =
                            reader.value(Spanned::new(span.clone(), DeValue::Table(table)))?;
                        anchor.check().map_err(|cause| reader.fault(span, cause))?;
                        scene.anchors.push(anchor);
                    }
                    "listener" => scene.listeners.push(reader.entry(table, span, PLACE, lines)?),
                    "wall" => scene.walls.push(reader.entry(table, span, PLACE, lines)?),
                    "connection" => scene.connections.push(reader.entry(
                        table,
                        span,
                        &["name", "source", "sink", "show_line"],
                        lines,
                    )?),
                    "mapping" => scene.mappings.push(reader.entry(
                        table,
                        span,
                        &["source", "target"],
                        lines,
                    )?),
                    _ => {
                        let file = table
                            .remove("impulse_response")
                            .map(|file| reader.value(file))
                            .transpose()?;
                        let Entry { head: place, body, lines } =
                            reader.entry(table, span, PLACE, lines)?;
                        let head = RoomPlace { place, impulse_response: file.unwrap_or_default() };
                        scene.rooms.push(Entry { head, body, lines });
                    }
                }
            }
        }
        scene.check()?;
        Ok(scene)
    }
}

struct Reader<'a> {
    path: &'a Path,
    /// Where each line ends.
    breaks: Vec<usize>,
}

impl Reader<'_> {
    fn line(&self, span: Range<usize>) -> usize {
        1 + self.breaks.partition_point(|&end| end < span.start)
    }

    fn fault(&self, span: Range<usize>, cause: impl Display) -> Error {
        Error::file(self.path, format!("line {}: {cause}", self.line(span)))
    }

    fn toml_fault(&self, error: &toml::de::Error, around: Range<usize>) -> Error {
        self.fault(error.span().unwrap_or(around), error.message())
    }

    fn value<'i, T: Deserialize<'i>>(&self, value: Spanned<DeValue<'i>>) -> Result<T, Error> {
        let span = value.span();
        T::deserialize(ValueDeserializer::from(value))
            .map_err(|error| self.toml_fault(&error, span))
    }

    /// Keys inside a list of tables are noted as `effect.0.time`.
    fn note_lines(&self, key: &str, value: &Spanned<DeValue>, lines: &mut Lines) {
        lines.0.insert(key.into(), self.line(value.span()));
        let inner = |part: &dyn Display| format!("{key}.{part}").trim_start_matches('.').to_owned();
        match value.get_ref() {
            DeValue::Table(table) => table
                .iter()
                .for_each(|(name, field)| self.note_lines(&inner(name.get_ref()), field, lines)),
            DeValue::Array(all) => {
                let tables =
                    all.iter().enumerate().filter(|element| element.1.get_ref().is_table());
                tables.for_each(|(index, element)| self.note_lines(&inner(&index), element, lines));
            }
            _ => {}
        }
    }

    /// The `keys` make the head, and the rest the body.
    fn entry<H: DeserializeOwned, B: DeserializeOwned>(
        &self,
        mut table: DeTable,
        span: Range<usize>,
        keys: &[&str],
        lines: Lines,
    ) -> Result<Entry<H, B>, Error> {
        let head = self.take(&mut table, &span, keys)?;
        Ok(Entry { head, body: self.value(Spanned::new(span, DeValue::Table(table)))?, lines })
    }

    /// Makes something of the `keys`, and takes them out of `table`.
    fn take<T: DeserializeOwned>(
        &self,
        table: &mut DeTable,
        span: &Range<usize>,
        keys: &[&str],
    ) -> Result<T, Error> {
        let taken = keys.iter().filter_map(|&key| table.remove_entry(key)).collect();
        self.value(Spanned::new(span.clone(), DeValue::Table(taken)))
    }
}
