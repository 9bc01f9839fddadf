# Publishes the live site. Untested: it has never run on GitHub.
# First choose Settings > Pages > Source: GitHub Actions. Then start it from the Actions tab.
name: pages

on:
  workflow_dispatch:

permissions:
  contents: read

concurrency:
  group: pages

jobs:
  build:
    runs-on: ubuntu-latest
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-python@v7
        with:
          python-version: "3.11"
      - run: pip install .
      - run: gaplab site --live --figures -o gaplab-site
      - uses: actions/upload-pages-artifact@v5
        with:
          path: gaplab-site

  publish:
    needs: build
    runs-on: ubuntu-latest
    permissions:
      pages: write
      id-token: write
    environment:
      name: github-pages
      url: ${{ steps.deployment.outputs.page_url }}
    steps:
      - id: deployment
        uses: actions/deploy-pages@v5
