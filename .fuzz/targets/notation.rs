//! Judgments and formulas of the built-in calculi.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| derivant_fuzz::run(
    derivant_fuzz::notation::round_trip,
    bytes
));
