//! Certificates: every file format is read into one [`document::Document`], checking turns a
//! document into a [`report::Report`], and every output starts from one of those two.
//!
//! This crate is a part of `derivant` and has no stable interface of its own.

#![forbid(unsafe_code)]

pub mod check;
pub mod codes;
pub mod document;
pub mod find;
pub mod limits;
pub mod read;
pub mod report;
pub mod source;
pub mod write;
