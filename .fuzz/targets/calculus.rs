//! Calculus files.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| derivant_fuzz::run(
    derivant_fuzz::calculus::load_and_use,
    bytes
));
