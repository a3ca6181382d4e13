# Sourced by the scripts beside this folder. Installs what is missing, and says what.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/../.."

export CARGO_TARGET_DIR="${CARGO_TARGET_DIR:-$PWD/target}"
TOOLS="${SAYSO_TOOLS:-$CARGO_TARGET_DIR/tools}"
export SAYSO_TOOLS="$TOOLS"

say() { printf '\n== %s\n' "$*" >&2; }
fail() { printf 'error: %s\n' "$*" >&2 && exit 1; }

# Takes Debian package names. On other systems the README says what to install.
need_packages() {
  command -v dpkg-query >/dev/null || return 0
  local missing=() package as_root=()
  for package in "$@"; do
    [ "$(dpkg-query -W -f '${db:Status-Status}\n' "$package" 2>/dev/null | head -n 1)" = installed ] || missing+=("$package")
  done
  [ ${#missing[@]} -gt 0 ] || return 0
  say "Installing system packages: ${missing[*]}"
  [ "$(id -u)" = 0 ] || as_root=(sudo)
  "${as_root[@]}" apt-get update -qq
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}" >/dev/null
}

need_build_tools() {
  command -v cargo >/dev/null || fail "Rust 1.94 or later is needed: https://rustup.rs"
  command -v npm >/dev/null || fail "Node 20.19 or later is needed, with npm: https://nodejs.org"
  node -e 'const [a, b] = process.versions.node.split(".").map(Number); process.exit(a > 20 || (a === 20 && b >= 19) ? 0 : 1)' ||
    fail "Node $(node --version) is too old; 20.19 or later is needed"
  need_packages build-essential pkg-config ca-certificates libwebkit2gtk-4.1-dev libdbus-1-dev
  if ! cmp -s package-lock.json node_modules/.installed-from; then
    say "Installing npm packages"
    npm ci --loglevel error
    cp package-lock.json node_modules/.installed-from
  fi
}

# The UI is embedded in the app, so it is only replaced when it has changed.
build_ui() {
  say "Building the UI"
  local fresh
  fresh=$(mktemp -d)
  npm run --silent build -- --logLevel warn --emptyOutDir --outDir "$fresh"
  diff -rq "$fresh" ui/dist >/dev/null 2>&1 || { rm -rf ui/dist && cp -r "$fresh" ui/dist; }
  rm -rf "$fresh"
}

# What `isolated` uses, and the end-to-end tests of both the command line and the window.
need_isolation() {
  need_packages xvfb xauth dbus dbus-x11 iproute2 procps
}

need_window_driver() {
  need_isolation
  need_packages webkit2gtk-driver xdotool scrot fonts-noto-cjk fonts-inter
  if [ ! -x "$TOOLS/bin/tauri-driver" ]; then
    say "Installing tauri-driver"
    cargo install tauri-driver@2.1.0 --locked --debug --quiet --root "$TOOLS" --target-dir "$TOOLS/build"
    rm -rf "$TOOLS/build"
  fi
}

# Runs a command on a display of its own and, where the system allows, with no network but loopback (some of the
# servers under test listen on every interface) and with mounts of its own (for a disk that can fill up).
isolated() {
  local offline=(env SAYSO_OWN_MOUNTS=1 unshare --net --mount --map-root-user sh -c 'ip link set lo up && exec "$@"' sh)
  "${offline[@]}" true 2>/dev/null || offline=()
  "${offline[@]}" xvfb-run --auto-servernum --server-args "-screen 0 1400x900x24" "$@"
}
