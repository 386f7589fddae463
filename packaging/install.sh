#!/bin/sh
# Copies the Sineswarm plugins beside this script to your plugin folders, on Linux or macOS.
#
#   sh install.sh            installs them, in place of any older version
#   sh install.sh --remove   removes them, and leaves your presets
set -eu

fail() {
    echo "error: $1" >&2
    exit 1
}

here=$(CDPATH='' cd -- "$(dirname -- "$0")" && pwd)
system=$(uname -s)
[ -n "${HOME:-}" ] || fail "cannot find your home folder, since HOME is not set"
if [ "$system" = Darwin ]; then
    clap=$HOME/Library/Audio/Plug-Ins/CLAP
    vst3=$HOME/Library/Audio/Plug-Ins/VST3
else
    clap=$HOME/.clap
    vst3=$HOME/.vst3
fi

# Each step takes a bundle's name and the folder that it goes in.
each() {
    "$1" Sineswarm.clap "$clap"
    "$1" Sineswarm.vst3 "$vst3"
}

# macOS refuses to load what was downloaded and is not notarised.
clear_quarantine() {
    if [ "$system" = Darwin ]; then
        xattr -c -r "$1" || fail "cannot clear the quarantine mark from $1"
    fi
}

check() {
    [ -e "$here/$1" ] || fail "$1 is not beside this script; unpack the whole archive first"
}

stage() {
    mkdir -p "$2" || fail "cannot make $2"
    rm -rf "$2/Sineswarm.new" "$2/Sineswarm.old"
    cp -R "$here/$1" "$2/Sineswarm.new" || fail "cannot copy $1 to $2"
    clear_quarantine "$2/Sineswarm.new"
}

# Writing over a library that a running host has loaded would crash it, so the new one is renamed into place.
swap() {
    if [ -e "$2/$1" ] || [ -L "$2/$1" ]; then
        mv "$2/$1" "$2/Sineswarm.old" || fail "cannot replace $2/$1"
    fi
    mv "$2/Sineswarm.new" "$2/$1" || fail "cannot replace $2/$1"
    echo "Installed $2/$1"
}

# However the script ends, a folder holds the old bundle or the new one, and nothing else of ours.
tidy() {
    if [ -e "$2/Sineswarm.old" ] && [ ! -e "$2/$1" ]; then
        mv "$2/Sineswarm.old" "$2/$1" || return 0
    fi
    rm -rf "$2/Sineswarm.new" "$2/Sineswarm.old" || :
}

remove() {
    if [ -e "$2/$1" ] || [ -L "$2/$1" ]; then
        rm -rf "${2:?}/$1" || fail "cannot remove $2/$1"
        echo "Removed $2/$1"
    else
        echo "Nothing to remove at $2/$1"
    fi
}

case "$*" in
"")
    each check
    trap 'each tidy' EXIT
    trap 'exit 1' HUP INT TERM
    each stage
    each swap
    echo "Rescan the plugins in your DAW to find Sineswarm."
    if [ -f "$here/sineswarm" ]; then
        clear_quarantine "$here/sineswarm"
    fi
    ;;
--remove)
    each remove
    ;;
*)
    echo "Usage: sh install.sh [--remove]" >&2
    exit 2
    ;;
esac
