//! Certificates as LaTeX and Markdown.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| derivant_fuzz::run(
    derivant_fuzz::certificate::latex,
    bytes
));
