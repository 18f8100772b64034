//! The vector type that every kernel shares.
//!
//! Kernels are written once, sixteen lanes wide. `fearless_simd` maps that to one AVX-512 register,
//! two AVX2 or four NEON ones, and picks at run time. Each kernel must be `#[inline(always)]` to be
//! compiled with the instruction set of its `dispatch!`.

pub(crate) use fearless_simd::{Level, dispatch, f32x16, i32x16, prelude::*, u32x16};

pub(crate) const LANES: usize = 16;

/// Sixteen floats on one cache line.
#[derive(Clone, Copy, Debug, Default, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C, align(64))]
pub(crate) struct Lanes(pub [f32; LANES]);

impl Lanes {
    #[inline(always)]
    pub fn flatten(vectors: &[Self]) -> &[f32] {
        bytemuck::cast_slice(vectors)
    }

    #[inline(always)]
    pub fn load<S: Simd>(&self, simd: S) -> f32x16<S> {
        f32x16::load_array_ref(simd, &self.0)
    }

    #[inline(always)]
    pub fn store<S: Simd>(&mut self, vector: f32x16<S>) {
        vector.store_array(&mut self.0);
    }
}

/// The sixteen floats of `slice` from `start` on.
#[inline(always)]
pub(crate) fn load<S: Simd>(simd: S, slice: &[f32], start: usize) -> f32x16<S> {
    f32x16::from_slice(simd, &slice[start..start + LANES])
}

/// Overwrites the sixteen floats of `slice` from `start` on.
#[inline(always)]
pub(crate) fn store<S: Simd>(vector: f32x16<S>, slice: &mut [f32], start: usize) {
    vector.store_slice(&mut slice[start..start + LANES]);
}

/// 0, 1, … 15.
#[inline(always)]
pub(crate) fn count<S: Simd>(simd: S) -> f32x16<S> {
    f32x16::from_fn(simd, |lane| lane as f32)
}

/// How far through a block each of the sixteen samples from `start` on ends, up to 1.
#[inline(always)]
pub(crate) fn progress<S: Simd>(simd: S, start: usize) -> f32x16<S> {
    const SHARES: crate::Block = {
        let (mut shares, mut at) = ([0.0; crate::BLOCK], 0);
        while at < crate::BLOCK {
            shares[at] = (at + 1) as f32 / crate::BLOCK as f32;
            at += 1;
        }
        shares
    };
    load(simd, &SHARES, start)
}

/// The name of the vector instructions that the models use on this processor.
pub fn instruction_set() -> &'static str {
    match Level::new() {
        #[cfg(target_arch = "aarch64")]
        Level::Neon(_) => "NEON",
        #[cfg(target_arch = "x86_64")]
        Level::Avx512(_) => "AVX-512",
        #[cfg(target_arch = "x86_64")]
        Level::Avx2(_) => "AVX2",
        #[cfg(target_arch = "x86_64")]
        Level::Sse4_2(_) => "SSE4.2",
        #[cfg(target_arch = "x86_64")]
        Level::Sse2(_) => "SSE2",
        _ => "scalar",
    }
}
