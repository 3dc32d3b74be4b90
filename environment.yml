# conda env create -f environment.yml && conda activate tslit
name: tslit
channels:
  - conda-forge
dependencies:
  - python>=3.11
  - r-base>=4.2
  - pip
  - click>=8.2
  - h5netcdf>=1.6
  - h5py>=3.12
  - ipykernel>=6.29
  - jinja2>=3.1
  - joblib>=1.4
  - jupyterlab>=4.2
  - latex2mathml>=3.77
  - matplotlib>=3.9
  - mistune>=3.1
  - mpmath>=1.3
  - mypy>=1.15
  - nbclient>=0.10
  - nbconvert>=7.16
  - nbformat>=5.10
  - nbval>=0.11
  - numba>=0.61
  - numpy>=2.0
  - pandas>=2.2
  - pygments>=2.18
  - pytest>=8.3
  - pyyaml>=6.0
  - rpy2>=3.5.11,<3.6
  - ruff>=0.12
  - scipy>=1.15
  - statsmodels>=0.14.4
  - threadpoolctl>=3.5
  - tqdm>=4.66
  - xarray>=2025.6
  - pip:
      - --editable .
