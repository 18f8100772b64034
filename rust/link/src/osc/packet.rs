//! From bytes to messages that are safe to look at.

use std::time::{Duration, SystemTime};

use rosc::{OscPacket, OscTime, OscType};

/// The most levels of bundles and arrays.
const MAX_NESTING: usize = 8;
/// The most bytes in an address.
const LONGEST_ADDRESS: usize = 512;
/// A time tag counts from 1900, and the system's clock from 1970.
const SECONDS_FROM_1900_TO_1970: u64 = 2_208_988_800;

#[derive(Clone, Debug, PartialEq)]
pub enum Argument {
    /// A finite number. Integers, doubles and truth values become this too.
    Number(f32),
    Text(String),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Message {
    pub address: String,
    pub arguments: Vec<Argument>,
    /// When to carry it out. `None` means at once.
    pub due: Option<SystemTime>,
}

/// What is wrong with a packet.
#[derive(Clone, Copy, Debug, thiserror::Error)]
#[error("{}", self.as_str())]
pub(super) enum PacketError {
    Truncated,
    TooDeep,
    UnsupportedArgument,
    NotFinite,
}

impl PacketError {
    fn as_str(self) -> &'static str {
        match self {
            Self::Truncated => "it is cut short, or is not OSC",
            Self::TooDeep => "it is nested too deeply",
            Self::UnsupportedArgument => "an argument is neither a number nor a text",
            Self::NotFinite => "a number is not finite",
        }
    }
}

/// Returns all the messages of a packet, or else what is wrong with it.
pub fn decode(bytes: &[u8]) -> Result<Vec<Message>, &'static str> {
    parse(bytes).map_err(PacketError::as_str)
}

pub(super) fn parse(bytes: &[u8]) -> Result<Vec<Message>, PacketError> {
    let mut messages = Vec::new();
    unpack(bytes, 0, None, &mut messages).map(|()| messages)
}

/// rosc recurses without a limit, and passes over what is cut short in a bundle. So it gets the
/// messages one at a time.
fn unpack(
    bytes: &[u8],
    depth: usize,
    due: Option<SystemTime>,
    all: &mut Vec<Message>,
) -> Result<(), PacketError> {
    use PacketError::{TooDeep, Truncated};

    if let Some(bundle) = bytes.strip_prefix(b"#bundle\0") {
        let (tag, mut rest) = bundle.split_first_chunk().ok_or(Truncated)?;
        let tag = u64::from_be_bytes(*tag);
        let due =
            due.max(system_time(OscTime { seconds: (tag >> 32) as u32, fractional: tag as u32 }));
        while !rest.is_empty() {
            let (size, after) = rest.split_first_chunk().ok_or(Truncated)?;
            let element;
            (element, rest) =
                after.split_at_checked(u32::from_be_bytes(*size) as usize).ok_or(Truncated)?;
            if depth >= MAX_NESTING {
                return Err(TooDeep);
            }
            unpack(element, depth + 1, due, all)?;
        }
        return Ok(());
    }
    let mut texts = bytes.split(|&byte| byte == 0).filter(|text| !text.is_empty());
    let address = texts
        .next()
        .filter(|address| bytes[0] == b'/' && address.len() <= LONGEST_ADDRESS)
        .ok_or(Truncated)?;
    let tags = texts.next().unwrap_or_default();
    if tags.iter().filter(|&&tag| tag == b'[').count() > MAX_NESTING {
        return Err(TooDeep);
    }
    let Ok(([], OscPacket::Message(message))) = rosc::decoder::decode_udp(bytes) else {
        return Err(Truncated);
    };
    if address.len() != message.addr.len() || (message.args.is_empty() && tags.len() > 1) {
        return Err(Truncated);
    }
    let mut arguments = Vec::new();
    flatten(message.args, &mut arguments)?;
    all.push(Message { address: message.addr, arguments, due });
    Ok(())
}

fn system_time(OscTime { seconds, fractional }: OscTime) -> Option<SystemTime> {
    let nanoseconds = ((u64::from(fractional) * 1_000_000_000) >> 32) as u32;
    Some(
        SystemTime::UNIX_EPOCH
            + Duration::new(
                u64::from(seconds).checked_sub(SECONDS_FROM_1900_TO_1970)?,
                nanoseconds,
            ),
    )
}

fn flatten(given: Vec<OscType>, all: &mut Vec<Argument>) -> Result<(), PacketError> {
    for argument in given {
        let number = match argument {
            OscType::Int(number) => number as f32,
            OscType::Long(number) => number as f32,
            OscType::Float(number) => number,
            OscType::Double(number) => number as f32,
            OscType::Bool(flag) => f32::from(flag),
            OscType::String(text) => {
                all.push(Argument::Text(text));
                continue;
            }
            OscType::Array(inner) => {
                flatten(inner.content, all)?;
                continue;
            }
            OscType::Nil | OscType::Inf => continue,
            _ => return Err(PacketError::UnsupportedArgument),
        };
        all.push(Argument::Number(
            Some(number).filter(|number| number.is_finite()).ok_or(PacketError::NotFinite)?,
        ));
    }
    Ok(())
}
