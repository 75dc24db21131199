# Sourced by scripts that drive the real window on a virtual display, as a new user with no preferences.
# Needs xvfb, xdotool and imagemagick.

scratch=$(mktemp -d)
export XDG_CONFIG_HOME=$scratch/config XDG_DATA_HOME=$scratch/data XDG_CACHE_HOME=$scratch/cache
unset WAYLAND_DISPLAY
display_pid= window_pid=
trap 'kill $window_pid $display_pid 2>/dev/null || true; wait; rm -rf "$scratch"' EXIT

fail() { echo "$*" >&2; exit 1; }

# start_display WIDTH HEIGHT
start_display() {
    width=$1 height=$2
    mkfifo "$scratch/display"
    Xvfb -displayfd 3 -screen 0 "${width}x${height}x24" -nolisten tcp -noreset 3>"$scratch/display" 2>/dev/null &
    display_pid=$!
    read -r number <"$scratch/display" || fail "Xvfb did not start"
    export DISPLAY=:$number
}

# start_window COMMAND...: fills the display with the window, and gives it the keyboard.
start_window() {
    rm -rf "$XDG_CONFIG_HOME" "$XDG_DATA_HOME"
    "$@" &
    window_pid=$!
    window=$(timeout 60 xdotool search --sync --onlyvisible --name Wakeline) || fail "No window opened"
    xdotool windowmove "$window" 0 0 windowsize "$window" "$width" "$height" windowfocus "$window" mousemove 0 0
}

stop_window() { kill "$window_pid"; wait "$window_pid" || true; window_pid=; }

# Waits until the screen holds still, which it does only when no work runs.
settle() {
    local before= now same=0
    while [ "$same" -lt 3 ]; do
        sleep 0.7
        kill -0 "$window_pid" 2>/dev/null || fail "The window ended"
        [ "$SECONDS" -lt 1800 ] || fail "The window never came to rest"
        now=$(import -silent -window root ppm:- | cksum)
        if [ "$now" = "$before" ]; then same=$((same + 1)); else same=0; fi
        before=$now
    done
}

# press KEY...
press() { for key in "$@"; do xdotool key "$key"; sleep 0.3; done; settle; }

# click X Y
click() { xdotool mousemove "$1" "$2" sleep 0.3 click 1 sleep 0.3 mousemove 0 0; settle; }
