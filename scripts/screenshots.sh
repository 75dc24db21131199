#!/usr/bin/env bash
# Remakes the pictures in docs/images by driving the real window on the built-in samples.
set -euo pipefail
binary=${1:?usage: scripts/screenshots.sh BINARY}
here=$(dirname "$0")
source "$here/xvfb.sh"

# A palette of 256 colours makes each picture a third of the size.
save() { import -silent -window root png:- | convert - -strip +dither -colors 256 "PNG8:$here/../docs/images/$1.png"; }

start_display 1280 720

start_window "$binary" demo new-york
settle
press j c j
save review
press ctrl+6
click 100 438 # A crew boat
save logbook
stop_window

start_window "$binary" demo baltic
settle
# No settling while the field has the keyboard: its cursor blinks.
xdotool key ctrl+f sleep 1 type "FERRY RIGHT"
sleep 2
click 1100 190 # Its finding
press ctrl+f ctrl+a BackSpace Return
click 19 583 # Colour by uncertainty
save forecast
press ctrl+2 ctrl+t Home
save lanes
press ctrl+t ctrl+4 Escape
click 19 583
click 1100 130 # A finding, from whose start the replay plays
# A replay never holds still, so this waits by the clock.
xdotool mousemove 152 19 sleep 0.5 click 1 sleep 0.5 mousemove 190 110 sleep 0.5 click 1 mousemove 0 0
xdotool sleep 8 key j sleep 1 key Home sleep 2
save watch
stop_window

for days in 1-5 6-6 7-7; do
    "$binary" -q convert "$here/../sample_data/new-york-harbor.csv.zst" -o "$scratch/december-${days%-*}.csv" \
        --from "2020-12-0${days%-*}" --to "2020-12-0${days#*-}"
done
"$binary" -q learn "$scratch/december-1.csv" -o "$scratch/new-york.wakeline"
for day in 6 7; do "$binary" -q add "$scratch/new-york.wakeline" "$scratch/december-$day.csv"; done
start_window "$binary" "$scratch/new-york.wakeline"
settle
press ctrl+1 Home
save batches
stop_window
