//! The system's display: which one to open the window on, and what to say when that fails.

use eframe::NativeOptions;
use eframe::egui::{Context, Id};

use crate::error::Error;

fn is_named(variable: &str) -> bool {
    std::env::var_os(variable).is_some_and(|value| !value.is_empty())
}

/// Whether there is a display to open a window on.
pub fn has_display() -> bool {
    cfg!(any(windows, target_os = "macos")) || is_named("DISPLAY") || is_named("WAYLAND_DISPLAY")
}

/// winit prefers Wayland but delivers no dropped files there, so this chooses X11 where a server answers, as
/// XWayland does on most desktops. Returns whether files can be dropped.
#[cfg(target_os = "linux")]
pub fn prefer_x11(options: &mut NativeOptions) -> bool {
    use winit::platform::x11::EventLoopBuilderExtX11;
    if !is_named("WAYLAND_DISPLAY") && !is_named("WAYLAND_SOCKET") {
        return true;
    }
    // A process gets one try at an event loop, so the server is asked first.
    let answers = x11rb::connect(None).is_ok();
    if answers {
        options.event_loop_builder = Some(Box::new(|builder| _ = builder.with_x11()));
    }
    answers
}

#[cfg(not(target_os = "linux"))]
pub fn prefer_x11(_: &mut NativeOptions) -> bool {
    !is_named("WAYLAND_DISPLAY")
}

pub fn set_takes_drops(ctx: &Context, takes_drops: bool) {
    ctx.data_mut(|data| data.insert_temp(Id::unique("takes drops"), takes_drops));
}

pub fn takes_drops(ctx: &Context) -> bool {
    ctx.data(|data| data.get_temp(Id::unique("takes drops"))).unwrap_or(true)
}

pub fn no_window(cause: &str) -> Error {
    Error::other(format!("cannot open a window: {cause}; the command line needs none, see `wakeline --help`"))
}

pub fn no_opengl(cause: &eframe::Error) -> Error {
    let remedy = match std::env::consts::OS {
        "windows" => "put Mesa's software opengl32.dll beside wakeline.exe",
        "macos" => "log in at the machine itself",
        _ => "install Mesa (libgl1-mesa-dri and libegl1 on Debian) and set LIBGL_ALWAYS_SOFTWARE=1",
    };
    let cause = cause.to_string();
    no_window(&format!(
        "no graphics driver offers OpenGL 2 ({}), as is common over a remote desktop or in a virtual machine; {remedy}",
        cause.trim()
    ))
}

pub fn no_library() -> Error {
    let has_both = is_named("DISPLAY") && is_named("WAYLAND_DISPLAY");
    let remedy = if has_both { "; install libxkbcommon-x11, or unset DISPLAY to use Wayland" } else { "" };
    no_window(&format!("a library that the display needs is missing{remedy}"))
}
