# Building for another platform. The scripts that do so source this file.

# Takes a target, the panic runtime that it uses, and any further packages of Debian's Rust. It adds
# rustup's target, and where that cannot be had, installs Debian's Rust to build the standard
# library. It sets `cargo` to the command, and `build_std` to its options: none with rustup's target.
# BUILD_STD=1 chooses Debian's Rust without asking rustup.
choose_cargo() {
  local -r triple=$1 panic_runtime=$2
  cargo=(cargo) build_std=()
  if [[ -z ${BUILD_STD:-} ]]; then
    [[ ! -d $(rustc --print target-libdir --target "$triple") ]] || return 0
    ! rustup target add "$triple" 2>/dev/null || return 0
  fi

  # Debian's Rust goes in /usr/bin, where it must not replace or hide the one in use.
  local -r folder=$(dirname "$(command -v cargo)")
  if ! command -v apt-get >/dev/null || [[ :${PATH%%"$folder"*} == *:/usr/bin:* || $folder -ef /usr/bin ]]; then
    echo "error: Rust needs the $triple target from \`rustup target add $triple\`; Debian's Rust cannot stand in here" >&2
    exit 1
  fi
  "$(dirname "${BASH_SOURCE[0]}")/../apt-install" rustc-web cargo-web rust-web-src "${@:3}"
  # Cargo looks for clippy in PATH before its own home only if PATH names that.
  cargo=(env PATH="/usr/bin:${CARGO_HOME:-$HOME/.cargo}/bin:$PATH" RUSTC=/usr/bin/rustc RUSTC_BOOTSTRAP=1 /usr/bin/cargo)
  build_std=("-Zbuild-std=std,$panic_runtime")
}
