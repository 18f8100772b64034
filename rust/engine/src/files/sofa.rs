//! Reads head-related impulse responses from SOFA files (AES69).

use std::path::Path;

use clangor_dsp::hrtf::{self, Equalisation, Hrtf, Measurement};
use glam::Vec3;
use sofar::hdf::{self, DataObject, ParsedHdf};

use crate::Error;

/// The embedded MIT KEMAR set, equalised for the diffuse field.
pub fn default_hrtf(rate: u32) -> Hrtf {
    Hrtf::new(&embedded(), clangor_hrtf_data::RATE, rate as f32, Equalisation::DiffuseField)
        .expect("the embedded set is valid")
}

fn embedded() -> Vec<Measurement> {
    let all = clangor_hrtf_data::measurements();
    Vec::from_iter(all.map(|([azimuth, elevation], responses)| Measurement {
        direction: hrtf::direction(azimuth, elevation),
        responses,
        delays: [0.0; 2],
    }))
}

/// A user's own set, at any rate. Only its overall level is changed.
pub fn open(path: &Path, rate: u32) -> Result<Hrtf, Error> {
    let bytes = std::fs::read(path)
        .map_err(|cause| Error::file(path, format!("cannot be read: {cause}")))?;
    from_bytes(path, &bytes, rate)
}

/// As [`open`], for the contents of the file that messages call `name`.
pub fn from_bytes(name: &Path, bytes: &[u8], rate: u32) -> Result<Hrtf, Error> {
    let (all, measured_rate) = parse(bytes).map_err(|cause| Error::file(name, cause))?;
    Hrtf::new(&all, measured_rate, rate as f32, Equalisation::LevelOnly)
        .map_err(|cause| Error::file(name, cause))
}

#[derive(Debug, thiserror::Error)]
enum SofaError {
    #[error("this is not a SOFA file")]
    NotHdf5,
    #[error("this is an HDF5 file, but not a SOFA file")]
    NotSofa,
    #[error("it is cut short or damaged")]
    Damaged,
    #[error("it is cut short or damaged in {0}")]
    DamagedVariable(&'static str),
    #[error("it has no {0}")]
    MissingVariable(&'static str),
    #[error("{0} does not hold numbers")]
    NotNumbers(&'static str),
    #[error("it holds {0} data; convert it to impulse responses (SimpleFreeFieldHRIR)")]
    DataType(String),
    #[error("Data.IR does not hold a response for each of two ears")]
    NotTwoEars,
    #[error("it does not give one source position for each pair of responses")]
    PositionCount,
}

/// The responses as they were measured, and their sample rate in Hz.
pub fn measurements(bytes: &[u8]) -> Result<(Vec<Measurement>, f32), String> {
    parse(bytes).map_err(|cause| cause.to_string())
}

fn parse(bytes: &[u8]) -> Result<(Vec<Measurement>, f32), SofaError> {
    if !bytes.starts_with(b"\x89HDF\r\n\x1a\n") {
        return Err(SofaError::NotHdf5);
    }
    // The parser indexes by offsets that it reads from the file.
    std::panic::catch_unwind(|| {
        read(&hdf::parse_with_children(bytes).map_err(|_| SofaError::Damaged)?)
    })
    .unwrap_or(Err(SofaError::Damaged))
}

fn read(file: &ParsedHdf) -> Result<(Vec<Measurement>, f32), SofaError> {
    if attribute(&file.root, "Conventions") != Some("SOFA") {
        return Err(SofaError::NotSofa);
    }
    if let Some(kind) = attribute(&file.root, "DataType").filter(|kind| !kind.starts_with("FIR")) {
        let domain = if kind.starts_with("TF") { "frequency-domain" } else { kind };
        return Err(SofaError::DataType(domain.into()));
    }
    let (responses, samples) = variable(file, "Data.IR")?;
    let &[count, 2, taps @ 1..=65_536] = &responses.ds.dimension_size[..] else {
        return Err(SofaError::NotTwoEars);
    };
    let (count, taps) = (count as usize, taps as usize);
    let (source, positions) = variable(file, "SourcePosition")?;
    if Some(samples.len()) != count.checked_mul(2 * taps) || positions.len() != 3 * count {
        return Err(SofaError::PositionCount);
    }
    let rate = *variable(file, "Data.SamplingRate")?.1.first().ok_or(SofaError::Damaged)?;
    let delays = variable(file, "Data.Delay").map(|(_, delays)| delays).unwrap_or_default();
    let cartesian =
        attribute(&source, "Type").is_some_and(|kind| kind.eq_ignore_ascii_case("cartesian"));

    let pairs = samples.chunks(2 * taps).zip(positions.as_chunks().0).enumerate();
    let measurements = pairs.map(|(index, (pair, &[a, b, c]))| Measurement {
        // In SOFA, X is ahead, Y left and Z up.
        direction: if cartesian { Vec3::new(-b, c, -a) } else { hrtf::direction(a, b) },
        responses: [pair[..taps].to_vec(), pair[taps..].to_vec()],
        // There is one pair for all, or one for each.
        delays: [0, 1]
            .map(|ear| delays.get(2 * index + ear).or(delays.get(ear)).map_or(0.0, |d| *d)),
    });
    Ok((measurements.collect(), rate))
}

fn attribute<'a>(object: &'a DataObject, name: &str) -> Option<&'a str> {
    object.parsed_attributes.iter().find(|attribute| attribute.name == name)?.value.as_deref()
}

fn variable(file: &ParsedHdf, name: &'static str) -> Result<(DataObject, Vec<f32>), SofaError> {
    let object = file.get_child(name).ok_or(SofaError::MissingVariable(name))?;
    let object = object.map_err(|_| SofaError::DamagedVariable(name))?;
    let (wide, narrow) = (object.data.as_chunks().0.iter(), object.data.as_chunks().0.iter());
    let values = match (object.dt.class_and_version & 0x0f, object.dt.size) {
        (1, 8) => wide.map(|&bytes| f64::from_le_bytes(bytes) as f32).collect(),
        (1, 4) => narrow.map(|&bytes| f32::from_le_bytes(bytes)).collect(),
        (0, 8) => wide.map(|&bytes| i64::from_le_bytes(bytes) as f32).collect(),
        (0, 4) => narrow.map(|&bytes| i32::from_le_bytes(bytes) as f32).collect(),
        _ => return Err(SofaError::NotNumbers(name)),
    };
    Ok((object, values))
}

#[test]
fn the_embedded_set_is_what_its_file_holds() {
    let (read, rate) = measurements(clangor_hrtf_data::MIT_KEMAR).unwrap();
    assert!(rate == clangor_hrtf_data::RATE && read.len() == embedded().len());
    for (read, own) in read.iter().zip(embedded()) {
        assert!(
            (read.direction, &read.responses, read.delays)
                == (own.direction, &own.responses, own.delays)
        );
    }
}
