//! Tests of the product as users meet it. Each makes its own files.

mod failures;
mod files;
mod geometry;
mod lab;
mod motion;
mod picture;
mod scene;
mod street;
mod timing;
