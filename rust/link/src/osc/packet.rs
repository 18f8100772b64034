//! From bytes to messages that are safe to look at.

use std::time::{Duration, SystemTime};

use rosc::{OscPacket, OscTime, OscType};

/// The most levels of bundles and arrays, and the most bytes in an address.
const DEEPEST: usize = 8;
const LONGEST_ADDRESS: usize = 512;
/// A time tag counts from 1900, and the system's clock from 1970.
const EPOCH: u64 = 2_208_988_800;

#[derive(Clone, Debug, PartialEq)]
pub enum Argument {
    /// Finite. Integers, doubles and truth values become this too.
    Number(f32),
    Text(String),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Message {
    pub address: String,
    pub arguments: Vec<Argument>,
    /// With `None`, at once.
    pub due: Option<SystemTime>,
}

/// All the messages of a packet, or none.
pub fn decode(bytes: &[u8]) -> Result<Vec<Message>, &'static str> {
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
) -> Result<(), &'static str> {
    const CUT: &str = "it is cut short, or is not OSC";
    const DEEP: &str = "it is nested too deeply";
    if let Some(bundle) = bytes.strip_prefix(b"#bundle\0") {
        let (tag, mut rest) = bundle.split_first_chunk().ok_or(CUT)?;
        let tag = u64::from_be_bytes(*tag);
        let due = due.max(moment(OscTime { seconds: (tag >> 32) as u32, fractional: tag as u32 }));
        while !rest.is_empty() {
            let (size, after) = rest.split_first_chunk().ok_or(CUT)?;
            let element;
            (element, rest) =
                after.split_at_checked(u32::from_be_bytes(*size) as usize).ok_or(CUT)?;
            if depth >= DEEPEST {
                return Err(DEEP);
            }
            unpack(element, depth + 1, due, all)?;
        }
        return Ok(());
    }
    let mut texts = bytes.split(|&byte| byte == 0).filter(|text| !text.is_empty());
    let address = texts
        .next()
        .filter(|address| bytes[0] == b'/' && address.len() <= LONGEST_ADDRESS)
        .ok_or(CUT)?;
    let tags = texts.next().unwrap_or_default();
    if tags.iter().filter(|&&tag| tag == b'[').count() > DEEPEST {
        return Err(DEEP);
    }
    let Ok(([], OscPacket::Message(message))) = rosc::decoder::decode_udp(bytes) else {
        return Err(CUT);
    };
    if address.len() != message.addr.len() || (message.args.is_empty() && tags.len() > 1) {
        return Err(CUT);
    }
    let mut arguments = Vec::new();
    flatten(message.args, &mut arguments)?;
    all.push(Message { address: message.addr, arguments, due });
    Ok(())
}

fn moment(OscTime { seconds, fractional }: OscTime) -> Option<SystemTime> {
    let nanoseconds = ((u64::from(fractional) * 1_000_000_000) >> 32) as u32;
    Some(
        SystemTime::UNIX_EPOCH + Duration::new(u64::from(seconds).checked_sub(EPOCH)?, nanoseconds),
    )
}

fn flatten(given: Vec<OscType>, all: &mut Vec<Argument>) -> Result<(), &'static str> {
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
            _ => return Err("an argument is neither a number nor a text"),
        };
        all.push(Argument::Number(
            Some(number).filter(|number| number.is_finite()).ok_or("a number is not finite")?,
        ));
    }
    Ok(())
}
