//! Design tokens: every colour, size and font of the window, by meaning, for day and night.

use std::sync::Arc;

use eframe::egui::{
    Color32, Context, CornerRadius, FontData, FontDefinitions, FontFamily, FontId, Margin, Shadow, Stroke, Style,
    TextStyle, Theme, Ui, Visuals, style::HandleShape, vec2,
};

/// Points between neighbouring controls.
pub const GAP: f32 = 6.0;
/// Points between a panel's edge and its contents.
pub const PADDING: i8 = 12;
pub const RADIUS: u8 = 5;
pub const BODY: f32 = 13.0;
pub const SMALL: f32 = 11.5;

pub struct Tokens {
    /// The bars at the top and bottom of the window.
    pub bar: Color32,
    pub panel: Color32,
    /// Text fields, plots and cards.
    pub well: Color32,
    pub control: Color32,
    pub control_hovered: Color32,
    pub line: Color32,
    pub text: Color32,
    pub strong: Color32,
    pub weak: Color32,
    /// The main button, and whatever is selected.
    pub accent: Color32,
    pub on_accent: Color32,
    /// The ground of a selected row.
    pub accent_wash: Color32,
    pub good: Color32,
    pub warning: Color32,
    /// Errors, and flagged stretches.
    pub alarm: Color32,
    pub forecast: Color32,
    /// Curves in a plot, in an order that colour-blind readers can tell apart.
    pub series: [Color32; 7],
}

const fn hex(rgb: u32) -> Color32 {
    Color32::from_rgb((rgb >> 16) as u8, (rgb >> 8) as u8, rgb as u8)
}

pub const DAY: Tokens = Tokens {
    bar: hex(0xeceff2),
    panel: hex(0xf8f9fb),
    well: hex(0xffffff),
    control: hex(0xe4e8ed),
    control_hovered: hex(0xd5dbe3),
    line: hex(0xd6dbe1),
    text: hex(0x27313c),
    strong: hex(0x0c141d),
    weak: hex(0x5d6a78),
    accent: hex(0x0b63c5),
    on_accent: hex(0xffffff),
    accent_wash: hex(0xdbe9fa),
    good: hex(0x00775a),
    warning: hex(0x9a6200),
    alarm: hex(0xd13c0a),
    forecast: hex(0x9a3fb5),
    series: [hex(0x0072b2), hex(0xd55e00), hex(0x009e73), hex(0xb8579a), hex(0xb98900), hex(0x3d9fd6), hex(0x57606a)],
};

pub const NIGHT: Tokens = Tokens {
    bar: hex(0x0d1116),
    panel: hex(0x151a21),
    well: hex(0x0e1217),
    control: hex(0x262e39),
    control_hovered: hex(0x333e4c),
    line: hex(0x28303b),
    text: hex(0xccd4de),
    strong: hex(0xf2f5f9),
    weak: hex(0x8c99a9),
    accent: hex(0x5aa9ff),
    on_accent: hex(0x06121f),
    accent_wash: hex(0x1a3350),
    good: hex(0x45cfa0),
    warning: hex(0xedb949),
    alarm: hex(0xff7a4d),
    forecast: hex(0xd79af0),
    series: [hex(0x56b4e9), hex(0xff8c42), hex(0x3ccf9e), hex(0xe58fc4), hex(0xe9d84f), hex(0x8f9dff), hex(0xaab4c0)],
};

pub fn tokens(ui: &Ui) -> &'static Tokens {
    if ui.visuals().dark_mode { &NIGHT } else { &DAY }
}

/// The semibold face, for titles and names.
pub fn bold(size: f32) -> FontId {
    FontId::new(size, FontFamily::Name("bold".into()))
}

/// Gives a context the fonts and both themes. They take effect from its next frame.
pub fn install(ctx: &Context) {
    let mut fonts = FontDefinitions::default();
    let fallbacks = fonts.families.get(&FontFamily::Proportional).cloned().unwrap_or_default();
    let faces: [(_, &[u8], _); 2] = [
        ("regular", include_bytes!("../../assets/fonts/Inter-Regular.otf"), FontFamily::Proportional),
        ("bold", include_bytes!("../../assets/fonts/Inter-SemiBold.otf"), bold(BODY).family),
    ];
    for (name, bytes, family) in faces {
        fonts.font_data.insert(name.into(), Arc::new(FontData::from_static(bytes)));
        fonts.families.insert(family, [name.to_owned()].into_iter().chain(fallbacks.clone()).collect());
    }
    ctx.set_fonts(fonts);
    ctx.style_mut_of(Theme::Light, |style| restyle(style, &DAY));
    ctx.style_mut_of(Theme::Dark, |style| restyle(style, &NIGHT));
}

