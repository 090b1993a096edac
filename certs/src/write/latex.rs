//! Writes LaTeX.
