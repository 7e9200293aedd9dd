# shellcheck shell=bash
# Sourced after setup.bash: builds cmsenv, and the libraries that it needs, for other systems.
# All of a port is in build/ports/NAME. The libraries are static, and come from Debian 13's sources.

ports=${root:?}/build/ports

# Usage: write_tool PATH COMMAND...
write_tool() {
    local path=$1
    shift
    printf '#!/bin/sh\nexec %s"$@"\n' "$(printf '%q ' "$@")" >"$path"
    chmod +x "$path"
}

# Usage: port_start NAME
# Installs the port's compiler, and sets port, host and system. Fails if that needs micromamba.
port_start() {
    local triple compiler archiver
    port=$ports/$1 system=Linux
    case $1 in
    small) triple=x86_64-linux-gnu ;;
    cortex-m) triple=arm-none-eabi system=Generic ;;
    musl) triple=x86_64-linux-musl ;;
    manylinux) triple=x86_64-linux-gnu.2.17 ;;
    arm64) triple=aarch64-linux-gnu ;;
    macos) triple=aarch64-macos system=Darwin ;;
    freebsd) triple=x86_64-freebsd system=FreeBSD ;;
    wasi) triple=wasm32-wasi system=Generic ;;
    windows) triple=x86_64-w64-mingw32 system=Windows ;;
    esac
    host=${triple%%.*}
    install_packages build ports "$1" || exit
    if [[ $1 == wasi ]]; then
        compiler=(clang --target=wasm32-wasi) archiver=(llvm-ar)
    elif [[ $1 == windows ]]; then
        compiler=("$triple-gcc-posix") archiver=("$triple-ar")
    elif [[ $1 == arm64 ]]; then
        compiler=("$triple-gcc") archiver=("$triple-ar")
    elif [[ $1 == cortex-m ]]; then
        compiler=("$triple-gcc" -mcpu=cortex-m4 -mthumb --specs=rdimon.specs) archiver=("$triple-ar")
    elif [[ $1 == small ]]; then
        compiler=(gcc -fno-pie -no-pie -fno-asynchronous-unwind-tables) archiver=(ar)
    elif [[ $1 == musl ]]; then
        compiler=(musl-gcc) archiver=(ar)
    else
        conda_package zig=0.15.2 || return
        compiler=("$root/build/conda/zig/bin/zig" cc -target "$triple" -fno-sanitize=undefined)
        archiver=("$root/build/conda/zig/bin/zig" ar)
    fi
    mkdir -p "$port"/{bin,lib,include,licences}
    write_tool "$port/bin/cc" "${compiler[@]}"
    write_tool "$port/bin/ar" "${archiver[@]}"
    write_tool "$port/bin/ranlib" "${archiver[@]}" s
}

# Usage: apt_of_suite SUITE deb|deb-src
# Sets apt to a command that knows another suite of Debian, from the mirror that this system uses, and
# changes nothing outside build/ports.
apt_of_suite() {
    local folder=$ports/apt-$1-$2
    apt=(apt-get -o "Dir::Etc::SourceList=$folder/sources.list" -o Dir::Etc::SourceParts=/dev/null
        -o "Dir::State::Lists=$folder/lists" -o "Dir::Cache=$folder")
    mkdir -p "$folder/lists/partial"
    # shellcheck disable=SC2016
    echo "$2 [signed-by=/usr/share/keyrings/debian-archive-keyring.gpg]" \
        "$(apt-get indextargets --format '$(REPO_URI)' 'Label: Debian' | sed -n 1p) $1 main" >"$folder/sources.list"
    quietly "${apt[@]}" update
}

