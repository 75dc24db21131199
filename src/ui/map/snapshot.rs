//! A picture of the map, cut from the window's own frame so that it holds exactly what the analyst sees.

use std::sync::mpsc::{Receiver, channel};

use eframe::egui::{Context, Rect};

use crate::chart::Picture;

/// Seconds for the menu or dialog that asked to fade from view.
const FADE: f64 = 0.35;

#[derive(Default)]
pub enum Snapshot {
    #[default]
    Idle,
    /// With the time at which the map was first shown since.
    Wanted(Option<f64>),
    Asked(Receiver<Picture>),
}

impl Snapshot {
    /// Whether the map should hide its buttons.
    pub fn is_posing(&self) -> bool {
        !matches!(self, Self::Idle)
    }

    /// Asks for the frame once the map in `rect` is `ready`.
    pub fn advance(&mut self, ctx: &Context, rect: Rect, ready: bool) {
        let Self::Wanted(since) = self else { return };
        ctx.request_repaint();
        if ctx.time() - *since.get_or_insert(ctx.time()) < FADE || !ready {
            return;
        }
        let ((sender, receiver), waker, zoom) = (channel(), ctx.clone(), ctx.pixels_per_point());
        ctx.request_screenshot(move |window| {
            let within = Rect::from_min_size(
                Default::default(),
                eframe::egui::vec2(window.width() as f32, window.height() as f32) / zoom,
            );
            let map = window.region(&rect.intersect(within), Some(zoom));
            if sender
                .send(Picture {
                    size: map.size,
                    rgba: map.pixels.iter().flat_map(|pixel| [pixel.r(), pixel.g(), pixel.b(), 255]).collect(),
                })
                .is_ok()
            {
                waker.request_repaint();
            }
        });
        *self = Self::Asked(receiver);
    }

    pub fn take(&mut self) -> Option<Picture> {
        let Self::Asked(receiver) = self else { return None };
        let picture = receiver.try_recv();
        if picture.as_ref().err() != Some(&std::sync::mpsc::TryRecvError::Empty) {
            *self = Self::Idle;
        }
        picture.ok()
    }
}
