//! The forest as a PNG file.

use std::io::{self, Write};
use std::path::Path;

use devs_core::Time;

use crate::fire::{Forest, Ground};

type Color = [u8; 3];

const NO_CELL: Color = [34, 85, 51];
const KINDLING: Color = [150, 170, 60];
const BARE: Color = [120, 112, 100];
/// From the first plot to catch fire to the latest.
const FIRE: [Color; 5] = [[20, 16, 20], [55, 24, 28], [110, 28, 24], [205, 70, 20], [255, 215, 70]];

const MARGIN: i64 = 3;

pub(crate) struct Picture {
    pub(crate) width: usize,
    pub(crate) height: usize,
    pixels: Vec<Color>,
}

impl Picture {
    /// Draws each plot as a square of `scale` pixels a side.
    pub(crate) fn of(forest: &Forest, now: Time, scale: usize) -> Self {
        let [(top, rows), (left, columns)] = [0, 1].map(|axis| {
            let along = forest.cells().map(|(position, _)| position[axis]);
            let (low, high) = along.fold((0, 0), |(low, high), at| (at.min(low), at.max(high)));
            (low - MARGIN, (high - low + 1 + 2 * MARGIN) as usize)
        });
        let (width, height) = (columns * scale, rows * scale);
        let mut pixels = vec![NO_CELL; width * height];
        for (position, plot) in forest.cells() {
            let (row, column) = ((position[0] - top) as usize, (position[1] - left) as usize);
            for line in pixels.chunks_mut(width).skip(row * scale).take(scale) {
                line[column * scale..][..scale].fill(color(plot.ground, now));
            }
        }
        Self { width, height, pixels }
    }

    /// Writes beside `path` and then renames, so that a failure leaves any old picture whole.
    pub(crate) fn save(&self, path: &Path) -> io::Result<()> {
        let mut bytes = Vec::new();
        let mut encoder = png::Encoder::new(&mut bytes, self.width as u32, self.height as u32);
        encoder.set_color(png::ColorType::Rgb);
        let mut writer = encoder.write_header()?;
        writer.write_image_data(self.pixels.as_flattened())?;
        writer.finish()?;

        let mut builder = tempfile::Builder::new();
        #[cfg(unix)]
        builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
        let mut file = builder.prefix(".partial-").tempfile_in(path.parent().unwrap_or(path))?;
        file.write_all(&bytes)?;
        file.as_file().sync_all()?;
        file.persist(path)?;
        Ok(())
    }
}

fn color(ground: Ground, now: Time) -> Color {
    match ground {
        Ground::Untouched => NO_CELL,
        Ground::Bare => BARE,
        Ground::Kindling { .. } => KINDLING,
        Ground::Alight { since } => {
            let lateness = if since == now { 1.0 } else { since.as_f64() / now.as_f64() };
            let place = lateness.powi(2) * (FIRE.len() - 1) as f64;
            let (from, to) = (FIRE[place.floor() as usize], FIRE[place.ceil() as usize]);
            let blend = |from: f64, to: f64| (from + (to - from) * place.fract()) as u8;
            std::array::from_fn(|channel| blend(from[channel].into(), to[channel].into()))
        }
    }
}