fn restyle(style: &mut Style, tokens: &Tokens) {
    style.text_styles = [
        (TextStyle::Small, FontId::proportional(SMALL)),
        (TextStyle::Body, FontId::proportional(BODY)),
        (TextStyle::Button, FontId::proportional(BODY)),
        (TextStyle::Heading, bold(16.0)),
        (TextStyle::Monospace, FontId::monospace(12.0)),
    ]
    .into();
    let spacing = &mut style.spacing;
    spacing.item_spacing = vec2(GAP, GAP);
    spacing.button_padding = vec2(8.0, 3.0);
    spacing.interact_size = vec2(36.0, 22.0);
    spacing.window_margin = Margin::same(16);
    spacing.slider_rail_height = 4.0;
    spacing.tooltip_width = 340.0;
    spacing.combo_height = 360.0;
    spacing.indent = 14.0;
    style.interaction.selectable_labels = false;
    style.interaction.tooltip_delay = 0.35;
    recolour(&mut style.visuals, tokens);
}

fn recolour(visuals: &mut Visuals, tokens: &Tokens) {
    let shade = Color32::from_black_alpha(if visuals.dark_mode { 110 } else { 36 });
    visuals.panel_fill = tokens.panel;
    visuals.window_fill = tokens.panel;
    visuals.window_stroke = Stroke::new(1.0, tokens.line);
    visuals.window_corner_radius = CornerRadius::same(2 * RADIUS);
    visuals.menu_corner_radius = CornerRadius::same(RADIUS + 2);
    visuals.window_shadow = Shadow { offset: [0, 8], blur: 28, spread: 0, color: shade };
    visuals.popup_shadow = Shadow { offset: [0, 4], blur: 14, spread: 0, color: shade };
    visuals.extreme_bg_color = tokens.well;
    visuals.faint_bg_color = tokens.control.gamma_multiply(0.4);
    visuals.weak_text_color = Some(tokens.weak);
    visuals.hyperlink_color = tokens.accent;
    visuals.warn_fg_color = tokens.warning;
    visuals.error_fg_color = tokens.alarm;
    visuals.selection.bg_fill = tokens.accent_wash;
    visuals.selection.stroke = Stroke::new(1.0, tokens.accent);
    visuals.slider_trailing_fill = true;
    visuals.handle_shape = HandleShape::Circle;
    visuals.indent_has_left_vline = false;
    let widgets = &mut visuals.widgets;
    for (widget, fill, ink) in [
        (&mut widgets.noninteractive, tokens.panel, tokens.text),
        (&mut widgets.inactive, tokens.control, tokens.text),
        (&mut widgets.hovered, tokens.control_hovered, tokens.strong),
        (&mut widgets.active, tokens.control_hovered, tokens.strong),
        (&mut widgets.open, tokens.control, tokens.strong),
    ] {
        (widget.bg_fill, widget.weak_bg_fill) = (fill, fill);
        widget.bg_stroke = Stroke::new(1.0, tokens.line);
        widget.fg_stroke = Stroke::new(1.3, ink);
        widget.corner_radius = CornerRadius::same(RADIUS);
        widget.expansion = 0.0;
    }
    widgets.inactive.bg_stroke.color = tokens.weak.gamma_multiply(0.35);
    widgets.hovered.bg_stroke.color = tokens.weak.gamma_multiply(0.6);
    widgets.active.bg_stroke.color = tokens.accent;
}

#[cfg(test)]
mod tests {
    use eframe::egui::Rgba;

    use super::*;

    #[test]
    fn text_meets_the_wcag_contrast_on_every_ground() {
        let luminance = |colour| {
            let linear = Rgba::from(colour);
            0.2126 * linear.r() + 0.7152 * linear.g() + 0.0722 * linear.b() + 0.05
        };
        for t in [&DAY, &NIGHT] {
            let inks = [t.text, t.strong, t.weak, t.accent, t.good, t.warning, t.alarm];
            let pairs = inks.into_iter().flat_map(|ink| [(ink, t.panel), (ink, t.well)]);
            for (ink, ground) in pairs.chain([(t.on_accent, t.accent), (t.text, t.accent_wash)]) {
                let ratio = luminance(ink) / luminance(ground);
                assert!(ratio.max(1.0 / ratio) >= 4.5, "{ink:?} on {ground:?}");
            }
        }
    }
}
