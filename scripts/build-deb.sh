#!/usr/bin/env bash
# Packs a built binary as a Debian package, and prints the package's path. Needs dpkg-dev.
#
#   scripts/build-deb.sh [BINARY [FOLDER]]
#
# Both default to Cargo's target folder. DEBFULLNAME and DEBEMAIL name the maintainer.
set -euo pipefail
umask 022

source=$(cd "$(dirname "$0")/.." && pwd)
target=${CARGO_TARGET_DIR:-$source/target}
binary=${1:-$target/release/wakeline}
folder=${2:-$target/debian}
if [ ! -f "$binary" ] || [ ! -x "$binary" ]; then
    echo "error: $binary is not a program; build it with: cargo build --release --locked" >&2
    exit 1
fi

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
root=$work/root share=$work/root/usr/share
wakeline=$root/usr/bin/wakeline
install -Ds "$binary" "$wakeline"
version=$("$wakeline" --version | cut -d ' ' -f 2 | tr - '~')
architecture=$(dpkg --print-architecture)
maintainer="${DEBFULLNAME:-Wakeline} <${DEBEMAIL:-wakeline@localhost}>"

# Writes standard input to a path under /usr/share.
put() { mkdir -p "$(dirname "$share/$1")" && cat >"$share/$1"; }

put applications/wakeline.desktop <"$source/assets/desktop/wakeline.desktop"
put mime/packages/wakeline.xml <"$source/assets/desktop/wakeline.xml"
for side in 32 48 64 128 256; do
    "$wakeline" icon "$side" | put "icons/hicolor/${side}x$side/apps/wakeline.png"
done
"$wakeline" completions bash | put bash-completion/completions/wakeline
"$wakeline" completions zsh | put zsh/vendor-completions/_wakeline
"$wakeline" completions fish | put fish/vendor_completions.d/wakeline.fish
"$wakeline" manual "$share/man/man1"
gzip -9n "$share"/man/man1/*.1

{
    cat "$source"/{CREDITS.md,LICENSE-MIT,assets/{coast,towns}/README.md,assets/fonts/OFL.txt,sample_data/LICENSE-TRACKTABLE}
    echo "The Apache-2.0, LGPL-3 and GPL-3 licences are in /usr/share/common-licenses."
} | put doc/wakeline/copyright
printf 'wakeline (%s) unstable; urgency=medium\n\n  * Version %s.\n\n -- %s  %s\n' "$version" "$version" "$maintainer" \
    "$(date -Rud "@${SOURCE_DATE_EPOCH:-$(date +%s)}")" | gzip -9n | put doc/wakeline/changelog.gz
cp -r "$source/README.md" "$source/docs" "$share/doc/wakeline/"

# The window loads its libraries at run time, where dpkg-shlibdeps cannot see them. The command line needs none.
mkdir -p "$work/debian" "$root/DEBIAN" "$folder"
touch "$work/debian/control"
linked=$(cd "$work" && dpkg-shlibdeps -O "$wakeline" 2>/dev/null | sed -n 's/^shlibs:Depends=//p')
cat >"$root/DEBIAN/control" <<CONTROL
Package: wakeline
Version: $version
Architecture: $architecture
Maintainer: $maintainer
Installed-Size: $(du -sk "$root/usr" | cut -f 1)
Depends: $linked, libegl1, libgl1, libx11-6, libx11-xcb1, libxcursor1, libxi6, libxkbcommon-x11-0
Recommends: libwayland-client0, libwayland-egl1, xdg-desktop-portal | zenity
Section: science
Priority: optional
Description: learn sea lanes from AIS traffic and rank anomalous voyages
 Wakeline is a desktop workstation and command line for maritime analysts. It
 reads AIS files, learns the lanes and the normal behaviour of the ships in
 them, and ranks unusual courses, speeds, turns and silences for review. It
 works offline.
CONTROL
(cd "$root" && find usr -type f -print0 | sort -z | xargs -0 md5sum) >"$root/DEBIAN/md5sums"
chmod -R u=rwX,go=rX "$root"

package=$folder/wakeline_${version}_$architecture.deb
dpkg-deb --root-owner-group --build "$root" "$package" >/dev/null
echo "$package"
