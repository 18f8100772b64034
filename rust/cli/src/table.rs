//! Reads a table of numbers over time, a row at a time, however a spreadsheet saved it.

use std::io::{BufRead, Read};
use std::path::{Path, PathBuf};

use anyhow::{Error, Result, anyhow};
use clangor_engine::files::text;
use csv::StringRecord;

/// The header may have this many lines above it.
const MAX_LINES_BEFORE_HEADER: usize = 50;
/// No line is longer than this, in bytes.
const LONGEST_LINE: u64 = 1 << 20;
/// A file that starts later than this, in s, has the time of day, and its sound starts at zero.
const LATEST_START: f64 = 60.0;
/// The longest gap in a walk, in s.
const LONGEST_GAP: f64 = 600.0;
/// What stands in a cell that has no value.
const MISSING: [&str; 8] = ["", "nan", "na", "n/a", "#n/a", "null", "none", "-"];

struct Column {
    /// The title in lower case, without its separators or its unit.
    name: String,
    /// The factor that converts to metres or seconds, if the title names a unit.
    scale: Option<f64>,
}

impl Column {
    fn new(title: &str) -> Self {
        let title = title.to_lowercase();
        let mut words: Vec<_> = title
            .split(|letter: char| !letter.is_alphanumeric())
            .filter(|word| !word.is_empty())
            .collect();
        let scale = match words.last().filter(|_| words.len() > 1) {
            Some(&("mm" | "ms")) => Some(1e-3),
            Some(&"cm") => Some(1e-2),
            Some(&("m" | "s" | "sec" | "seconds" | "n" | "kg" | "kpa")) => Some(1.0),
            _ => None,
        };
        words.truncate(words.len() - usize::from(scale.is_some()));
        Self { name: words.concat(), scale }
    }
}

/// Lines of text, whichever of the three line endings they have.
struct Lines {
    text: Box<dyn BufRead>,
    /// What is left of a read that held more than one line.
    waiting: std::collections::VecDeque<String>,
    number: usize,
}

impl Lines {
    fn next(&mut self) -> std::io::Result<Option<String>> {
        if self.waiting.is_empty() {
            let mut bytes = Vec::new();
            if (&mut self.text).take(LONGEST_LINE).read_until(b'\n', &mut bytes)? as u64
                == LONGEST_LINE
            {
                // Lines that end in a bare carriage return come a megabyte at a time.
                (&mut self.text).take(LONGEST_LINE).read_until(b'\r', &mut bytes)?;
            }
            let text = String::from_utf8_lossy(&bytes);
            let lines = text.trim_end_matches('\n').trim_end_matches('\r').split('\r');
            self.waiting.extend(lines.map(str::to_owned).filter(|_| !bytes.is_empty()));
        }
        self.number += 1;
        Ok(self.waiting.pop_front())
    }
}

/// Splits lines into cells.
struct Splitter {
    delimiter: u8,
    reader: csv::Reader<std::io::Cursor<Vec<u8>>>,
}

impl Splitter {
    fn new(delimiter: u8) -> Self {
        let mut builder = csv::ReaderBuilder::new();
        builder.delimiter(delimiter).has_headers(false).flexible(true).trim(csv::Trim::All);
        Self { delimiter, reader: builder.from_reader(Default::default()) }
    }

    fn split(&mut self, line: &str) -> StringRecord {
        if self.delimiter == b' ' {
            // A unit in brackets belongs to the name before it.
            let mut cells = Vec::<String>::new();
            for word in line.split_whitespace() {
                match cells.last_mut().filter(|_| word.starts_with(['(', '['])) {
                    Some(name) => *name = format!("{name} {word}"),
                    None => cells.push(word.into()),
                }
            }
            return cells.into();
        }
        let mut cells = StringRecord::new();
        *self.reader.get_mut().get_mut() = line.into();
        // Text in memory cannot fail to be read, and a blank line leaves no cells.
        let _ = self.reader.seek_raw(std::io::SeekFrom::Start(0), csv::Position::new());
        let _ = self.reader.read_record(&mut cells);
        cells
    }
}

pub struct Table {
    path: PathBuf,
    lines: Lines,
    splitter: Splitter,
    columns: Vec<Column>,
    header_line: usize,
    time_column: usize,
    /// What is taken from every time, and the last time, in s.
    times: Option<[f64; 2]>,
    /// How many rows on end have been a second or more apart.
    slow_rows: u32,
}

impl Table {
    /// The header is the first line that has a column "time" and some other.
    pub fn open(path: &Path) -> Result<Self> {
        let mut lines =
            Lines { text: Box::new(text::open(path)?), waiting: Default::default(), number: 0 };
        while let Some(line) = lines
            .next()
            .map_err(|cause| anyhow!("{}: {cause}", path.display()))?
            .filter(|_| lines.number <= MAX_LINES_BEFORE_HEADER)
        {
            // NumPy and Octave write their headers as comments.
            let line = line.trim_start_matches(['#', '%']);
            for mut splitter in b"\t;,| ".map(Splitter::new) {
                let columns: Vec<_> = splitter.split(line).iter().map(Column::new).collect();
                let time = columns
                    .iter()
                    .position(|column| ["time", "t", "timestamp"].contains(&column.name.as_str()));
                let known = |column: &Column| {
                    ["left", "right", "head"]
                        .iter()
                        .any(|part| column.name.starts_with(part) && column.name != *part)
                };
                if let Some(time_column) = time.filter(|_| columns.iter().any(known)) {
                    let (path, header_line) = (path.into(), lines.number);
                    return Ok(Self {
                        path,
                        lines,
                        splitter,
                        columns,
                        header_line,
                        time_column,
                        times: None,
                        slow_rows: 0,
                    });
                }
            }
        }
        Err(anyhow!(
            "{}: line 1: there is no header that names a column \"time\" and others such as left_x, head_x or left_heel",
            path.display()
        ))
    }

