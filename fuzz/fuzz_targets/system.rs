//! Any bytes are a system or an error.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let _ = sparseres::System::parse_bytes(bytes);
});
