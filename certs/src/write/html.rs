//! Writes HTML.
