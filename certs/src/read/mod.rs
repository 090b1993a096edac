//! Reads files into documents.

pub mod latex;
