# Sourced by the other scripts: make .venv, and install the checkout into it whenever pyproject.toml has changed.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
venv=$root/.venv
# Many containers set this, and then every process compiles its modules anew.
unset PYTHONDONTWRITEBYTECODE

find_python() {
  local candidate
  for candidate in "${PYTHON:-python3}" python3.15 python; do
    if "$candidate" -c 'import sys; sys.exit(sys.version_info < (3, 15))' 2>/dev/null; then
      echo "$candidate"
      return
    fi
  done
  echo "Fabricmap needs Python 3.15 or later. Install it, or set PYTHON to it." >&2
  return 1
}

# install [EXTRA [OPTION OF PIP]...]
install() {
  local extra=${1:-} python
  if [ ! -x "$venv/bin/pip" ]; then
    python=$(find_python)
    "$python" -m venv "$venv"
  fi
  if ! cmp -s "$root/pyproject.toml" "$venv/installed-$extra.toml"; then
    echo "Installing Fabricmap into .venv. This takes a minute or two, once." >&2
    "$venv/bin/python" -m pip install --quiet "${@:2}" --editable "$root${extra:+[$extra]}"
    cp "$root/pyproject.toml" "$venv/installed-$extra.toml"
    cp "$root/pyproject.toml" "$venv/installed-.toml"
  fi
  export PATH=$venv/bin:$PATH
}
