#!/bin/sh
# Gives the Python in $1 a working rpy2, and R the packages named after it, from Debian if they
# are missing and we may.
# Going without is not an error here: the tests decide whether they need R.
python=$1
shift
packages=$*

rpy2_works() { "$python" -c 'import rpy2.robjects' >/dev/null 2>&1; }

has_packages() { Rscript -e 'for (name in commandArgs(TRUE)) loadNamespace(name)' $packages >/dev/null 2>&1; }

install_debian() {
    command -v apt-get >/dev/null || return 1
    as_root=
    if [ "$(id -u)" != 0 ]; then
        as_root="sudo -n"
        $as_root true 2>/dev/null || return 1
    fi
    echo "Installing from Debian's packages: $*"
    $as_root apt-get update -qq
    $as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends \
        "$@" >/dev/null
}

install_rpy2() {
    command -v R >/dev/null || return 1
    # No cached wheel: rpy2 must be built against this machine's R.
    "$python" -m pip install --quiet --no-cache-dir --constraint constraints.txt rpy2 &&
        rpy2_works
}

debian_packages=$(printf "r-cran-%s " $packages)

has_r() {
    rpy2_works || install_rpy2 ||
        { install_debian r-base-core r-base-dev libtirpc-dev && install_rpy2; }
}

{ has_r && { has_packages || install_debian $debian_packages; }; } || cat <<END
R, rpy2 or one of R's packages ($packages) is not available. The tests will use R's recorded answers,
and the benchmarks cannot run. For the live comparison, install R and run make again:
  Debian, Ubuntu:  sudo apt-get install r-base-core r-base-dev libtirpc-dev $debian_packages
  macOS:           brew install r, then install.packages() in R for: $packages
  conda:           conda env create -f environment.yml
END
