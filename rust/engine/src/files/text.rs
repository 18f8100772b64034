//! Opens text however it was saved.

use std::fs::File;
use std::io::{BufRead, BufReader, Read};
use std::path::Path;

use encoding_rs::{UTF_8, UTF_16BE, UTF_16LE};
use encoding_rs_io::DecodeReaderBytesBuilder;
use serde::de::DeserializeOwned;

use crate::Error;

/// A description that is longer than this, in bytes, is some other kind of file.
const LONGEST_TOML: u64 = 16 << 20;

/// The file as UTF-8, from UTF-8 or UTF-16 with or without a byte-order mark. Letters of an older
/// code page become U+FFFD, which does no harm in a comment or a title.
pub fn open(path: &Path) -> Result<impl BufRead + use<>, Error> {
    let unreadable = |cause| Error::file(path, format!("cannot be read: {cause}"));
    transcode(BufReader::new(File::open(path).map_err(unreadable)?)).map_err(unreadable)
}

fn transcode(mut source: impl BufRead) -> std::io::Result<impl BufRead> {
    let encoding = match source.fill_buf()? {
        [0, 1..=255, ..] => UTF_16BE,
        [1..=255, 0, ..] => UTF_16LE,
        _ => UTF_8,
    };
    let mut decoder = DecodeReaderBytesBuilder::new();
    Ok(BufReader::new(
        decoder.encoding(Some(encoding)).bom_override(true).strip_bom(true).build(source),
    ))
}

/// All of a short text, which messages call `path`, in any encoding that [`open`] takes.
pub fn decode(path: &Path, source: impl BufRead) -> Result<String, Error> {
    let mut text = String::new();
    let read = transcode(source)
        .and_then(|decoded| decoded.take(LONGEST_TOML + 1).read_to_string(&mut text));
    if read.map_err(|cause| Error::file(path, cause))? as u64 > LONGEST_TOML {
        return Err(Error::file(path, "it is larger than 16 MB"));
    }
    Ok(text)
}

/// Reads a TOML file. An error gives the line and the cause.
pub fn read_toml<T: DeserializeOwned>(path: &Path) -> Result<T, Error> {
    parse_toml(path, &decode(path, open(path)?)?)
}

/// As [`read_toml`], for the contents of the file that messages call `path`.
pub fn parse_toml<T: DeserializeOwned>(path: &Path, text: &str) -> Result<T, Error> {
    let text = tidy(text);
    toml::from_str(&text).map_err(|error| {
        let line = error.span().map_or(0, |span| text[..span.start].matches('\n').count());
        Error::file(path, format!("line {}: {}", line + 1, error.message()))
    })
}

/// Mends what editors do to TOML: line ends, no-break spaces and padding.
pub(crate) fn tidy(text: &str) -> String {
    let text = text.trim_end_matches(['\x1a', '\0']);
    text.replace("\r\n", "\n").replace('\r', "\n").replace('\u{a0}', " ")
}
