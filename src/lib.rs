//! Derivant.
