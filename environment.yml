# Run `conda env create -f environment.yml`, then `conda activate gaplab`, then `gaplab`.
name: gaplab
channels:
  - conda-forge
  - nodefaults
dependencies:
  - python>=3.11
  - anywidget>=0.9.13
  - beautifulsoup4>=4.12
  - ipywidgets>=7.7
  - jinja2>=3.1
  - jupyterlab>=4.2
  - latex2mathml>=3.77
  - matplotlib-base>=3.9
  - mistune>=3
  - nbconvert-core>=7.16.5
  - nbformat>=5.9
  - numpy>=1.26
  - openpyxl>=3.1
  - pandas>=2.2
  - patsy>=1.0.2
  - pillow>=10
  - python-calamine>=0.4
  - scipy>=1.12
  - statsmodels>=0.14.6
  - tqdm>=4.66
  - pip
  - pip:
      - -e .