    fn refuse(&self, line: usize, cause: impl std::fmt::Display) -> Error {
        anyhow!("{}: line {line}: {cause}", self.path.display())
    }

    pub fn refuse_header(&self, cause: &str) -> Error {
        self.refuse(self.header_line, cause)
    }

    /// The columns with these `names`, or `None` if there is none of them.
    pub fn columns<const N: usize>(&self, names: [String; N]) -> Result<Option<[usize; N]>> {
        let mut found = [None; N];
        for (name, found) in names.iter().zip(&mut found) {
            let mut matches = (0..self.columns.len())
                .filter(|&index| self.columns[index].name == name.replace('_', ""));
            *found = matches.next();
            if matches.next().is_some() {
                return Err(
                    self.refuse_header(&format!("there are two columns {name}; remove one"))
                );
            }
        }
        match found.iter().position(Option::is_none) {
            None => Ok(Some(found.map(Option::unwrap_or_default))),
            Some(_) if found.iter().all(Option::is_none) => Ok(None),
            Some(missing) => {
                Err(self.refuse_header(&format!("the column {} is missing", names[missing])))
            }
        }
    }

    /// The next row that has a new time.
    pub fn next_row(&mut self) -> Result<Option<Row<'_>>> {
        while let Some(line) =
            self.lines.next().map_err(|cause| self.refuse(self.lines.number, cause))?
        {
            let line = line.trim_matches(['\x1a', '\0', '\u{feff}']);
            let cells = self.splitter.split(line);
            if line.trim_start().starts_with('#') || cells.iter().all(str::is_empty) {
                continue;
            }
            let row = Row { table: self, cells, time: 0.0 };
            if row.cells.iter().skip(self.columns.len()).any(|cell| !cell.is_empty()) {
                return Err(row.refuse("there are more cells than the header has; with decimal commas, separate cells by semicolons"));
            }
            let Some(time) = row.number(self.time_column)? else { continue };
            let cells = row.cells;
            if let Some(time) = self.advance(time)? {
                return Ok(Some(Row { table: self, cells, time }));
            }
        }
        Ok(None)
    }

    /// The time in the sound, unless it is that of the row before.
    fn advance(&mut self, time: f64) -> Result<Option<f64>> {
        let start = if (0.0..LATEST_START).contains(&time) { 0.0 } else { time };
        let [start, last] = self.times.unwrap_or([start, f64::NEG_INFINITY]);
        let (gap, line) = (time - last, self.lines.number);
        self.slow_rows = if gap >= 1.0 && gap.is_finite() { self.slow_rows + 1 } else { 0 };
        if gap < 0.0 {
            return Err(self.refuse(
                line,
                format!("time runs backwards, from {last} to {time}; sort the rows by time"),
            ));
        } else if self.slow_rows > 3 {
            return Err(self.refuse(line, format!("rows are {gap} s apart, which looks like milliseconds; give seconds, or name the column \"time (ms)\"")));
        } else if gap > LONGEST_GAP && gap.is_finite() {
            return Err(self.refuse(
                line,
                format!("time leaps from {last} to {time} s; split the file there"),
            ));
        }
        self.times = Some([start, time]);
        Ok((gap > 0.0).then_some(time - start))
    }

    /// The time of the last row, in s.
    pub fn duration(&self) -> Result<f64> {
        let times =
            self.times.ok_or_else(|| self.refuse_header("there are no rows under the header"))?;
        Ok(times[1] - times[0])
    }
}

pub struct Row<'a> {
    table: &'a Table,
    cells: StringRecord,
    /// The row's time, in s from the start of the sound.
    pub time: f64,
}

impl Row<'_> {
    pub fn refuse(&self, cause: impl std::fmt::Display) -> Error {
        self.table.refuse(self.table.lines.number, cause)
    }

    fn number(&self, column: usize) -> Result<Option<f64>> {
        let cell = self.cells.get(column).unwrap_or("").trim_matches(['"', '\'', ' ', '\u{a0}']);
        if MISSING.iter().any(|missing| cell.eq_ignore_ascii_case(missing)) {
            return Ok(None);
        }
        // With both marks, the last is the decimal one and the other groups thousands.
        let grouping = if cell.rfind(',') > cell.rfind('.') { '.' } else { ',' };
        let plain = cell
            .replace([grouping, '\u{a0}', '\u{202f}', '\''], "")
            .replace(',', ".")
            .replace('−', "-");
        let number = plain.parse::<f64>().ok().filter(|number| number.abs() < 1e30);
        let number = number.ok_or_else(|| {
            self.refuse(format!("{cell:?} in column {} is not a number", column + 1))
        })?;
        Ok(Some(number * self.table.columns[column].scale.unwrap_or(1.0)))
    }

    /// The values in `columns`, or `None` if any is missing.
    pub fn numbers<const N: usize>(&self, columns: [usize; N]) -> Result<Option<[f32; N]>> {
        let mut numbers = [0.0; N];
        for (number, column) in numbers.iter_mut().zip(columns) {
            let Some(value) = self.number(column)? else { return Ok(None) };
            *number = value as f32;
        }
        Ok(Some(numbers))
    }
}
