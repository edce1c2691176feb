# conda env create -f environment.yml
name: rc-reliability-workbook
channels:
  - conda-forge
dependencies:
  - python>=3.11
  - cloudpickle>=3.0
  - docutils>=0.21
  - fonttools>=4.50
  - ipykernel>=6.29
  - ipython>=8.24
  - ipywidgets>=8.1
  - jupyter_client>=8.6
  - jupyterlab>=4.2
  - matplotlib-base>=3.10
  - myst-nb>=1.4
  - nbclient>=0.10
  - nbformat>=5.10
  - nbval>=0.11
  - nh3>=0.3
  - numpy>=2.0
  - openpyxl>=3.1
  - pandas>=2.2.2
  - pandoc>=3.9
  - pillow>=10.3
  - pint>=0.24.4
  - platformdirs>=4.2
  - psutil>=5.9.8
  - python-pptx>=1.0.2
  - scipy>=1.15
  - sphinx>=9.0
  - tqdm>=4.66
  - typst-py>=0.15
  - xlrd>=2.0.1
  - pip
  - pip:
      - furo>=2025.12.19
      - sphinx-mathjax-offline>=0.0.2
      - -e .
