//! Sound models for the cases to couple wrongly.
#![allow(dead_code)]

use devs_core::prelude::*;

#[derive(Clone, Debug)]
pub struct Job;

#[derive(Atomic)]
#[devs(output(job: Job))]
pub struct Source;

impl Behavior for Source {}

#[derive(Atomic)]
#[devs(input(job: Job), output(done: Job, load: u32))]
pub struct Server;

impl Behavior for Server {}
