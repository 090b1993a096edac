//! Calculus files and notation.
