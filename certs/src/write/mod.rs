//! Writes documents.

pub mod html;
pub mod latex;
