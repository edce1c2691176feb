# conda env create -f environment.yml
name: rc-reliability-workbook
channels:
  - conda-forge
dependencies:
  - python>=3.11
  - cloudpickle>=3.0
  - ipykernel>=6.29
  - ipywidgets>=8.1
  - jupyterlab>=4.2
  - matplotlib>=3.10
  - nbclient>=0.10
  - nbconvert>=7.16
  - numpy>=2.0
  - openpyxl>=3.1
  - pandas>=2.2
  - scipy>=1.15
  - tqdm>=4.66
  - pip
  - pip:
      - latex2mathml>=3.77
      - -e .
