//! Plays through WASAPI's shared mode, on Windows.
//!
//! Windows mixes in periods of 10 ms, whatever buffer a stream asks for, unless the stream asks
//! `IAudioClient3` for a shorter period and the driver has one. Either way a stream is as late as what
//! it keeps queued, so this keeps only the whole periods that the request needs.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::thread::JoinHandle;

use cpal::traits::DeviceTrait;
use windows::Win32::Foundation::HANDLE;
use windows::Win32::Media::Audio::{
    AUDCLNT_SHAREMODE_SHARED, AUDCLNT_STREAMFLAGS_AUTOCONVERTPCM,
    AUDCLNT_STREAMFLAGS_EVENTCALLBACK, AUDCLNT_STREAMFLAGS_SRC_DEFAULT_QUALITY, IAudioClient,
    IAudioClient3, IAudioRenderClient, IMMDevice, IMMDeviceEnumerator, MMDeviceEnumerator,
    WAVEFORMATEX, WAVEFORMATEXTENSIBLE, WAVEFORMATEXTENSIBLE_0,
};
use windows::Win32::Media::KernelStreaming::WAVE_FORMAT_EXTENSIBLE;
use windows::Win32::Media::Multimedia::KSDATAFORMAT_SUBTYPE_IEEE_FLOAT;
use windows::Win32::System::Com::{CLSCTX_ALL, CoCreateInstance, CoTaskMemFree};
use windows::Win32::System::Threading::{CreateEventW, WaitForSingleObject};
use windows::core::{HSTRING, Owned, Result as ComResult};

use crate::Error;
use crate::device::channel_order::ChannelOrder;
use crate::device::lookup::title;
use crate::device::output_callback::OutputCallback;
use crate::device::request::Request;
use crate::device::supervisor::{Stream, failure};
use crate::device::{Description, system};

/// WASAPI counts time in units of 100 ns.
const UNITS_PER_SECOND: i64 = 10_000_000;
/// The thread looks this often, in ms, for whether it is to stop.
const PATIENCE: u32 = 100;

/// A stream that is initialised, and how Windows takes from it.
struct Client {
    client: IAudioClient,
    channels: u16,
    /// In frames.
    period: u32,
    is_low_latency: bool,
}

pub fn open_output(
    device: &cpal::Device,
    request: &Request,
) -> Result<(Stream, Description), Error> {
    let id = HSTRING::from(device.id().map_err(failure)?.id());
    let (endpoint, mix) = find(&id).map_err(failure)?;
    let rate = mix.Format.nSamplesPerSec;
    // The request is in frames at the engine's rate, and what it means is a time.
    let frames = (request.frames * rate).div_ceil(request.rate);
    let Client { client, channels, period, is_low_latency } =
        with_short_period(&endpoint, &mix, request.channels, frames)
            .map_or_else(|| with_usual_period(&endpoint, rate, request.channels, frames), Ok)
            .map_err(failure)?;
    let pump = Pump::new(client, channels, frames.next_multiple_of(period)).map_err(failure)?;
    request.health.buffer.store(pump.queue * request.rate / rate, Relaxed);

    let mut callback = request.callback(rate, channels, ChannelOrder::Wav)?;
    let (health, is_stopped) = (request.health.clone(), Arc::new(AtomicBool::new(false)));
    let own_flag = is_stopped.clone();
    let thread = std::thread::Builder::new().name("clangor audio".into()).spawn(move || {
        system::prepare_thread();
        // The stream has ended by now, so this is no longer an audio thread.
        if let Err(error) = pump.run(&mut callback, &own_flag) {
            let kind = cpal::ErrorKind::DeviceNotAvailable;
            health.report(cpal::Error::with_message(kind, error.to_string()));
        }
    });
    let running = Running { is_stopped, thread: Some(thread.map_err(failure)?) };
    let mode = if is_low_latency { "low-latency shared mode" } else { "shared mode" };
    let interface = format!("WASAPI, {mode}, periods of {period} frames");
    let name = title(device);
    Ok((
        Box::new(running),
        Description { name, interface, rate, channels, ..Description::default() },
    ))
}

/// The endpoint with this `id`, and the format in which Windows mixes for it.
fn find(id: &HSTRING) -> ComResult<(IMMDevice, WAVEFORMATEXTENSIBLE)> {
    // SAFETY: the thread has joined COM. The format is read only as far as its own size says, and
    // then freed as `GetMixFormat` asks.
    unsafe {
        let all: IMMDeviceEnumerator = CoCreateInstance(&MMDeviceEnumerator, None, CLSCTX_ALL)?;
        let endpoint = all.GetDevice(id)?;
        let given = endpoint.Activate::<IAudioClient>(CLSCTX_ALL, None)?.GetMixFormat()?;
        let mix = if (*given).cbSize >= EXTENSION {
            given.cast::<WAVEFORMATEXTENSIBLE>().read_unaligned()
        } else {
            WAVEFORMATEXTENSIBLE { Format: *given, ..Default::default() }
        };
        CoTaskMemFree(Some(given.cast()));
        Ok((endpoint, mix))
    }
}

const EXTENSION: u16 = (size_of::<WAVEFORMATEXTENSIBLE>() - size_of::<WAVEFORMATEX>()) as u16;

