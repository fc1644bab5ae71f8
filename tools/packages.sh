# shellcheck shell=bash disable=SC2034
# The Debian packages that tools/dev needs for each job, and how it gets them.

library_packages=(libc6-dev libprotobuf-c-dev libuv1-dev libyaml-dev libjansson-dev librandom123-dev
    libxxhash-dev libm4ri-dev libsodium-dev libssl-dev libgsl-dev libglpk-dev libncurses-dev
    libmicrohttpd-dev libnl-route-3-dev libmatio-dev zlib1g-dev libcairo2-dev libfontconfig-dev libcmocka-dev)
build_packages=(gcc meson ninja-build pkg-config protobuf-c-compiler libsimde-dev python3-cffi python3-numpy
    "${library_packages[@]}")
live_packages=(iproute2 iputils-ping iperf3)
test_packages=(python3 python3-scipy python3-pytest python3-pytest-xdist python3-yaml python3-jsonschema
    python3-matplotlib python3-pandas python3-pyte socat groff-base tcsh poppler-utils fonts-liberation iproute2 iputils-ping)
lint_packages=(clang-format clang-tidy shellcheck python3-flake8 python3-mypy)
fuzz_packages=(clang libclang-rt-dev)
lab_packages=("${live_packages[@]}" nftables openssh-client openssh-server slurmctld slurmd slurm-client munge
    prometheus chromium tmux)
latex_packages=(texlive-fonts-recommended texlive-latex-base texlive-latex-recommended texlive-pictures)
cross_packages=(gcc-aarch64-linux-gnu libc6-dev-arm64-cross qemu-user)
package_packages=(build-essential clang debhelper debootstrap git lintian systemd
    patchelf python3-dev python3-mesonpy python3-venv)

is_installed() {
    [[ $(dpkg-query -W -f '${db:Status-Status}' "$1" 2>/dev/null) == installed ]]
}

as_root() {
    if ((EUID == 0)); then "$@"; else sudo "$@"; fi
}

# Without apt, all that can be checked is the tools and the libraries that come through
# pkg-config. Meson names any other that is missing or too old.
list_missing_without_apt() {
    local missing=() name
    for name in cc meson ninja pkg-config; do
        command -v "$name" >/dev/null || missing+=("$name")
    done
    command -v protoc-c >/dev/null || type protoc protoc-gen-c &>/dev/null ||
        missing+=("protoc-c (or protoc with protoc-gen-c)")
    for name in libuv libprotobuf-c yaml-0.1 jansson libxxhash libsodium libcrypto gsl ncursesw \
        libmicrohttpd libnl-route-3.0 matio zlib cairo-pdf fontconfig cmocka; do
        pkg-config --exists "$name" 2>/dev/null || missing+=("$name")
    done
    ((${#missing[@]})) || return 0
    echo "This system has no apt. Please install what is missing: ${missing[*]}" >&2
    echo "On Debian, this command would use: $*" >&2
    exit 2
}

install_packages() {
    if ! command -v apt-get >/dev/null || ! command -v dpkg-query >/dev/null; then
        list_missing_without_apt "$@"
        return
    fi
    local missing=() name
    for name in "$@"; do
        is_installed "$name" || missing+=("$name")
    done
    ((${#missing[@]})) || return 0
    if ((EUID != 0)) && ! command -v sudo >/dev/null; then
        echo "Please have root run: apt-get install ${missing[*]}" >&2
        exit 2
    fi
    echo "Installing ${missing[*]}" >&2
    as_root apt-get update -qq >&2
    as_root env DEBIAN_FRONTEND=noninteractive \
        apt-get install -y -qq --no-install-recommends "${missing[@]}" >&2
}
