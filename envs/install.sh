#!/bin/sh
# Makes .venv and installs packages in it. The Makefile calls this, in the project's folder:
#
#   install.sh packages   Make .venv unless it is usable, and install the pins and ripadm
#   install.sh tools      Add the tools for tests and linting
#   install.sh check BIN  Succeed if the installation in the folder BIN still works
#
# The variable PYTHON may name the Python to use. This is a shell script because the machine may
# have no Python that works.
set -eu
export PYTHONSAFEPATH=1 # or a file such as random.py in this folder would hide Python's own

SUPPORTED="Python 3.11 to 3.14"
VERSIONS="3.14 3.13 3.12 3.11" # in order of preference
# Snakemake needs the package immutables, which has no wheel for this version and must be compiled.
WITHOUT_WHEELS=3.14
NEEDS_A_COMPILER="Python $WITHOUT_WHEELS needs a C compiler and Python's headers to install immutables, which Snakemake uses."
LOG=.venv/install.log

PYTHON=${PYTHON:-}
# The last two folders are where the commands of `command_to_get_uv` put it.
UV=$(PATH="$PATH:${HOME:-}/.local/bin:${HOME:-}/.local/uv/bin" && command -v uv) || UV=""

fail() {
	echo "$1" >&2
	exit 1
}

# Run PYTHON as a recipe of make would: it may have arguments, quotes or a ~.
named_python() {
	eval "$PYTHON" '"$@"'
}

# ---- Judging a Python

# Print the version, such as 3.13, of the Python that the command $1 starts. Fail if that does not
# run, or if the pins have no wheels for it, as for PyPy and free-threaded builds.
supported_version() {
	"$1" -c '
import platform, sys, sysconfig
version = "%d.%d" % sys.version_info[:2]
is_standard = platform.python_implementation() == "CPython"
is_free_threaded = sysconfig.get_config_var("Py_GIL_DISABLED")
if version not in sys.argv[1].split() or not is_standard or is_free_threaded:
    sys.exit(1)
print(version)
' "$VERSIONS" 2>/dev/null </dev/null
}

is_supported() {
	supported_version "$1" >/dev/null
}

# Debian ships ensurepip separately, and a Python that was compiled in place may lack ssl.
can_get_pip() {
	"$1" -c 'import ensurepip, ssl, venv' >/dev/null 2>&1 </dev/null
}

# Succeed if the Python $1 can compile an extension, with the compiler that pip would call.
can_compile() {
	"$1" -c '
import os, shlex, subprocess, sysconfig
compiler = shlex.split(os.environ.get("CC") or sysconfig.get_config_var("CC"))
options = ["-I", sysconfig.get_path("include"), "-fsyntax-only", "-x", "c", "-"]
subprocess.run(compiler + options, input=b"#include <Python.h>", check=True)
' >/dev/null 2>&1 </dev/null
}

can_install_the_pins() {
	[ "$(supported_version "$1")" != "$WITHOUT_WHEELS" ] || can_compile "$1"
}

# Succeed if PYTHON asks for a supported version other than that of the Python $1.
another_version_is_wanted() {
	[ -n "$PYTHON" ] || return 1
	wanted=$(supported_version named_python) || return 1
	[ "$wanted" != "$(supported_version "$1")" ]
}

# ---- Making .venv

# Fail if .venv is missing or half made, if its Python is gone or unfit, or if the project was moved.
venv_is_usable() {
	[ -f .venv/bin/activate ] || return 1
	is_supported .venv/bin/python || return 1
	can_install_the_pins .venv/bin/python || .venv/bin/python -c 'import immutables' 2>/dev/null || return 1
	if [ ! -e .venv/bin/pip ]; then # `uv venv` leaves pip out
		.venv/bin/python -m ensurepip --default-pip >/dev/null 2>&1 || return 1
	fi
	.venv/bin/pip --version >/dev/null 2>&1
}

# Run a command that makes .venv. If it fails, `venv_error` holds the last line that it printed.
make_venv_by() {
	if [ -e .venv ]; then
		echo "Replacing .venv, which is incomplete or was made for another Python or folder."
	fi
	rm -rf .venv
	if printed=$("$@" .venv 2>&1 </dev/null); then
		return 0
	fi
	venv_error=$(printf '%s\n' "$printed" | tail -n 1 | sed 's/^ *//')
	rm -rf .venv
	return 1
}

# List the installed Pythons, one to a line, with the user's own python3 first. All of PATH is
# searched, because an inactive shim of pyenv can hide a Python that works.
installed_pythons() (
	echo python3
	for version in $VERSIONS; do
		echo "$PATH" | tr : '\n' | sed "s|\$|/python$version|"
	done
	pyenv_root=${PYENV_ROOT:-${HOME:-}/.pyenv}
	for version in $VERSIONS; do
		printf '%s\n' "$pyenv_root/versions/$version"*/bin/python3
	done
)

