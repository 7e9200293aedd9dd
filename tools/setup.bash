# shellcheck shell=bash
# Sourced by the scripts in tools/ and .ci/: installs what is missing, and builds.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)

# Debian's own Python is the one that sees Debian's Python packages.
python=$(PATH=/usr/bin:$PATH command -v python3 || echo /usr/bin/python3)
export python

# shellcheck disable=SC2034
tsc_options=(--checkJs --allowJs --strict --target es2020 --module es2020 --moduleResolution node --lib "es2020,dom,dom.iterable"
    --typeRoots "$root/src/js")

packages_for() {
    case $1 in
    build)
        echo gcc libc6-dev make cmake asn1c libmbedtls-dev libsodium-dev nettle-dev libgcrypt20-dev \
            libtomcrypt-dev libp11-kit-dev libjansson-dev zlib1g-dev
        # Debian 12 has no package of it.
        if grep -qsE '^VERSION_ID="(1[3-9]|[2-9][0-9])"' /etc/os-release; then echo libfips203-0; fi
        ;;
    test)
        echo libcriterion-dev g++ pkg-config valgrind openssl gpgsm gpg-agent python3 python3-pytest \
            python3-pytest-xdist python3-cryptography python3-asn1crypto python3-jsonschema libbcpkix-java libgoogle-gson-java default-jdk-headless softhsm2 libnss3-tools \
            openssh-client python3-jwcrypto xz-utils zstd bzip2 lz4 zip unzip libarchive-tools parallel rsync mypy jq
        ;;
    servers) echo dovecot-imapd hiera-eyaml libwolfssl-dev ;;
    fuzz) echo clang libclang-rt-dev llvm python3 python3-cryptography openssl ;;
    lint) echo clang-format clang-tidy shellcheck flake8 mypy libssl-dev mingw-w64-x86-64-dev eslint node-typescript ;;
    package) echo git file dpkg-dev pkg-config openssl python3-pip python3-setuptools python3-wheel ;;
    bench) echo python3 python3-cryptography openssl libssl-dev age time ;;
    compat) echo git abigail-tools python3 python3-pytest ;;
    prove) echo gcc frama-c-base ;;
    debootstrap) echo debootstrap ;;
    ports) echo dpkg-dev debian-archive-keyring m4 autoconf automake libtool bzip2 xz-utils openssl python3 ;;
    wasi) echo clang lld llvm wasi-libc libclang-rt-dev-wasm32 ;;
    js) echo binaryen nodejs node-typescript ;;
    npm) echo npm ;;
    examples) echo golang-go libjna-java default-jdk-headless rustc rust-clippy pkg-config ;;
    windows) echo gcc-mingw-w64-x86-64-posix ;;
    wine) echo wine wine64 ;;
    musl) echo musl-tools ;;
    arm64) echo gcc-aarch64-linux-gnu libc6-dev-arm64-cross ;;
    small) echo gcc ;;
    cortex-m) echo gcc-arm-none-eabi libnewlib-arm-none-eabi qemu-system-arm ;;
    qemu) echo qemu-user ;;
    node) echo nodejs ;;
    browser) echo chromium chromium-driver python3-selenium python3-pytest fonts-dejavu-core ;;
    firefox) echo firefox-esr ;;
    page) echo esbuild ;;
    esac
}

as_root() {
    if ((EUID == 0)); then "$@"; else sudo "$@"; fi
}

# Usage: install_packages GROUP...
install_packages() {
    local group package wanted=() missing=()
    for group in "$@"; do
        read -ra wanted -d '' < <(printf '%s ' "${wanted[@]}" && packages_for "$group") || true
    done
    if ! command -v apt-get >/dev/null || ! command -v dpkg-query >/dev/null; then
        echo "There is no apt here. These Debian packages, or their equals, are needed: ${wanted[*]}" >&2
        return 0
    fi
    local installed
    installed=$(dpkg-query -W -f '${db:Status-Status} ${Package}\n' "${wanted[@]}" 2>/dev/null || true)
    for package in "${wanted[@]}"; do
        [[ $'\n'$installed$'\n' == *$'\n'"installed $package"$'\n'* ]] || missing+=("$package")
    done
    ((${#missing[@]})) || return 0
    echo "Installing: ${missing[*]}" >&2
    quietly as_root apt-get update || true
    quietly as_root env DEBIAN_FRONTEND=noninteractive apt-get -o DPkg::Lock::Timeout=300 install -y \
        --no-install-recommends "${missing[@]}"
}

# Runs a command away from the caller's streams, and shows its output only if it fails.
quietly() {
    local output
    output=$("$@" 2>&1 </dev/null) || {
        echo "$output" >&2
        return 1
    }
}

# Usage: build NAME [CMAKE_OPTION]...
# The result is in build/NAME. If CMakePresets.json has that name, its options come first. The variable target
# narrows the build, and source names another source tree.
build() {
    local folder=$root/build/$1 preset=() key
    if grep -q "\"name\": \"$1\"" "$root/CMakePresets.json"; then preset=(--preset "$1"); fi
    shift
    key="$root $* $(cksum <"$root/CMakePresets.json")"
    mkdir -p "$folder"
    (
        # Both ends of a pipeline may be tools/run.
        flock 9
        if [[ ! -f $folder/configured || $(<"$folder/configured") != "$key" ]]; then
            echo "Building in $folder" >&2
            rm -f "$folder/CMakeCache.txt"
            quietly cmake -S "${source:-$root}" -B "$folder" "${preset[@]}" -DCMAKE_RULE_MESSAGES=OFF "$@" || exit
            echo "$key" >"$folder/configured"
        fi
        quietly cmake --build "$folder" --parallel "$(nproc)" --target "${target:-all}"
    ) 9>"$folder/lock"
}

# Usage: build_release VERSION COMMIT NAME [CMAKE_OPTION]...
# Builds an earlier release in build/NAME. Fails if the history does not have it.
build_release() {
    local tree=$root/build/source-$1
    if [[ ! -d $tree ]]; then
        git -C "$root" cat-file -e "$2^{commit}" 2>/dev/null || return
        mkdir -p "$tree.part"
        git -C "$root" archive "$2" | tar -C "$tree.part" -x
        mv "$tree.part" "$tree"
    fi
    source=$tree build "${@:3}" -DBUILD_TESTING=OFF || exit
}

# Usage: bootstrap_debian RELEASE FOLDER [OPTION]...
# Makes a bare system, from the mirror that this machine's apt uses.
bootstrap_debian() {
    local mirror
    install_packages debootstrap
    # shellcheck disable=SC2016 # apt expands this itself.
    mirror=$(apt-get indextargets --no-release-info --format '$(REPO_URI)' | grep -v security | sed -n 1p)
    quietly as_root debootstrap --variant=minbase "${@:3}" "$1" "$2" "$mirror"
}

# Usage: conda_package NAME[=VERSION] [FOLDER]
# Installs a package of conda-forge in build/conda/FOLDER, which is by default its name. Fails, and says why, without micromamba.
conda_package() {
    local folder=$root/build/conda/${2:-${1%%=*}}
    [[ -d $folder/conda-meta ]] && return
    if ! command -v micromamba >/dev/null; then
        echo "SKIPPED: $1 needs micromamba, which is conda-forge's package of that name." >&2
        return 1
    fi
    quietly micromamba create -y -p "$folder" -c conda-forge --override-channels "$1"
}
