//! The program's icon: a ship and its wake, leaving a lane.

use tiny_skia::{Color, FillRule, LineCap, Paint, PathBuilder, Pixmap, Stroke, Transform};

use super::Picture;

/// So many pixels square.
pub fn icon(side: u32) -> Picture {
    let rgba = draw(side).map_or_else(|| vec![0; 4 * (side as usize).pow(2)], Pixmap::take);
    Picture { size: [side as usize; 2], rgba }
}

/// Drawn on a square of 64.
fn draw(side: u32) -> Option<Pixmap> {
    let mut pixmap = Pixmap::new(side, side)?;
    let scaled = Transform::from_scale(side as f32 / 64.0, side as f32 / 64.0);
    let paint = |red, green, blue| {
        let mut paint = Paint::default();
        paint.set_color(Color::from_rgba8(red, green, blue, 255));
        paint
    };
    let pen =
        |width| Stroke { width, line_cap: LineCap::Round, line_join: tiny_skia::LineJoin::Round, ..Stroke::default() };

    let (sea, plate) =
        (paint(0x10, 0x30, 0x52), PathBuilder::from_rect(tiny_skia::Rect::from_ltrb(14.0, 14.0, 50.0, 50.0)?));
    pixmap.fill_path(&plate, &sea, FillRule::Winding, scaled, None);
    pixmap.stroke_path(&plate, &sea, &pen(24.0), scaled, None);

    for (y, colour) in [(51.0, paint(0x3a, 0x78, 0xb0)), (43.5, paint(0x6f, 0xb4, 0xe6))] {
        let mut lane = PathBuilder::new();
        lane.move_to(12.0, y);
        lane.line_to(52.0, y);
        pixmap.stroke_path(&lane.finish()?, &colour, &pen(3.4), scaled, None);
    }
    let mut wake = PathBuilder::new();
    wake.move_to(12.0, 36.0);
    wake.cubic_to(24.0, 36.0, 29.0, 35.0, 36.0, 28.0);
    pixmap.stroke_path(&wake.finish()?, &paint(0xff, 0x7a, 0x40), &pen(4.2), scaled, None);

    let mut ship = PathBuilder::new();
    ship.move_to(53.0, 11.0);
    for (x, y) in [(45.5, 31.5), (41.0, 23.0), (32.5, 18.5)] {
        ship.line_to(x, y);
    }
    ship.close();
    pixmap.fill_path(&ship.finish()?, &paint(0xff, 0xff, 0xff), FillRule::Winding, scaled, None);
    Some(pixmap)
}
