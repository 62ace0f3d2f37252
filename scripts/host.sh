# Which FreeCAD the scripts use, and where its parts lie. They read this file, after setting $root.
#
# FREECAD is 1.1 or weekly, both from conda-forge, or debian for the one that Debian or Ubuntu has. Unset, it is 1.1
# where micromamba, mamba or conda is at hand.

conda=
for program in micromamba mamba conda "${MAMBA_EXE:-}" "${CONDA_EXE:-}"; do
    if conda=$(command -v "$program"); then break; fi
done
if [ -n "$conda" ]; then : "${FREECAD:=1.1}"; else : "${FREECAD:=debian}"; fi

fail() {
    echo "$@" >&2
    exit 1
}

# use_host NAME: sets $prefix, under which that FreeCAD and its Python are installed, and $venv, which adds the tools.
use_host() {
    case $1 in
    debian)
        prefix=/usr venv=$root/.venv
        unset FREECAD_LIB
        ;;
    1.1 | weekly)
        # Each takes 4 GB, so all clones share it.
        prefix=${XDG_CACHE_HOME:-$HOME/.cache}/envelope/freecad-$1 venv=$root/.venv-$1
        export FREECAD_LIB="$prefix/lib"
        ;;
    *) fail "FREECAD must be 1.1, weekly or debian, not '$1'." ;;
    esac
}
