//! Certificates as S-expressions.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| derivant_fuzz::run(
    derivant_fuzz::certificate::sexp,
    bytes
));
