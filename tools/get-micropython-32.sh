#!/bin/sh
# Unpacks Debian's 32-bit MicroPython into the folder $1, with the launcher $1/micropython.
# Objects are twice as large on 64 bits, so only this build can say what the ESP32's heap holds.
set -eu
if [ "$(uname -m)" != x86_64 ] || [ "$(id -u)" != 0 ] || ! command -v apt-get >/dev/null; then
    echo "32-bit MicroPython needs root on x86-64 Debian or Ubuntu; going on without it" >&2
    exit 1
fi
command -v debootstrap >/dev/null || { apt-get update -qq && apt-get install -y -qq debootstrap; }
mkdir -p "$1"
debootstrap --arch=i386 --variant=minbase --include=micropython trixie "$1/root" >/dev/null
cat > "$1/micropython" <<'END'
#!/bin/sh
root=${0%/*}/root
libraries=$root/usr/lib/i386-linux-gnu
exec "$libraries/ld-linux.so.2" --library-path "$libraries" "$root/usr/bin/micropython" "$@"
END
chmod +x "$1/micropython"