# Lets programs find Debian 13's libfips203, for ML-KEM. Debian 12 has no package, but can run that one.
use_libfips203() {
    local apt folder=$ports/libfips203
    if [[ ! -d $folder/usr ]]; then
        apt_of_suite trixie deb && mkdir -p "$folder" &&
            (cd "$folder" && quietly "${apt[@]}" download libfips203-0 && dpkg -x ./*.deb .) || return
    fi
    LD_LIBRARY_PATH=$(dirname "$(find "$folder" -name libfips203.so.0)")${LD_LIBRARY_PATH:+:$LD_LIBRARY_PATH}
    export LD_LIBRARY_PATH
}

# Usage: fetch_source PACKAGE
# Unpacks it, with Debian's patches, in build/ports/sources/PACKAGE.
fetch_source() {
    local apt folder=$ports/sources
    [[ -d $folder/$1 ]] && return
    mkdir -p "$folder"
    apt_of_suite trixie deb-src
    (cd "$folder" && quietly "${apt[@]}" source --download-only "$1" && rm -rf "$1.part" &&
        quietly dpkg-source -x "$1"_*.dsc "$1.part")
    # Two come without their configure scripts, and GMP without the manual that its makefiles name.
    [[ ! $1 =~ gmp|libsodium|jansson ]] || (cd "$folder/$1.part" && quietly autoreconf -fi)
    mv "$folder/$1.part" "$folder/$1"
}

# Usage: compile_archive NAME FILE...
compile_archive() {
    local name=$1
    shift
    printf '%s\n' "$@" | xargs -P "$(nproc)" -n 1 "$CC" "${flags[@]}" -I"$port/include" -w -c
    "$AR" rcs "$port/lib/lib$name.a" ./*.o
}

# Usage: configure_library SOURCE OPTION...
configure_library() {
    local folder=$1
    shift
    quietly "$folder/configure" --build="$(gcc -dumpmachine)" --host="$host" --prefix="$port" --libdir="$port/lib" \
        --disable-shared --disable-dependency-tracking CFLAGS="${flags[*]}" CPPFLAGS="-I$port/include" \
        LDFLAGS="-L$port/lib" CC_FOR_BUILD=gcc "$@"
}

# Usage: build_library PACKAGE SOURCE
build_library() {
    local make=(quietly make -j "$(nproc)") options=()
    case $1 in
    mbedtls)
        cp -r "$2"/include/{mbedtls,psa} "$port/include"
        cp "$root/tools/ports/mbedtls_config.h" "$port/include/mbedtls"
        [[ $host == x86_64* ]] || sed -i /AESNI/d "$port/include/mbedtls/mbedtls_config.h"
        # A device has fewer parts, and sets the allocator.
        [[ ! $port =~ (small|cortex-m)$ ]] ||
            sed -Ei '/AESNI|ARIA|[CO]FB|HKDF|BIGNUM|RSA|PKCS|OID|ASN1|ECP/d; $a#define MBEDTLS_PLATFORM_MEMORY' \
                "$port/include/mbedtls/mbedtls_config.h"
        compile_archive mbedcrypto "$2"/library/{aes,aesni,aria,asn1parse,asn1write,bignum,bignum_core,camellia,chacha20,chachapoly,cipher,cipher_wrap,constant_time,des,ecp,ecp_curves,gcm,hkdf,md,md5,oid,pkcs5,platform,platform_util,poly1305,rsa,rsa_alt_helpers,sha1,sha256,sha512,version}.c
        ;;
    zlib)
        cp "$2"/{zlib,zconf}.h "$port/include"
        compile_archive z "$2"/{adler32,crc32,inffast,inflate,inftrees,zutil}.c
        ;;
    libsodium)
        [[ $host != wasm* ]] || options=(--without-pthreads --disable-asm)
        # zig builds its C library again for each of these flags, which only speed up what cmsenv does not use.
        options+=(ax_cv_check_cflags___m{mmx,sse2,sse3,ssse3,sse4_1,avx,avx2,avx512f,aes,pclmul,rdrnd}"=no")
        configure_library "$2" --disable-ssp --disable-pie "${options[@]}"
        "${make[@]}" -C src install
        ;;
    gmp)
        configure_library "$2" --enable-fat --with-pic
        "${make[@]}" && "${make[@]}" install
        ;;
    nettle)
        [[ $host == x86_64-linux* ]] || options=(--disable-assembler --disable-fat)
        [[ -f $port/lib/libgmp.a ]] || options+=(--disable-public-key)
        configure_library "$2" --disable-documentation --disable-openssl "${options[@]}"
        "${make[@]}" install-headers install-static
        ;;
    jansson)
        configure_library "$2"
        "${make[@]}" -C src install
        ;;
    esac
}

# Usage: port_libraries PACKAGE...
port_libraries() {
    local package flags=(-O2 -ffunction-sections -fdata-sections)
    if [[ $host == wasm* ]]; then flags=(-Os -D_WASI_EMULATED_SIGNAL); elif [[ $system =~ Linux|Darwin|FreeBSD ]]; then flags+=(-fPIC); fi
    for package in "$@"; do
        [[ -f $port/licences/$package ]] && continue
        echo "Building $package for $host" >&2
        fetch_source "$package"
        rm -rf "$port/work" && mkdir "$port/work"
        (
            cd "$port/work" || exit
            export CC=$port/bin/cc AR=$port/bin/ar RANLIB=$port/bin/ranlib
            build_library "$package" "$ports/sources/$package"
        )
        cp "$ports/sources/$package/debian/copyright" "$port/licences/$package"
    done
}

# Usage: port_build [CMAKE_OPTION]...
# The result is in $port/build, or the folder that the variable variant names. The variable libraries names another port to take them from.
port_build() {
    local runtime
    runtime=$(dirname "$(command -v asn1c)")/../share/asn1c
    build "ports/${port##*/}/${variant:-build}" -DBUILD_TESTING=OFF -DCMSENV_LINK=ON -DCMSENV_WERROR=ON -DCMAKE_SYSTEM_NAME="$system" \
        -DCMAKE_C_COMPILER="$port/bin/cc" -DCMAKE_AR="$port/bin/ar" -DCMAKE_RANLIB="$port/bin/ranlib" \
        -DCMAKE_FIND_ROOT_PATH="${libraries:-$port}" -DCMAKE_PREFIX_PATH=/ -DASN1C_RUNTIME_DIR="$runtime" \
        -DCMAKE_FIND_ROOT_PATH_MODE_{INCLUDE,LIBRARY}=ONLY "$@"
}

# What the wheel and the static command hold.
bundled=(mbedtls zlib libsodium jansson gmp nettle)

port_static_command() {
    port_libraries "${bundled[@]}"
    target=cmsenv_command port_build -DCMAKE_EXE_LINKER_FLAGS="-static -s"
}

# shellcheck disable=SC2034
wasi_libraries=(-lmbedcrypto -lsodium -lnettle -ljansson -lz -lwasi-emulated-signal "-Wl,-z,stack-size=1048576,--stack-first")

wasi_packages=(mbedtls zlib libsodium nettle jansson)

port_wasi_library() {
    port_libraries "${wasi_packages[@]}"
    port_build -DCMAKE_BUILD_TYPE=MinSizeRel -DCMSENV_WORKBENCH=OFF
}