make_venv_with_installed_python() {
	while read -r python; do
		is_supported "$python" && can_get_pip "$python" || continue
		if ! can_install_the_pins "$python"; then
			lacks_a_compiler=true
		elif make_venv_by "$python" -m venv; then
			return 0
		fi
	done <<-END
		$(installed_pythons)
	END
	return 1
}

make_venv_with_named_python() {
	way_out="Leave PYTHON unset, and make looks for a Python that works."
	is_supported named_python || fail "PYTHON=$PYTHON does not start $SUPPORTED. $way_out"
	can_get_pip named_python || fail "PYTHON=$PYTHON lacks ensurepip, ssl or venv. $way_out"
	can_install_the_pins named_python || fail "$NEEDS_A_COMPILER Install them, or name another PYTHON."
	make_venv_by named_python -m venv || fail "PYTHON=$PYTHON could not make .venv ($venv_error). $way_out"
}

make_venv_with_uv() {
	request="cpython>=3.11,<3.15"
	if $lacks_a_compiler || ! command -v "${CC:-cc}" >/dev/null; then
		request="cpython>=3.11,<$WITHOUT_WHEELS"
	fi
	echo "Asking uv for $request, which it may have to download."
	make_venv_by "$UV" venv --quiet --seed --no-project --python "$request" ||
		fail "uv could not provide $SUPPORTED ($venv_error). Install one, and run: make PYTHON=/path/to/it"
}

# Print a command that needs no root. A plain `pip install uv` is refused by many systems.
command_to_get_uv() {
	if can_get_pip python3; then
		echo "python3 -m venv ~/.local/uv && ~/.local/uv/bin/pip install uv"
	elif command -v curl >/dev/null; then
		echo "curl -LsSf https://astral.sh/uv/install.sh | sh"
	else
		echo "wget -qO- https://astral.sh/uv/install.sh | sh"
	fi
}

make_venv() {
	venv_error=""
	lacks_a_compiler=false
	if [ -n "$PYTHON" ]; then
		make_venv_with_named_python
	elif make_venv_with_installed_python; then
		return 0
	elif [ -n "$UV" ]; then
		make_venv_with_uv
	elif [ -n "$venv_error" ]; then
		fail "Python could not make .venv ($venv_error). Mend that, and run make again."
	elif $lacks_a_compiler; then
		fail "$NEEDS_A_COMPILER Install them, or an earlier Python. To have uv provide one, run: $(command_to_get_uv) && make"
	else
		fail "Found no $SUPPORTED that can make .venv. To have uv provide one, run: $(command_to_get_uv) && make"
	fi
}

# ---- Installing

# uv does not read pip's settings, so it would go past a site's own package index.
pip_has_its_own_index() {
	.venv/bin/python -m pip config list 2>/dev/null | grep -Eq '\.(index-url|no-index)='
}

choose_installer() {
	if [ -n "$UV" ] && ! pip_has_its_own_index; then
		installer=uv
	else
		installer=pip
	fi
}

# Install what the arguments name. What the installer prints goes to the log.
install() {
	if [ "$installer" = uv ]; then
		# pip compiles too. Without that, the first jobs would each compile what they import.
		if "$UV" pip install --python .venv/bin/python --compile-bytecode "$@" >>"$LOG" 2>&1; then
			return 0
		fi
		echo "uv failed, as $LOG shows. Installing with pip instead."
		installer=pip
	fi
	if ! .venv/bin/python -m pip install --quiet --disable-pip-version-check "$@" >>"$LOG" 2>&1; then
		tail -n 5 "$LOG" >&2
		fail "pip could not install the packages; $LOG has all that it said. Mend that, and run make again."
	fi
}

case ${1:-} in
packages)
	if ! venv_is_usable || another_version_is_wanted .venv/bin/python; then
		make_venv
	fi
	choose_installer
	echo "Installing the pinned packages in .venv, for $(.venv/bin/python --version), with $installer."
	: >"$LOG"
	install --requirement envs/requirements.txt
	install --no-deps --editable .
	;;
tools)
	choose_installer
	echo "Installing the tools for tests and linting in .venv, with $installer."
	install --requirement envs/requirements-dev.txt
	;;
check)
	# A bare `import ripadm` would succeed after a move, since .venv has a data folder of that name.
	"$2/python" -I -c 'from ripadm import __version__' 2>/dev/null || exit 1
	! another_version_is_wanted "$2/python"
	;;
*)
	fail "Give one of: packages, tools, check BIN"
	;;
esac