/// The low-latency mode converts nothing, so it takes the `mix` format alone.
fn with_short_period(
    endpoint: &IMMDevice,
    mix: &WAVEFORMATEXTENSIBLE,
    channels: u16,
    frames: u32,
) -> Option<Client> {
    let (own, kind) = (mix.Format.nChannels, mix.SubFormat);
    let is_float = kind == KSDATAFORMAT_SUBTYPE_IEEE_FLOAT && mix.Format.wBitsPerSample == 32;
    if !is_float || (channels > 2 && channels != own) {
        return None;
    }
    let (mut usual, mut step, mut least, mut most) = (0, 0, 0, 0);
    let format = std::ptr::from_ref(mix).cast();
    // SAFETY: the thread has joined COM, and each pointer outlives its call.
    unsafe {
        let client = endpoint.Activate::<IAudioClient3>(CLSCTX_ALL, None).ok()?;
        client
            .GetSharedModeEnginePeriod(format, &mut usual, &mut step, &mut least, &mut most)
            .ok()?;
        let period = frames.max(least).next_multiple_of(step.max(1));
        if period >= usual || period > most {
            return None;
        }
        let flags = AUDCLNT_STREAMFLAGS_EVENTCALLBACK;
        client.InitializeSharedAudioStream(flags, period, format, None).ok()?;
        Some(Client { client: client.into(), channels: own, period, is_low_latency: true })
    }
}

/// Here Windows fits our channels to the device's.
fn with_usual_period(
    endpoint: &IMMDevice,
    rate: u32,
    channels: u16,
    frames: u32,
) -> ComResult<Client> {
    let format = WAVEFORMATEXTENSIBLE {
        Format: WAVEFORMATEX {
            wFormatTag: WAVE_FORMAT_EXTENSIBLE as u16,
            nChannels: channels,
            nSamplesPerSec: rate,
            nAvgBytesPerSec: 4 * rate * u32::from(channels),
            nBlockAlign: 4 * channels,
            wBitsPerSample: 32,
            cbSize: EXTENSION,
        },
        Samples: WAVEFORMATEXTENSIBLE_0 { wValidBitsPerSample: 32 },
        dwChannelMask: match channels {
            1 => 0x4,
            2 => 0x3,
            4 => 0x33,
            6 => 0x3f,
            8 => 0x63f,
            _ => 0,
        },
        SubFormat: KSDATAFORMAT_SUBTYPE_IEEE_FLOAT,
    };
    let flags = AUDCLNT_STREAMFLAGS_EVENTCALLBACK
        | AUDCLNT_STREAMFLAGS_AUTOCONVERTPCM
        | AUDCLNT_STREAMFLAGS_SRC_DEFAULT_QUALITY;
    let mut units = 0;
    // SAFETY: the thread has joined COM, and each pointer outlives its call.
    unsafe {
        let client = endpoint.Activate::<IAudioClient>(CLSCTX_ALL, None)?;
        client.GetDevicePeriod(Some(&mut units), None)?;
        let period =
            ((units * i64::from(rate) + UNITS_PER_SECOND / 2) / UNITS_PER_SECOND).max(1) as u32;
        let room = units * i64::from(frames.div_ceil(period) + 1);
        let format = std::ptr::from_ref(&format).cast();
        client.Initialize(AUDCLNT_SHAREMODE_SHARED, flags, room, 0, format, None)?;
        Ok(Client { client, channels, period, is_low_latency: false })
    }
}

/// Tops the queue up each time that Windows has taken a period from it.
struct Pump {
    client: IAudioClient,
    render: IAudioRenderClient,
    event: Owned<HANDLE>,
    channels: usize,
    /// In frames.
    queue: u32,
}

// SAFETY: its objects live in the multithreaded apartment, which the thread that gets them joins.
unsafe impl Send for Pump {}

impl Pump {
    fn new(client: IAudioClient, channels: u16, queue: u32) -> ComResult<Self> {
        // SAFETY: the client is initialised for events, and the event is dropped after it.
        unsafe {
            let event = Owned::new(CreateEventW(None, false, false, None)?);
            client.SetEventHandle(*event)?;
            let (render, queue) = (client.GetService()?, queue.min(client.GetBufferSize()?));
            Ok(Self { client, render, event, channels: channels.into(), queue })
        }
    }

    fn run(&self, callback: &mut OutputCallback, is_stopped: &AtomicBool) -> ComResult<()> {
        self.top_up(callback)?;
        // SAFETY: the client and the event are alive.
        unsafe {
            self.client.Start()?;
            while !is_stopped.load(Relaxed) {
                WaitForSingleObject(*self.event, PATIENCE);
                self.top_up(callback)?;
            }
            self.client.Stop()
        }
    }

    fn top_up(&self, callback: &mut OutputCallback) -> ComResult<()> {
        // SAFETY: `GetBuffer` lends room for so many frames of floats, until `ReleaseBuffer`.
        unsafe {
            let frames = self.queue.saturating_sub(self.client.GetCurrentPadding()?);
            if frames == 0 {
                return Ok(());
            }
            let room = self.render.GetBuffer(frames)?.cast::<f32>();
            callback.fill(std::slice::from_raw_parts_mut(room, frames as usize * self.channels));
            self.render.ReleaseBuffer(frames, 0)
        }
    }
}

struct Running {
    is_stopped: Arc<AtomicBool>,
    thread: Option<JoinHandle<()>>,
}

impl Drop for Running {
    fn drop(&mut self) {
        self.is_stopped.store(true, Relaxed);
        let _ = self.thread.take().map(JoinHandle::join);
    }
}
