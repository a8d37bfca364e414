# The set-up that the test scripts share. They source it from the root of the checkout.

# Absolute, so that builds in other folders reuse the dependencies compiled here.
mkdir -p "${CARGO_TARGET_DIR:=target}"
CARGO_TARGET_DIR=$(cd "$CARGO_TARGET_DIR" && pwd)
export CARGO_TARGET_DIR
# Mesa complains on every start without this.
export XDG_RUNTIME_DIR="${XDG_RUNTIME_DIR:-${TMPDIR:-/tmp}}"

declare -r python_profile=$PWD/scripts/lib/python-profile.toml

adepbx() { "$binary" "$@"; }

# Whether a line of `adepbx devices` matches the pattern.
lists() { adepbx devices 2>/dev/null | grep -E "$1" >/dev/null; }

# Builds the tests with the given cargo options, and installs a Vulkan adapter if Linux has none.
# It sets `binary`, and `filter` to the test options that leave out what this machine cannot run.
build_tests() {
  # Built along with the tests: on its own it would compile wgpu again, with other features.
  binary=$(cargo test --locked "$@" --no-run --message-format=json-render-diagnostics |
    sed -n 's|.*"executable":"\([^"]*/adepbx\)".*|\1|p')
  if [[ $(uname) == Linux ]] && ! WGPU_BACKEND=vulkan lists '^0 '; then
    scripts/apt-install mesa-vulkan-drivers libvulkan1
  fi
  adepbx devices

  filter=(--include-ignored)
  if [[ ! -f /usr/share/vulkan/icd.d/radeon_icd.x86_64.json ]]; then
    echo "there is no RADV driver to pose as a card, so the test that needs one is left out"
    filter+=(--skip a_card_gets_only_large_work)
  fi
  if ! lists '^0 .* f64 '; then
    echo "the adapter has no f64, so the tests named f64_* are left out"
    filter+=(--skip f64_)
  fi
}

# Enters a virtual environment under the target folder that has the development tools.
activate_python() {
  local -r venv=$CARGO_TARGET_DIR/python/venv
  if [[ ! -x $venv/bin/pip ]]; then
    python3 -c 'import ensurepip' 2>/dev/null || scripts/apt-install python3-venv
    python3 -m venv --clear "$venv"
  fi
  source "$venv/bin/activate"
  pip install --quiet --requirement python/requirements-dev.txt
}

# Builds the Python package into that environment.
build_python() {
  activate_python
  # Clippy lints as it compiles. On its own it would go through every dependency a second time.
  RUSTC_WORKSPACE_WRAPPER=clippy-driver maturin develop --locked --config "$python_profile" \
    --manifest-path python/Cargo.toml -- -D warnings
}
