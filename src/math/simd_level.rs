//! Chooses the SIMD instructions that the engine runs on.

use fearless_simd::Level;

/// The level that is quickest on this processor, which is not always its widest.
pub(crate) fn quickest_level() -> Level {
    let widest = Level::new();
    // Intel's first processors with AVX-512 lower their clock for it, which slows the rest of the DAW's thread too. On
    // Ice Lake that costs more than the width gains. BF16 marks the later designs, and all of AMD's.
    #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
    if !is_x86_feature_detected!("avx512bf16") {
        return widest.as_avx2().map_or(widest, Level::Avx2);
    }
    widest
}
