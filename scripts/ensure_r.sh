#!/bin/sh
# Gives the Python in $1 a working rpy2, quantreg and fracdiff, from Debian if they are missing and we may.
# Going without is not an error here: the tests decide whether they need R.
python=$1

rpy2_works() { "$python" -c 'import rpy2.robjects' >/dev/null 2>&1; }

has_packages() { Rscript -e 'loadNamespace("quantreg"); loadNamespace("fracdiff")' >/dev/null 2>&1; }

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
    "$python" -m pip install --quiet --no-cache-dir --constraint constraints.txt --editable '.[r]' &&
        rpy2_works
}

has_r() {
    rpy2_works || install_rpy2 ||
        { install_debian r-base-core r-base-dev libtirpc-dev && install_rpy2; }
}

{ has_r && { has_packages || install_debian r-cran-quantreg r-cran-fracdiff; }; } || cat <<END
R, quantreg, fracdiff or rpy2 is not available, so tslit will be checked against R's recorded answers.
For the live comparison, install R and run "make test" again:
  Debian, Ubuntu:  sudo apt-get install r-base-core r-base-dev libtirpc-dev r-cran-quantreg r-cran-fracdiff
  macOS:           brew install r, then install.packages(c("quantreg", "fracdiff")) in R
  conda:           conda env create -f environment.yml
END
