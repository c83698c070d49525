//! Tests of the product as users meet it. Each makes its own files.

mod calibrate;
mod failures;
mod files;
mod geometry;
mod lab;
mod live;
mod motion;
mod picture;
mod scene;
mod street;
mod style;
mod survey;
mod timing;
mod window;
