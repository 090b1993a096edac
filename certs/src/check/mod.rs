//! Checks a document.
