//! Tests of the product as users meet it. Each makes its own files.

mod calibrate;
mod cuts;
mod depths;
mod failures;
mod files;
mod geometry;
mod gis;
mod glass;
mod guess;
mod lab;
mod library;
mod live;
mod materials;
mod models;
mod motion;
mod picture;
mod scene;
mod snapshots;
mod spared;
mod street;
mod stuck;
mod style;
mod survey;
mod systems;
mod timing;
mod window;
