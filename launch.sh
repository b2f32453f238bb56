#!/usr/bin/env bash
# Sets up an environment in .venv, and then:
#   ./launch.sh                                  trains quick_2x2 and reports on it
#   ./launch.sh test [PYTEST ARGUMENTS]          runs ruff, mypy and the tests
#   ./launch.sh docs                             builds the manual as a site, in build/site
#   ./launch.sh CONFIG [SEED...] [-- OVERRIDES]  trains each seed, and reports mean and spread
# PYTHON names the interpreter to use, NNGAMES_VENV another folder than .venv, and NNGAMES_EXTRAS
# adds extras such as cuda13 or tpu.
set -euo pipefail

root=$(cd "$(dirname "${BASH_SOURCE[0]}")" && pwd)
venv=${NNGAMES_VENV:-$root/.venv}
[[ $venv == /* ]] || venv=$PWD/$venv
python=$venv/bin/python

fail() {
  echo "Error: $*" >&2
  exit 1
}

identify() {
  "$1" -c 'import sys; print(sys.base_prefix, sys.version)' 2>/dev/null
}

make_environment() {
  local candidate
  for candidate in ${PYTHON:-python3 python python3.14 python3.13 python3.12 python3.11}; do
    if "$candidate" -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null; then
      "$candidate" -m venv "$venv" && return
      fail "$candidate cannot make an environment. Install its venv module (python3-venv)."
    fi
  done
  fail "Found no Python 3.11 or later. Install one, or name it in PYTHON."
}

# Installs once for each set of extras, and again when pyproject.toml or the folder changes.
set_up() {
  local extras=${1:-}${1:+${NNGAMES_EXTRAS:+,}}${NNGAMES_EXTRAS:-}
  local stamp=$venv/installed-$extras
  local wanted
  wanted="$root $(cksum <"$root/pyproject.toml")"
  if [[ -n ${PYTHON:-} && -x $python && $(identify "$PYTHON") != "$(identify "$python")" ]]; then
    identify "$PYTHON" >/dev/null || fail "PYTHON=$PYTHON does not run. Correct it, or unset it."
    fail "$venv was made with another Python than $PYTHON. Remove it, or unset PYTHON."
  fi
  if [[ -x $python && -f $stamp && $(<"$stamp") == "$wanted" ]]; then return; fi
  echo "Setting up $venv" >&2
  "$python" -m pip --version >/dev/null 2>&1 || make_environment
  "$python" -m pip install --no-compile --editable "$root${extras:+[$extras]}" \
    >"$venv/pip.log" 2>&1 || {
    if grep -q "No matching distribution found for jaxlib" "$venv/pip.log"; then
      fail "pip found no jaxlib for $("$python" -V) on this system. There is none for an Intel" \
        "Mac. Otherwise check the network, or remove $venv and name another Python in PYTHON."
    fi
    tail -n 15 "$venv/pip.log" >&2
    fail "The installation failed. The whole log is $venv/pip.log."
  }
  # pip would compile on one core, and the libraries' own tests too. Bytecode only saves time.
  "$python" -m compileall -qq -j 0 -x 'site-packages/.*/tests/' "$venv/lib" \
    "$root/nngames" "$root/experiments" >>"$venv/pip.log" 2>&1 || true
  echo "$wanted" >"$stamp"
}

case ${1:-} in
  -h | --help)
    sed -n '2,8s/^# //p' "${BASH_SOURCE[0]}"
    ;;
  test)
    shift
    set_up test
    cd "$root"
    "$python" -m ruff check .
    "$python" -m ruff format --check .
    "$python" -m mypy
    exec "$python" -m pytest --numprocesses=2 --dist=worksteal "$@"
    ;;
  docs)
    set_up docs
    cd "$root"
    "$python" -m sphinx --fail-on-warning --fresh-env --quiet --conf-dir docs . build/site
    echo "Open $root/build/site/index.html in your browser."
    ;;
  *)
    config=quick_2x2
    if [[ $# -gt 0 && $1 != -* ]]; then config=$1 && shift; fi
    seeds=
    while [[ $# -gt 0 && $1 != --* ]]; do
      [[ $1 =~ ^[0-9]+$ ]] || fail "'$1' is not a seed. Use: ./launch.sh CONFIG SEED... -- OVERRIDES"
      seeds+=${seeds:+,}$1
      shift
    done
    if [[ ${1:-} == -- ]]; then shift; fi
    set_up
    if [[ -z $seeds ]]; then exec "$python" -P -m nngames train --config="$config" "$@"; fi
    exec "$python" -P -m nngames sweep --config="$config" --seeds="$seeds" "$@"
    ;;
esac
